// What makes two training runs the same run, so that their sums may be put together.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/detail/waves.hpp>
#include <bartbvm/core/executor.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/emulator/detail/training.hpp>
#include <bartbvm/emulator/detail/training_run.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/prior/detail/law.hpp>
#include <bartbvm/prior/detail/training_points.hpp>
#include <bartbvm/simulate/detail/model_faults.hpp>
#include <bartbvm/simulate/detail/z_value.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace bartbvm::detail {

// What a user asked for.
struct TrainingJob {
  std::string_view function;
  const AnyModel& model;
  const DesignPrior& prior;
  const EmulateOptions& options;

  AnyExecutor executor() const { return executor_or_threads(options.executor, options.threads); }
};

inline constexpr std::size_t replayed_trials = 16;

// Each trial's posterior mean, sd and γ at each size, or zeros for a failed fit. A model's settings cannot be read, but
// they show here.
inline std::vector<double> replay_trials(const TrainingJob& job, const TrainingTable& plan) {
  const Monitor monitor(job.function, "simulating", 0, {}, job.options.stop);
  std::vector<double> all;
  run_in_waves<double>(
      job.executor(), 0, replayed_trials, 3 * plan.sizes.size(),
      [&](std::size_t trial, std::span<double> slot) {
        monitor.check_stop();
        const std::size_t point = trial * plan.rows.size() / replayed_trials;
        Rng data_rng(seed_for(Purpose::training, plan.seed), point, trial);
        Rng analysis_rng(seed_for(Purpose::analysis, plan.seed), point, trial);
        const auto record = [&](std::size_t look, const Fit& fit) {
          if (const auto* posterior = std::get_if<Posterior>(&fit)) {
            slot[3 * look] = posterior->mean;
            slot[3 * look + 1] = posterior->sd;
            slot[3 * look + 2] = z_value(job.function, *posterior, plan.margin);
          }
          return true;
        };
        try {
          job.model.run_trial(plan.rows[point].point, plan.sizes, data_rng, analysis_rng, record);
        } catch (const ImpossibleDraw& error) {
          explain_draw(job.function, error, "training point " + text(point + 1), job.model.space(),
                       plan.rows[point].point);
        }
      },
      [&](std::size_t, std::span<const double> slot) { all.insert(all.end(), slot.begin(), slot.end()); });
  return all;
}

// The rows of `laid` that are left when each old point has taken the one nearest to it.
inline std::vector<Eigen::Index> rows_in_gaps(const TrainingPoints& laid, const std::vector<TrainingRow>& old) {
  std::vector<Eigen::Index> left(static_cast<std::size_t>(laid.points.rows()));
  std::iota(left.begin(), left.end(), 0);
  for (const TrainingRow& row : old) {
    auto nearest = left.begin();
    double least = infinity;
    for (auto candidate = left.begin(); candidate != left.end(); ++candidate) {
      double square = 0;
      for (std::size_t j = 0; j < row.point.size(); ++j) {
        const double width = laid.box[j].upper - laid.box[j].lower;
        const double gap = width > 0 ? (laid.points(*candidate, Eigen::Index(j)) - row.point[j]) / width : 0;
        square += gap * gap;
      }
      if (square >= least * (1 - 1e-6)) continue;  // a grid has many ties, which rounding must not decide
      least = square;
      nearest = candidate;
    }
    left.erase(nearest);
  }
  return left;
}

// A second hypercube would share its grid with the first, and could repeat its points. So one is laid for the new
// total, and only its points in the gaps are added.
inline void add_batch(const TrainingJob& job, TrainingRun& run, int points) {
  TrainingTable& plan = run.plan;
  const int total = static_cast<int>(plan.rows.size()) + points;
  const TrainingPoints laid = training_points(job.function, job.prior, job.model.space(), job.options.box, plan.margin,
                                              total, mix(seed_for(Purpose::hypercube, plan.seed) + plan.rows.size()));
  for (const Eigen::Index i : rows_in_gaps(laid, plan.rows)) {
    plan.rows.push_back(planned_row(job.function, job.model.space(), laid, i));
  }
  for (std::size_t j = 0; j < plan.box.size(); ++j) plan.box[j] = hull_of(plan.box[j], laid.box[j]);
  run.batches.push_back(points);
  run.sums.resize(plan.rows.size());
}

// The job's run with no block done, and its points laid in these batches.
inline TrainingRun start_run(const TrainingJob& job, const std::vector<int>& batches, Shard shard) {
  EmulateOptions first = job.options;
  first.points = batches[0];
  TrainingRun run{.plan = plan_training(job.function, job.model.space(), job.prior, first),
                  .batches = {batches[0]},
                  .replicates = job.options.replicates,
                  .shard = shard};
  run.plan.analysis = job.model.analysis();
  std::vector<std::string> entries;
  for (const auto& [names, words] : job.prior.describe()) entries.push_back(joined(names) + " ~ " + words);
  std::sort(entries.begin(), entries.end());
  run.prior = joined(entries, "; ");
  run.replay = replay_trials(job, run.plan);
  run.sums.resize(run.plan.rows.size());
  for (std::size_t b = 1; b < batches.size(); ++b) add_batch(job, run, batches[b]);
  return run;
}

inline void check_same(std::string_view where, std::string_view what, const std::string& stored,
                       const std::string& asked, std::string_view advice = "") {
  if (stored == asked) return;
  refuse(where, "the file belongs to another run: it has " + std::string(what) + " = " + stored +
                    ", and this run has " + asked + std::string(advice));
}

// Loose enough for another compiler's rounding, and for nothing that a user would mean.
inline bool same_but_rounding(double first, double second, double scale) {
  return std::abs(first - second) <= 1e-9 * (std::abs(second) + scale);
}

// All but the number of points and replicates, and the shard. `asked` has the batches of `stored`.
inline void check_same_run(std::string_view where, const TrainingRun& stored, const TrainingRun& asked) {
  const TrainingTable& was = stored.plan;
  const TrainingTable& is = asked.plan;
  const auto listed = [](const std::vector<int>& values) {
    std::string list;
    for (const int value : values) list += (list.empty() ? "" : ", ") + text(value);
    return '{' + list + '}';
  };
  const auto names = [](std::vector<std::string> all) {
    for (std::string& name : all) name = text(name);
    return text(all.size()) + " (" + joined(all) + ")";
  };
  check_same(where, "the model's parameters", names(was.parameters), names(is.parameters));
  check_same(where, "the model's analysis", text(was.analysis), text(is.analysis));
  check_same(where, "sizes", listed(was.sizes), listed(is.sizes));
  check_same(where, "seed", text(was.seed), text(is.seed));
  check_same(where, "margin", text(was.margin + 0.0), text(is.margin + 0.0));
  check_same(where, "the prior", text(stored.prior), text(asked.prior));
  check_same(where, "points, as first laid and then extended,", listed(stored.batches), listed(asked.batches));

  double effects = 0;
  for (const TrainingRow& row : is.rows) effects = std::max(effects, std::abs(row.effect));
  for (std::size_t i = 0; i < is.rows.size(); ++i) {
    bool same = same_but_rounding(was.rows[i].effect, is.rows[i].effect, effects);
    for (std::size_t j = 0; j < is.box.size(); ++j) {
      same = same && same_but_rounding(was.rows[i].point[j], is.rows[i].point[j], is.box[j].upper - is.box[j].lower);
    }
    if (same) continue;
    refuse(where, "the file belongs to another run: its training point " + text(i + 1) +
                      " differs, so the prior, the box or the model's true_effect or ranges must have changed");
  }

  bool same = stored.replay.size() == asked.replay.size();
  for (std::size_t i = 0; same && i < asked.replay.size(); ++i) {
    // γ, which comes from a tail probability, has fewer good digits than the mean and sd.
    same = same_but_rounding(stored.replay[i], asked.replay[i], i % 3 == 2 ? 1e5 : asked.replay[i - i % 3 + 1]);
  }
  if (!same) {
    refuse(where,
           "the file belongs to another run: the same trials now give other posteriors, so the model or its settings "
           "must have changed (or, with MCMC, the compiler or the type of CPU)");
  }
}

}  // namespace bartbvm::detail
