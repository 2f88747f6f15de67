// The bodies of checkpoint.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/executor.hpp>
#include <bartbvm/core/progress.hpp>
#include <bartbvm/emulator/checkpoint.hpp>
#include <bartbvm/emulator/detail/focus_points.hpp>
#include <bartbvm/emulator/detail/precision.hpp>
#include <bartbvm/emulator/detail/run_blocks.hpp>
#include <bartbvm/emulator/detail/run_identity.hpp>
#include <bartbvm/emulator/detail/run_layout.hpp>
#include <bartbvm/emulator/detail/table_checks.hpp>
#include <bartbvm/emulator/detail/training.hpp>
#include <bartbvm/emulator/detail/training_job.hpp>
#include <bartbvm/emulator/detail/training_run.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/impl/checkpoint.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/shards.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/files/detail/saved_run.hpp>
#include <bartbvm/files/detail/text_file.hpp>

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

namespace bartbvm::detail {

// Files are read and written inside a lone task. Under MPI one rank then touches the file, and all see what it saw.
inline std::optional<TrainingRun> find_run(const AnyExecutor& executor, std::string_view where,
                                           const std::filesystem::path& path) {
  std::optional<std::string> found;
  const auto contents = [&]() -> const std::string& { return found ? *found : found.emplace(read_text(where, path)); };
  long long size = 0;
  const Task measure = [&](std::size_t, std::span<std::byte> slot) {
    std::error_code error;
    const std::filesystem::file_status status = std::filesystem::status(path, error);
    if (std::filesystem::is_other(status)) refuse(where, "a checkpoint must be a file, and this is a pipe or a device");
    const bool absent = status.type() == std::filesystem::file_type::not_found;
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

// Unless each shard has whole points, its file holds a few kilobytes for each block.
inline void check_shard_size(std::string_view function, const std::vector<Batch>& batches, int replicates,
                             Shard shard) {
  std::size_t blocks = 0;
  for (const Batch batch : batches) {
    if (batch.points % shard.count != 0) blocks += static_cast<std::size_t>(batch.points) * block_count(replicates);
  }
  if (blocks > 500'000) {
    reject(function, "shard.count", shard.count, "must divide the number of points in a run of over 50 million trials");
  }
}

// An extension may ask for a precision, or for a finer one.
inline void take_precision(std::string_view where, TrainingRun& run, const std::optional<double>& precision,
                           bool extend) {
  if (precision && run.plan.analysed_sizes.empty()) {
    reject(
        where, "precision", *precision,
        "must be left out for a run begun in format version 1, whose trials cannot measure it. Start a new checkpoint");
  }
  const bool finer = precision.value_or(1) < run.plan.precision.value_or(1);
  if (finer && extend) run.plan.precision = precision;
  check_same(where, "precision", precision_text(run.plan.precision), precision_text(precision),
             finer ? ". Set checkpoint.extend to add to it" : "");
}

inline TrainingRun open_run(const TrainingJob& job, const Checkpoint& checkpoint, Shard shard) {
  const EmulateOptions& options = job.options;
  check_options(job.function, options);
  if (checkpoint.path.empty()) reject(job.function, "checkpoint.path", std::string_view(), "must name a file");
  check_not_negative(job.function, "checkpoint.seconds", checkpoint.seconds);
  check_count(job.function, "shard.count", shard.count, 1, most_shards);
  check_count(job.function, "shard.index", shard.index, 0, shard.count - 1);
  const std::string where = in_file(job.function, checkpoint.path);
  std::optional<TrainingRun> run = find_run(executor_of(job), where, checkpoint.path);
  if (!run) {
    if (checkpoint.extend) {
      fail(where, "there is no such file to extend. If it was lost, run with the earlier options first");
    }
    std::vector<Batch> batches = first_round(options);
    batches.insert(batches.begin(), {options.points});
    return start_run(job, batches, shard, true);
  }
  check_same_run(where, *run, start_like(job, *run, shard));
  const auto named = [](Shard part) { return text(part.index) + " of " + text(part.count); };
  check_same(where, "shard", named(run->shard), named(shard));
  const auto check_growth = [&](std::string_view what, int stored, int asked) {
    if (checkpoint.extend && asked > stored) return;
    check_same(where, what, text(stored), text(asked),
               asked > stored ? ". Set checkpoint.extend to add to it" : ". A run can only grow");
  };
  take_precision(where, *run, options.precision, checkpoint.extend);
  const int points = run->points_asked();
  check_growth("points", points, options.points);
  // With a precision, `replicates` is only the least that a point gets. The file's will do unless it is to be extended.
  int replicates = options.replicates;
  if (options.precision)
    replicates = std::max(run->replicates, checkpoint.extend ? replicates_for(options) : replicates);
  check_growth("replicates", run->replicates, replicates);
  run->raise_replicates(replicates);
  if (options.points > points) {
    check_count(job.function, "points", options.points, points,
                most_training_points - std::ssize(run->plan.rows) + points);
    add_batch(job, *run, {options.points - points});
  }
  return std::move(*run);
}

// Simulates the blocks that the run owes, and saves it as it goes.
inline void run_with_checkpoint(const TrainingJob& job, const Checkpoint& checkpoint, TrainingRun& run) {
  constexpr std::size_t blocks_a_round = 2560;
  check_shard_size(job.function, run.batches, run.replicates, run.shard);
  const Task write = [&](std::size_t, std::span<std::byte>) { save_run(job.function, run, checkpoint.path); };
  Monitor monitor(job.function, "simulating", run.blocks_done() + run.blocks_owed(), job.options.progress,
                  job.options.stop);
  std::vector<BlockId> next;
  // The first write, before any work, finds a path that cannot be written.
  for (bool going = true;; going = run_for_a_while(job, run, next, checkpoint.seconds, monitor)) {
    std::byte unused{};
    executor_of(job).run(1, write, std::span(&unused, 1));
    if (!going) throw Cancelled(std::string(job.function) + ": cancelled");
    check_run_failures(job, run);
    monitor.reach(run.blocks_done());
    const BlockId from = next.empty() ? BlockId{} : next.front();
    next.clear();
    run.for_each_owed(from, [&](BlockId id) {
      next.push_back(id);
      return next.size() < blocks_a_round;
    });
    if (next.empty()) return;
  }
}

BARTBVM_INLINE TrainingTable train_with_checkpoint(const TrainingJob& job, const Checkpoint& checkpoint) {
  TrainingRun run = open_run(job, checkpoint, {});
  while (true) {
    run_with_checkpoint(job, checkpoint, run);
    TrainingTable table = table_of(run);
    const std::vector<Batch> batches = next_round(job, table, run.replicates);
    if (batches.empty()) return table;
    for (const Batch batch : batches) add_batch(job, run, batch);
  }
}

BARTBVM_INLINE Emulator emulate_with_checkpoint(const TrainingJob& job, const Checkpoint& checkpoint) {
  return fit_job(job, train_with_checkpoint(job, checkpoint));
}

BARTBVM_INLINE void train_one_shard(const TrainingJob& job, Shard shard, const Checkpoint& checkpoint) {
  TrainingRun run = open_run(job, checkpoint, shard);
  run_with_checkpoint(job, checkpoint, run);
}

}  // namespace bartbvm::detail
