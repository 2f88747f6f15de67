// A checkpoint or shard as a saved file.
#pragma once

#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/emulator/detail/focus_points.hpp>
#include <bartbvm/emulator/detail/law_sums.hpp>
#include <bartbvm/emulator/detail/pivot_sums.hpp>
#include <bartbvm/emulator/detail/replicate_sums.hpp>
#include <bartbvm/emulator/detail/table_checks.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/detail/training.hpp>
#include <bartbvm/emulator/detail/training_run.hpp>
#include <bartbvm/emulator/detail/z_histogram.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/files/detail/saved_table.hpp>
#include <bartbvm/files/detail/saved_text.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string_view>

namespace bartbvm::detail {

static_assert(replicates_a_block == 100 && ReplicateSums::term_count == 15 && PivotSums::term_count == 8 &&
                  z_bins == 82 && LawSums::count == 173,
              "the file format fixes these");

inline void write_sums(SavedWriter& out, BlockId id, const BlockSums& sums, const TrainingTable& plan) {
  out.line("sums", id.point, id.block, replicates_in(sums));
  for (const auto& own : sums) {
    out.line("failures", own.failures, std::string_view(own.first_failure.data()));
    out.line("terms", own.terms);
    out.line("counts", own.counts);
    out.line("pivot", own.pivot.terms);
    if (!plan.analysed_sizes.empty()) out.line("law", own.law.terms);
  }
}

inline void save_run(std::string_view function, const TrainingRun& run, const std::filesystem::path& path) {
  SavedWriter out("training");
  write_table(out, run.plan);
  out.line("prior", run.prior);
  out.line("batches", mapped(run.batches, &Batch::points));
  out.line("focus", mapped(run.batches, [](Batch batch) { return static_cast<int>(batch.focus); }));
  out.line("replicates", run.replicates);
  out.line("shard", run.shard.index, run.shard.count);
  out.line("replay", run.replay);
  for (std::size_t point = 0; point < run.sums.size(); ++point) {
    const PointSums& at = run.sums[point];
    if (at.joined() > 0) write_sums(out, {point, 0}, at.total, run.plan);
    for (const auto& [block, sums] : at.waiting) write_sums(out, {point, block}, sums, run.plan);
  }
  out.write(function, path);
}

inline ReplicateSums read_replicate_sums(SavedReader& in, int replicates, bool with_law) {
  ReplicateSums sums;
  sums.failures = in.line("failures").next_count(0, replicates);
  sums.fits = replicates - sums.failures;
  in.next_text().copy(sums.first_failure.data(), sums.first_failure.size() - 1);
  const auto read_terms = [&](std::string_view key, std::span<double> terms) {
    in.line(key);
    for (double& term : terms) {
      term = in.next<double>();
      if (!std::isfinite(term)) in.damaged("every sum must be finite");
    }
  };
  read_terms("terms", sums.terms);
  in.line("counts");
  long long counted = 0;
  for (std::uint32_t& count : sums.counts) counted += count = in.next<std::uint32_t>();
  if (counted != sums.fits) in.damaged("the counts must add up to the number of fits");
  if (in.at("pivot")) read_terms("pivot", sums.pivot.terms);
  if (with_law) read_terms("law", sums.law.terms);
  return sums;
}

// Either a point's first whole blocks, or one block.
inline void read_sums(SavedReader& in, TrainingRun& run) {
  const int point = in.line("sums").next_count(0, static_cast<int>(run.sums.size()) - 1);
  const int block = in.next_count(0, (run.replicates - 1) / replicates_a_block);
  const int replicates = in.next_count(1, run.replicates);
  const BlockId id{static_cast<std::size_t>(point), static_cast<std::size_t>(block)};
  PointSums& at = run.sums[id.point];
  const bool several = block == 0 && replicates % replicates_a_block == 0 && at.waiting.empty();
  if (!several && replicates != std::min(replicates_a_block, run.replicates - block * replicates_a_block)) {
    in.damaged("the block has the wrong number of replicates");
  }
  // A shard that owns a point's first two blocks owns them all.
  if (at.has(id.block) || !run.owns(id) || (replicates > replicates_a_block && !run.owns({id.point, 1}))) {
    in.damaged("the block is repeated, or belongs to another shard");
  }
  BlockSums sums(sizes_analysed(run.plan).size());
  for (ReplicateSums& each : sums) each = read_replicate_sums(in, replicates, !run.plan.analysed_sizes.empty());
  at.add(id.block, sums);
}

inline TrainingRun parse_run(std::string_view where, std::string_view contents) {
  SavedReader in(where, contents);
  if (in.kind() != "training") refuse_kind(where, in.kind());
  TrainingRun run{.plan = read_table(in, false), .prior = in.line("prior").next_text()};
  in.line("batches");
  for (int left = static_cast<int>(run.plan.rows.size()); left > 0; left -= run.batches.back().points) {
    run.batches.push_back({in.next_count(run.batches.empty() ? least_training_points : 1, left)});
  }
  if (in.at("focus")) {
    in.line("focus").next_count(0, 0);
    for (std::size_t b = 1; b < run.batches.size(); ++b) run.batches[b].focus = static_cast<Focus>(in.next_count(0, 2));
  }
  run.replicates = in.line("replicates").next_count(2, most_replicates);
  run.shard.index = in.line("shard").next_count(0, most_shards - 1);
  run.shard.count = in.next_count(run.shard.index + 1, most_shards);
  in.line("replay", run.replay);
  run.sums.resize(run.plan.rows.size());
  while (in.at("sums")) read_sums(in, run);
  in.line("");
  return run;
}

}  // namespace bartbvm::detail
