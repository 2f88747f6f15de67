// The training simulations, in steps: plan the points, simulate a block of replicates, merge the blocks.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/detail/waves.hpp>
#include <bartbvm/core/executor.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/emulator/detail/replicate_sums.hpp>
#include <bartbvm/emulator/detail/table_checks.hpp>
#include <bartbvm/emulator/detail/training_job.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/correction.hpp>
#include <bartbvm/simulate/detail/model_faults.hpp>
#include <bartbvm/simulate/detail/z_value.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <optional>
#include <string_view>
#include <variant>

namespace bartbvm::detail {

// Changing this changes the last bits of every result.
inline constexpr int replicates_a_block = 100;

// One entry a training size.
using BlockSums = std::array<ReplicateSums, 2>;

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
                          const Monitor& monitor, const std::function<bool(std::size_t, const Fit&)>& record) {
  monitor.check_stop();
  Rng data_rng(seed_for(Purpose::training, plan.seed), point, replicate);
  Rng analysis_rng(seed_for(Purpose::analysis, plan.seed), point, replicate);
  model.run_trial(plan.rows[point].point, plan.sizes, data_rng, analysis_rng, record);
}

// Block `block` of a point's replicates.
inline BlockSums simulate_block(const TrainingJob& job, const TrainingTable& plan, std::size_t point, std::size_t block,
                                const Monitor& monitor) {
  const TrainingRow& row = plan.rows[point];
  BlockSums sums{};
  std::size_t replicate = block * replicates_a_block;
  std::optional<double> first_pivot;
  const std::function<bool(std::size_t, const Fit&)> record = [&](std::size_t look, const Fit& fit) {
    if (look == 0) first_pivot.reset();
    const auto* posterior = std::get_if<Posterior>(&fit);
    if (posterior == nullptr) {
      sums[look].add_failure(std::get<FitFailure>(fit).reason);
      return true;
    }
    sums[look].add(*posterior, z_value(job.function, *posterior, plan.margin, ZUse::moments), row.effect, plan.margin);
    probe_shape(job.function, *posterior, plan.margin, replicate, sums[look]);
    const double pivot = (posterior->mean - row.effect) / posterior->sd;
    if (first_pivot) sums[look].pivot.add_change(pivot - *first_pivot);
    first_pivot = pivot;
    return true;
  };
  const std::size_t last = std::min((block + 1) * replicates_a_block, static_cast<std::size_t>(job.options.replicates));
  try {
    for (; replicate < last; ++replicate) run_replicate(job.model, plan, point, replicate, monitor, record);
    if (point == 0 && block == 0) check_accrue_adds(job.function, job.model, row.point, plan.sizes);
  } catch (const ImpossibleDraw& error) {
    explain_draw(job.function, error, "training point " + text(point + 1), job.model.space(), row.point);
  }
  return sums;
}

// A point's blocks must be merged in their order, starting from zero.
inline void merge(BlockSums& total, const BlockSums& block) {
  for (std::size_t s = 0; s < total.size(); ++s) total[s] += block[s];
}

// `sums` may be any part of the point's replicates: a hopeless run then stops at its first block.
inline void check_failures(const TrainingJob& job, const TrainingTable& plan, std::size_t point,
                           const BlockSums& sums) {
  const int replicates = job.options.replicates;
  const double allowed = job.options.allowed_failures;
  for (std::size_t s = 0; s < plan.sizes.size(); ++s) {
    const ReplicateSums& at = sums[s];
    const bool too_many = at.failures > allowed * replicates * (1 + 1e-12);
    if (!too_many && replicates - at.failures >= 2) continue;
    fail(job.function,
         text(at.failures) + " of " + text(at.fits + at.failures) + " fits failed at size " + text(plan.sizes[s]) +
             " and training point " + text(point + 1) + " (" + job.model.space().describe(plan.rows[point].point) +
             "), " +
             (too_many ? "over allowed_failures = " + text(allowed) + " of " + text(replicates) + " replicates"
                       : "which leaves under two") +
             ". The first failure: " + at.first_failure.data() +
             ". Mend the model, give it a proper prior, use a larger size or a narrower box, or raise "
             "allowed_failures");
  }
}

inline void summarise(TrainingTable& table, std::size_t point, const BlockSums& sums) {
  auto& summaries = table.rows[point].summaries;
  summaries.clear();
  for (std::size_t s = 0; s < table.sizes.size(); ++s) summaries.push_back(sums[s].summary(table.sizes[s]));
  if (method::is_corrected(table.sizes)) summaries[1].z->correlation = sums[1].pivot.correlation(sums[0].pivot);
}

}  // namespace bartbvm::detail
