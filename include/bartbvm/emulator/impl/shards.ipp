// The bodies of shards.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/emulator/detail/precision.hpp>
#include <bartbvm/emulator/detail/run_blocks.hpp>
#include <bartbvm/emulator/detail/run_identity.hpp>
#include <bartbvm/emulator/detail/run_layout.hpp>
#include <bartbvm/emulator/detail/table_checks.hpp>
#include <bartbvm/emulator/detail/training_job.hpp>
#include <bartbvm/emulator/detail/training_run.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/impl/shards.hpp>
#include <bartbvm/emulator/shards.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/files/detail/platform.hpp>
#include <bartbvm/files/detail/saved_run.hpp>
#include <bartbvm/files/detail/text_file.hpp>

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

inline void check_all_shards(std::string_view function, const std::vector<const std::filesystem::path*>& sources) {
  std::vector<std::string> missing;
  for (std::size_t index = 0; index < sources.size(); ++index) {
    if (sources[index] == nullptr) missing.push_back(text(index));
  }
  if (missing.empty()) return;
  const std::size_t count = missing.size();
  if (count > 20) {
    missing.resize(20);
    missing.emplace_back("...");
  }
  refuse(function, text(count) + " of the " + text(sources.size()) + " shards " + (count == 1 ? "is" : "are") +
                       " missing: " + joined(missing));
}

// One file is in memory at a time.
BARTBVM_INLINE Emulator merge_runs(const TrainingJob& job, const std::vector<std::filesystem::path>& paths) {
  check_options(job.function, job.options);
  if (paths.empty()) refuse(job.function, "paths must name at least one shard");
  TrainingRun whole;
  std::vector<const std::filesystem::path*> sources;  // by shard
  for (const std::filesystem::path& path : paths) {
    const std::string where = in_file(job.function, path);
    const TrainingRun part = parse_run(where, read_text(where, path));
    check_same(where, "points", text(part.points_asked()), text(job.options.points));
    check_same(where, "precision", precision_text(part.plan.precision), precision_text(job.options.precision));
    check_same(where, "replicates", text(part.replicates), text(replicates_for(job.options)));
    if (sources.empty()) {
      whole = start_like(job, part, {});
      sources.resize(static_cast<std::size_t>(part.shard.count));
    }
    check_same_run(where, part, whole);
    check_same(where, "shard.count", text(part.shard.count), text(sources.size()));
    const std::string name = "shard " + text(part.shard.index);
    if (const auto* earlier = std::exchange(sources[static_cast<std::size_t>(part.shard.index)], &path)) {
      refuse(where, name + " is repeated: it is also in " + path_text(*earlier));
    }
    if (const std::size_t owed = part.blocks_owed(); owed > 0) {
      refuse(where, name + " is unfinished, with " + text(part.blocks_done()) + " of its " +
                        text(part.blocks_done() + owed) + " blocks done. Run it again, and it will resume");
    }
    for (std::size_t point = 0; point < part.sums.size(); ++point) {
      const PointSums& at = part.sums[point];
      if (at.joined() > 0) whole.sums[point].add(0, at.total);
      for (const auto& [block, sums] : at.waiting) whole.sums[point].add(block, sums);
    }
  }
  check_all_shards(job.function, sources);
  check_run_failures(job, whole);
  TrainingTable table = table_of(whole);
  if (job.options.precision) finish_training(job, table);
  return fit_job(job, std::move(table));
}

}  // namespace bartbvm::detail
