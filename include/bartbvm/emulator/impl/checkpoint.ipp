// The bodies of checkpoint.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/executor.hpp>
#include <bartbvm/core/progress.hpp>
#include <bartbvm/emulator/checkpoint.hpp>
#include <bartbvm/emulator/detail/run_blocks.hpp>
#include <bartbvm/emulator/detail/run_identity.hpp>
#include <bartbvm/emulator/detail/run_layout.hpp>
#include <bartbvm/emulator/detail/table_checks.hpp>
#include <bartbvm/emulator/detail/training.hpp>
#include <bartbvm/emulator/detail/training_job.hpp>
#include <bartbvm/emulator/detail/training_run.hpp>
#include <bartbvm/emulator/emulator.hpp>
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
  std::optional<TrainingRun> run = find_run(executor_of(job), where, checkpoint.path);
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
    if (next.empty()) return run;
  }
}

BARTBVM_INLINE TrainingTable train_with_checkpoint(const TrainingJob& job, const Checkpoint& checkpoint) {
  return table_of(run_with_checkpoint(job, checkpoint, {}));
}

BARTBVM_INLINE Emulator emulate_with_checkpoint(const TrainingJob& job, const Checkpoint& checkpoint) {
  return fit_job(job, train_with_checkpoint(job, checkpoint));
}

BARTBVM_INLINE void train_one_shard(const TrainingJob& job, Shard shard, const Checkpoint& checkpoint) {
  run_with_checkpoint(job, checkpoint, shard);
}

}  // namespace bartbvm::detail
