// The training simulations, in steps: plan the points, simulate a block of replicates, merge the blocks.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/analysis/detail/z_value.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/detail/waves.hpp>
#include <bartbvm/core/executor.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/emulator/detail/replicate_sums.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/detail/training_job.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/simulate/detail/model_faults.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace bartbvm::detail {

// Changing this changes the last bits of every result.
inline constexpr int replicates_a_block = 100;

// One entry a size analysed.
using BlockSums = std::vector<ReplicateSums>;

struct BlockId {
  std::size_t point = 0;
  std::size_t block = 0;
};

inline std::size_t block_count(int replicates) {
  return static_cast<std::size_t>((replicates + replicates_a_block - 1) / replicates_a_block);
}

inline AnyExecutor executor_of(const TrainingJob& job) {
  return executor_or_threads(job.options.executor, job.options.threads);
}

// A margin far out in the tail says nothing of the posterior's shape where another margin's thresholds would lie. A
// tail can be slow, so one replicate in 25 is asked there instead, on each side in turn.
inline void probe_shape(std::string_view function, const Posterior& posterior, double margin, std::size_t replicate,
                        ReplicateSums& sums) {
  if (replicate % 25 != 0 || !posterior.tail || ReplicateSums::is_central((posterior.mean - margin) / posterior.sd))
    return;
  const double z = replicate % 2 == 0 ? 2 : -2;
  sums.add_shape(z, z_value(function, posterior, posterior.mean - z * posterior.sd, ZUse::moments));
}

// Each replicate has its own streams, so its result depends on nothing else.
inline void run_replicate(const AnyModel& model, const TrainingTable& plan, std::size_t point, std::size_t replicate,
                          const Monitor& monitor, const LookVisitor& record) {
  monitor.check_stop();
  Rng data_rng(seed_for(Purpose::training, plan.seed), point, replicate);
  Rng analysis_rng(seed_for(Purpose::analysis, plan.seed), point, replicate);
  model.run_trial(plan.rows[point].point, sizes_analysed(plan), data_rng, analysis_rng, record);
}

// `paths` holds each size's γ, for the trials that were fitted at every size.
inline void add_rank_correlations(std::span<ReplicateSums> sums, const std::vector<std::vector<double>>& paths) {
  if (sums.size() < 2) return;
  const auto ranks = mapped(paths, centred_ranks);
  for (std::size_t s = 0; s < sums.size(); ++s) sums[s].law.add_ranks(ranks[s], s == 0 ? ranks.back() : ranks[s - 1]);
  sums[0].law.add_coskewness(ranks[0], ranks.back());
}

// Adds block `block` of a point's replicates to `sums`, which start empty.
inline void simulate_block(const TrainingJob& job, const TrainingTable& plan, int replicates, BlockId id,
                           const Monitor& monitor, std::span<ReplicateSums> sums) {
  const TrainingRow& row = plan.rows[id.point];
  std::size_t replicate = id.block * replicates_a_block;
  std::optional<double> first_pivot;
  std::vector<double> path;
  std::vector<std::vector<double>> paths(sums.size());
  const LookVisitor record = [&](std::size_t look, const Fit& fit, const void*) {
    const auto* posterior = std::get_if<Posterior>(&fit);
    if (posterior == nullptr) {
      sums[look].add_failure(std::get<FitFailure>(fit).reason);
      return true;
    }
    path.push_back(z_value(job.function, *posterior, plan.margin, ZUse::moments));
    sums[look].add(*posterior, path.back(), row.effect, plan.margin);
    if (look == 0 || look + 1 == sums.size()) probe_shape(job.function, *posterior, plan.margin, replicate, sums[look]);
    const double pivot = (posterior->mean - row.effect) / posterior->sd;
    if (first_pivot) sums[look].pivot.add_change(pivot - *first_pivot);
    if (look == 0) first_pivot = pivot;
    return true;
  };
  const std::size_t last = std::min((id.block + 1) * replicates_a_block, static_cast<std::size_t>(replicates));
  try {
    for (; replicate < last; ++replicate) {
      first_pivot.reset();
      path.clear();
      run_replicate(job.model, plan, id.point, replicate, monitor, record);
      for (std::size_t s = 0; path.size() == sums.size() && s < sums.size(); ++s) paths[s].push_back(path[s]);
    }
    if (id.point == 0 && id.block == 0) check_accrue_adds(job.function, job.model, row.point, plan.sizes);
  } catch (const ImpossibleDraw& error) {
    explain_draw(job.function, error, "training point " + text(id.point + 1), job.model.space(), row.point);
  }
  add_rank_correlations(sums, paths);
}

// A point's blocks must be merged in their order, starting from none.
inline void merge(BlockSums& total, std::span<const ReplicateSums> block) {
  total.resize(std::max(total.size(), block.size()));
  for (std::size_t s = 0; s < block.size(); ++s) total[s] += block[s];
}

// `sums` may be any part of the point's replicates: a hopeless run then stops at its first block.
inline void check_failures(const TrainingJob& job, const TrainingTable& plan, int replicates, std::size_t point,
                           std::span<const ReplicateSums> sums) {
  const double allowed = job.options.allowed_failures;
  for (std::size_t s = 0; s < sums.size(); ++s) {
    const ReplicateSums& at = sums[s];
    const bool too_many = at.failures > allowed * replicates * (1 + 1e-12);
    if (!too_many && replicates - at.failures >= 2) continue;
    fail(job.function,
         text(at.failures) + " of " + text(at.fits + at.failures) + " fits failed at size " +
             text(sizes_analysed(plan)[s]) + " and training point " + text(point + 1) + " (" +
             job.model.space().describe(plan.rows[point].point) + "), " +
             (too_many ? "over allowed_failures = " + text(allowed) + " of " + text(replicates) + " replicates"
                       : "which leaves under two") +
             ". The first failure: " + at.first_failure.data() +
             ". Mend the model, give it a proper prior, use a larger size or a narrower box, or raise "
             "allowed_failures");
  }
}

inline void summarise(TrainingTable& table, std::size_t point, const BlockSums& sums) {
  TrainingRow& row = table.rows[point];
  row.summaries.clear();
  row.records.clear();
  for (std::size_t s = 0; s < sums.size(); ++s) {
    const int size = sizes_analysed(table)[s];
    TrainingSummary summary = sums[s].summary(size);
    if (s > 0) summary.z->correlation = sums[s].pivot.correlation(sums[0].pivot);
    if (is_in(table.sizes, size)) row.summaries.push_back(summary);
    if (!table.analysed_sizes.empty())
      row.records.push_back({summary, {sums[s].law.terms.begin(), sums[s].law.terms.end()}});
  }
}

// Simulates and summarises the rows that have no summaries yet. Unlike a run with a checkpoint, this holds the sums of
// only one point at a time, and never pauses its workers to write.
inline void simulate_new_rows(const TrainingJob& job, TrainingTable& table, int replicates) {
  const std::size_t blocks = block_count(replicates);
  std::size_t first = 0;
  while (first < table.rows.size() && !table.rows[first].summaries.empty()) ++first;
  Monitor monitor(job.function, "simulating", blocks * table.rows.size(), job.options.progress, job.options.stop);
  monitor.reach(blocks * first);
  BlockSums total;
  run_in_waves<ReplicateSums>(
      executor_of(job), blocks * first, blocks * table.rows.size(), sizes_analysed(table).size(),
      [&](std::size_t task, std::span<ReplicateSums> slot) {
        simulate_block(job, table, replicates, {task / blocks, task % blocks}, monitor, slot);
        check_failures(job, table, replicates, task / blocks, slot);
        monitor.add(1);
      },
      [&](std::size_t task, std::span<const ReplicateSums> slot) {
        merge(total, slot);
        monitor.reach(task + 1);
        if ((task + 1) % blocks != 0) return;
        check_failures(job, table, replicates, task / blocks, total);
        summarise(table, task / blocks, std::exchange(total, {}));
      });
}

}  // namespace bartbvm::detail
