// The training trials from which the correlations of several effects are learnt.
#pragma once

#include <bartbvm/analysis/detail/z_value.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/waves.hpp>
#include <bartbvm/emulator/detail/effect_view.hpp>
#include <bartbvm/emulator/detail/law_sums.hpp>
#include <bartbvm/emulator/detail/learnt_correlations.hpp>
#include <bartbvm/emulator/detail/precision.hpp>
#include <bartbvm/emulator/detail/training.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/method/clock.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <span>
#include <string_view>
#include <variant>
#include <vector>

namespace bartbvm::detail {

struct CorrelationJob {
  std::string_view function;
  const AnyJointModel& model;
  const EmulateOptions& options;
  std::vector<const TrainingTable*> tables;  // one an effect
};

// Each effect takes its own parameters from a row of its table, so the points cover what the effects' boxes do. A
// parameter that is no effect's comes from `drawn`, the prior's points, or from its side of the box. A point that no
// trial can have is passed over.
BARTBVM_SET_UP inline std::vector<CorrelationRow> correlation_points(const CorrelationJob& job,
                                                                     const Eigen::MatrixXd& drawn) {
  const JointSpace& space = job.model.space;
  const auto wanted = static_cast<std::size_t>(job.options.points);
  std::vector<CorrelationRow> rows;
  Rng rng(seed_for(Purpose::correlations, job.options.seed));
  for (std::size_t i = 0; rows.size() < wanted; ++i) {
    if (space.alike()) {
      rows.push_back({job.tables[0]->rows[i].point});
      continue;
    }
    std::vector<double> point = values_in_row(drawn, static_cast<Eigen::Index>(i) % drawn.rows());
    for (const auto& [name, side] : job.options.box)
      point[place_in(space.all.names, name)] = std::lerp(side.lower, side.upper, rng.uniform());
    for (std::size_t turn = 0; turn < space.count(); ++turn) {
      const std::size_t j = (i + turn) % space.count();
      const std::vector<double>& own = job.tables[j]->rows[(i + i / wanted * j) % wanted].point;
      for (std::size_t c = 0; c < own.size(); ++c) point[space.columns[j][c]] = own[c];
    }
    try {
      if (space.check_truth) space.check_truth(point);
      rows.push_back({point});
    } catch (const ImpossibleDraw&) {
      if (i > 20 * wanted) rows.push_back({values_in_row(drawn, static_cast<Eigen::Index>(i) % drawn.rows())});
    }
  }
  return rows;
}

// For each pair and each of the two sizes, adds a block's rank correlation times its weight, and then that weight.
inline void simulate_pairs(const CorrelationJob& job, Point own, BlockId id, int replicates, const Monitor& monitor,
                           std::span<double> sums) {
  const JointSpace& space = job.model.space;
  const auto pairs = learnt_pairs(space);
  const std::size_t count = pairs.back()[0] + 1;
  const std::vector<int>& sizes = job.options.sizes;
  std::vector<double> point(own.begin(), own.end());
  if (space.alike()) spread_over_effects(space, own, point);
  const std::unique_ptr<JointTrial> trial = trial_of_effects(job.model, first_effects(count));
  std::vector<Fit> fits(space.count());
  std::vector<std::vector<double>> values(2 * count);  // of the trials that were fitted throughout
  std::vector<double> path;
  const std::size_t last = std::min((id.block + 1) * replicates_a_block, static_cast<std::size_t>(replicates));
  for (std::size_t replicate = id.block * replicates_a_block; replicate < last; ++replicate) {
    monitor.check_stop();
    Rng data_rng(seed_for(Purpose::correlations, job.options.seed), id.point + 1, 2 * replicate);
    Rng analysis_rng(seed_for(Purpose::correlations, job.options.seed), id.point + 1, 2 * replicate + 1);
    trial->begin(point, data_rng);
    path.clear();
    for (const bool first : {true, false}) {
      if (first || sizes.size() > 1) {
        trial->reach(first ? sizes.front() : sizes.back(), false);
        trial->analyse(first_effects(count), analysis_rng, fits);
      }
      for (std::size_t j = 0; j < count; ++j) {
        if (const auto* posterior = std::get_if<Posterior>(&fits[j]))
          path.push_back(z_value(job.function, *posterior, job.tables[j]->margin, ZUse::moments));
      }
    }
    for (std::size_t v = 0; path.size() == values.size() && v < values.size(); ++v) values[v].push_back(path[v]);
  }
  const auto ranks = mapped(values, centred_ranks);
  for (std::size_t term = 0; term < 2 * pairs.size(); ++term) {
    LawSums seen;
    seen.add_ranks(ranks[term % 2 * count + pairs[term / 2][0]], ranks[term % 2 * count + pairs[term / 2][1]]);
    sums[2 * term] = seen.terms[LawSums::ranks];
    sums[2 * term + 1] = seen.terms[LawSums::rank_weight];
  }
}

BARTBVM_SET_UP inline std::vector<CorrelationRow> train_correlations(const CorrelationJob& job,
                                                                     const Eigen::MatrixXd& drawn) {
  const EmulateOptions& options = job.options;
  const std::size_t terms = 2 * learnt_pairs(job.model.space).size();
  if (terms == 0) return {};
  std::vector<CorrelationRow> rows = correlation_points(job, drawn);
  // A correlation moves a probability by at most about 0.4 times as much, as the mean of γ does.
  const double enough = options.precision ? std::ceil(least_trials(options) / options.points) : 0;
  const int replicates = static_cast<int>(std::clamp<double>(enough, options.replicates, most_replicates));
  const std::size_t blocks = block_count(replicates);
  Monitor monitor(job.function, "simulating", blocks * rows.size(), options.progress, options.stop);
  std::vector<double> total(2 * terms);
  run_in_waves<double>(
      executor_or_threads(options.executor, options.threads), 0, blocks * rows.size(), total.size(),
      [&](std::size_t task, std::span<double> slot) {
        const std::vector<double>& point = rows[task / blocks].point;
        try {
          simulate_pairs(job, point, {task / blocks, task % blocks}, replicates, monitor, slot);
        } catch (const ImpossibleDraw& error) {
          const JointSpace& space = job.model.space;
          explain_draw(job.function, error, "a training point",
                       {.names = space.alike() ? space.common_names : space.all.names}, point);
        }
        monitor.add(1);
      },
      [&](std::size_t task, std::span<const double> slot) {
        add_scaled(total, 1, slot);
        monitor.reach(task + 1);
        if ((task + 1) % blocks != 0) return;
        for (std::size_t term = 0; term < terms; ++term) {
          const double weight = total[2 * term + 1];
          rows[task / blocks].values.push_back(
              weight > 0 ? method::correlation_of_ranks(std::clamp(total[2 * term] / weight, -1.0, 1.0)) : 0);
          rows[task / blocks].trials.push_back(weight);
        }
        std::fill(total.begin(), total.end(), 0.0);
      });
  return rows;
}

}  // namespace bartbvm::detail
