// Training that keeps its progress in a file, to be resumed or extended.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/detail/waves.hpp>
#include <bartbvm/core/executor.hpp>
#include <bartbvm/core/progress.hpp>
#include <bartbvm/emulator/detail/held_model.hpp>
#include <bartbvm/emulator/detail/run_identity.hpp>
#include <bartbvm/emulator/detail/table_checks.hpp>
#include <bartbvm/emulator/detail/training.hpp>
#include <bartbvm/emulator/detail/training_run.hpp>
#include <bartbvm/emulator/emulate.hpp>  // IWYU pragma: keep
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/files/detail/saved_run.hpp>
#include <bartbvm/files/detail/text_file.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstring>
#include <filesystem>
#include <iterator>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

namespace bartbvm {

struct Checkpoint {
  std::filesystem::path path{};
  double seconds = 60;  // between writes; a block of 100 replicates that has begun is finished first
  bool extend = false;  // lets the options ask for more replicates or points than the file has
};

namespace detail {

// Files are read and written inside a lone task. Under MPI one rank then touches the file, and all see what it saw.
inline std::optional<TrainingRun> find_run(const AnyExecutor& executor, std::string_view where,
                                           const std::filesystem::path& path) {
  std::optional<std::string> found;
  const auto contents = [&]() -> const std::string& { return found ? *found : found.emplace(read_text(where, path)); };
  long long size = 0;
  const Task measure = [&](std::size_t, std::span<std::byte> slot) {
    std::error_code error;
    const bool absent = !std::filesystem::exists(path, error) && !error;
    const long long bytes = absent ? -1 : std::ssize(contents());
    std::memcpy(slot.data(), &bytes, sizeof bytes);
  };
  executor.run(1, measure, std::as_writable_bytes(std::span(&size, 1)));
  if (size < 0) return std::nullopt;
  std::string shared(static_cast<std::size_t>(size), ' ');
  const Task share = [&](std::size_t, std::span<std::byte> slot) {
    contents().copy(reinterpret_cast<char*>(slot.data()), slot.size());
  };
  executor.run(1, share, std::as_writable_bytes(std::span(shared)));
  return parse_run(where, shared);
}

// Unless each shard has whole points, its file holds a kilobyte for each block.
inline void check_shard_size(std::string_view function, const std::vector<int>& batches, int replicates, Shard shard) {
  std::size_t blocks = 0;
  for (const int batch : batches) {
    if (batch % shard.count != 0) blocks += static_cast<std::size_t>(batch) * block_count(replicates);
  }
  if (blocks > 500'000) {
    reject(function, "shard.count", shard.count, "must divide the number of points in a run of over 50 million trials");
  }
}

inline TrainingRun open_run(const TrainingJob& job, const Checkpoint& checkpoint, Shard shard) {
  const EmulateOptions& options = job.options;
  check_options(job.function, options);
  if (checkpoint.path.empty()) reject(job.function, "checkpoint.path", std::string_view(), "must name a file");
  check_not_negative(job.function, "checkpoint.seconds", checkpoint.seconds);
  check_count(job.function, "shard.count", shard.count, 1, most_shards);
  check_count(job.function, "shard.index", shard.index, 0, shard.count - 1);
  const std::string where = in_file(job.function, checkpoint.path);
  std::optional<TrainingRun> run = find_run(job.executor(), where, checkpoint.path);
  if (!run) {
    if (checkpoint.extend) {
      fail(where, "there is no such file to extend. If it was lost, run with the earlier options first");
    }
    return start_run(job, {options.points}, shard);
  }
  check_same_run(where, *run, start_run(job, run->batches, shard));
  const auto named = [](Shard part) { return text(part.index) + " of " + text(part.count); };
  check_same(where, "shard", named(run->shard), named(shard));
  const auto check_growth = [&](std::string_view what, int stored, int asked) {
    if (checkpoint.extend && asked > stored) return;
    check_same(where, what, text(stored), text(asked),
               asked > stored ? ". Set checkpoint.extend to add to it" : ". A run can only grow");
  };
  const int points = static_cast<int>(run->plan.rows.size());
  check_growth("points", points, options.points);
  check_growth("replicates", run->replicates, options.replicates);
  run->raise_replicates(options.replicates);
  if (options.points > points) add_batch(job, *run, options.points - points);
  return std::move(*run);
}

inline void check_run_failures(const TrainingJob& job, const TrainingRun& run) {
  for (std::size_t point = 0; point < run.sums.size(); ++point) {
    check_failures(job.function, job.model.space(), run.plan, point, run.sums[point].all(), run.replicates,
                   job.options.allowed_failures);
  }
}

// Simulates some of the blocks, and returns false if asked to stop. Once the time is up, the blocks not yet begun are
// passed over: every worker is busy until then, however many there are, and ranks need not agree on the time.
inline bool run_for_a_while(const TrainingJob& job, TrainingRun& run, const std::vector<BlockId>& blocks,
                            double seconds, Monitor& monitor) {
  struct Outcome {
    BlockSums sums;
    bool cancelled;
  };
  const auto start = std::chrono::steady_clock::now();
  std::atomic<bool> enough = false;
  bool cancelled = false;
  run_in_waves<Outcome>(
      job.executor(), 0, blocks.size(), 1,
      [&](std::size_t i, std::span<Outcome> slot) {
        if (enough) return;
        const auto [point, block] = blocks[i];
        try {
          slot[0].sums = simulate_block(job.function, job.model, run.plan, point, block, run.replicates, monitor);
        } catch (const Cancelled&) {
          enough = slot[0].cancelled = true;
          return;
        }
        const int failures = std::max(slot[0].sums[0].failures, slot[0].sums[1].failures);
        const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start;
        if (spent.count() >= seconds || failures > job.options.allowed_failures * run.replicates) enough = true;
        monitor.add(1);
      },
      [&](std::size_t i, std::span<const Outcome> slot) {
        cancelled = cancelled || slot[0].cancelled;
        if (replicates_in(slot[0].sums) > 0) run.sums[blocks[i].point].add(blocks[i].block, slot[0].sums);
      });
  return !cancelled;
}

inline TrainingRun run_with_checkpoint(const TrainingJob& job, const Checkpoint& checkpoint, Shard shard) {
  constexpr std::size_t blocks_a_round = 2560;
  TrainingRun run = open_run(job, checkpoint, shard);
  check_shard_size(job.function, run.batches, run.replicates, shard);
  const Task write = [&](std::size_t, std::span<std::byte>) { save_run(job.function, run, checkpoint.path); };
  Monitor monitor(job.function, "simulating", run.blocks_done() + run.blocks_owed(), job.options.progress,
                  job.options.stop);
  std::vector<BlockId> next;
  // The first write, before any work, finds a path that cannot be written.
  for (bool going = true;; going = run_for_a_while(job, run, next, checkpoint.seconds, monitor)) {
    std::byte unused{};
    job.executor().run(1, write, std::span(&unused, 1));
    if (!going) throw Cancelled(std::string(job.function) + ": cancelled");
    check_run_failures(job, run);
    monitor.reach(run.blocks_done());
    const BlockId from = next.empty() ? BlockId{} : next.front();
    next.clear();
    run.for_each_owed(from, [&](BlockId id) {
      next.push_back(id);
      return next.size() < blocks_a_round;
    });
    if (next.empty()) return run;
  }
}

// The run must have every block.
inline TrainingTable table_of(TrainingRun run) {
  for (std::size_t point = 0; point < run.sums.size(); ++point) summarise(run.plan, point, run.sums[point].all());
  run.plan.extensions.assign(run.batches.begin() + 1, run.batches.end());
  return std::move(run.plan);
}

}  // namespace detail

// As `train`, and with the same result. If the checkpoint's file exists, the run goes on from there.
template <Analysable M>
TrainingTable train(const M& model, const DesignPrior& prior, const EmulateOptions& options,
                    const Checkpoint& checkpoint) {
  const detail::AnyModel simulator("train", model);
  return detail::table_of(detail::run_with_checkpoint({"train", simulator, prior, options}, checkpoint, {}));
}

template <Analysable M>
Emulator emulate(const M& model, const DesignPrior& prior, const EmulateOptions& options,
                 const Checkpoint& checkpoint) {
  const detail::HeldModel state = detail::held_model("emulate", model);
  TrainingTable table =
      detail::table_of(detail::run_with_checkpoint({"emulate", *state.simulator, prior, options}, checkpoint, {}));
  return detail::fit_table("emulate", state, std::move(table), detail::fit_options(options));
}

}  // namespace bartbvm
