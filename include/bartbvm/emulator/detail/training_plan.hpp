// A training table whose rows have points and effects, and no summaries yet.
#pragma once

#include <bartbvm/analysis/detail/cursor.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/detail/waves.hpp>
#include <bartbvm/core/executor.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/progress.hpp>
#include <bartbvm/emulator/detail/focus_points.hpp>
#include <bartbvm/emulator/detail/sizes_between.hpp>
#include <bartbvm/emulator/detail/table_checks.hpp>
#include <bartbvm/emulator/detail/training.hpp>
#include <bartbvm/emulator/detail/training_job.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/correction.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/prior/detail/law.hpp>
#include <bartbvm/prior/detail/training_points.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// The rows of `laid` that are left when each old point has taken the one nearest to it.
inline std::vector<Eigen::Index> rows_in_gaps(std::string_view function, const TrainingPoints& laid,
                                              const std::vector<TrainingRow>& old, const StopToken& stop) {
  std::vector<Eigen::Index> left = tabulated(laid.points.rows(), std::identity());
  for (const TrainingRow& row : old) {
    check_stop(function, stop);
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

// Adds so many points to the plan. A second hypercube would share its grid with the first, and could repeat its points.
// So one is laid for the new total, and only its points in the gaps are added.
//
// The work is a lone task. Under MPI one rank then does it, and if that rank is cancelled, all of them are.
BARTBVM_SET_UP inline void add_points(std::string_view function, const ParameterSpace& space, const DesignPrior& prior,
                                      const EmulateOptions& options, const AnyExecutor& executor, int points,
                                      TrainingTable& plan) {
  const std::size_t width = space.names.size();
  const std::size_t old = plan.rows.size();
  const std::uint64_t first_seed = seed_for(Purpose::hypercube, plan.seed);
  // The slot holds the two ends of each side of the box, and then each point with its effect.
  const auto lay = [&](std::size_t, std::span<double> slot) {
    const TrainingPoints laid =
        training_points(function, prior, space, options.box, plan.margin, static_cast<int>(old) + points,
                        old == 0 ? first_seed : mix(first_seed + old), options.stop);
    std::size_t next = 0;
    for (const Interval& side : laid.box) {
      slot[next++] = side.lower;
      slot[next++] = side.upper;
    }
    for (const Eigen::Index i : rows_in_gaps(function, laid, plan.rows, options.stop)) {
      const std::vector<double> point = values_in_row(laid.points, i);
      for (const double value : point) slot[next++] = value;
      slot[next++] = space.finite_effect(function, point);
    }
  };
  const auto keep = [&](std::size_t, std::span<const double> slot) {
    plan.box.resize(width, {infinity, -infinity});
    for (std::size_t j = 0; j < width; ++j) plan.box[j] = hull_of(plan.box[j], {slot[2 * j], slot[2 * j + 1]});
    for (slot = slot.subspan(2 * width); !slot.empty(); slot = slot.subspan(width + 1))
      plan.rows.push_back({.point = {slot.data(), slot.data() + width}, .effect = slot[width]});
  };
  run_in_waves<double>(executor, 0, 1, 2 * width + static_cast<std::size_t>(points) * (width + 1), lay, keep);
}

inline TrainingTable plan_training(std::string_view function, const ParameterSpace& space, const DesignPrior& prior,
                                   const EmulateOptions& options, const AnyExecutor& executor) {
  check_options(function, options);
  if (!options.margins.empty()) refuse(function, "margins must be left out for a model of one effect: give margin");
  check_sizes_in_time(function, space, options.sizes);
  TrainingTable plan{.parameters = space.names,
                     .sizes = options.sizes,
                     .margin = options.margin,
                     .seed = options.seed,
                     .model = space.description};
  add_points(function, space, prior, options, executor, options.points, plan);
  return plan;
}

// Sizes that mostly wait for dates.earliest all see the same data, and no number of trials gives a precise fit to that.
BARTBVM_SET_UP inline void check_first_size_is_reached(const TrainingJob& job, const TrainingTable& plan) {
  const Timing* const timing = job.model.space().timing.get();
  if (timing == nullptr || timing->calendar.dates.earliest == 0) return;
  Cursor cursor(timing->model->trial_data(), timing);
  std::vector<double> reached;
  for (std::size_t i = 0; i < 64; ++i) {
    const std::vector<double>& point = plan.rows[i % plan.rows.size()].point;
    Rng rng(seed_for(Purpose::calendars, plan.seed), i);
    try {
      cursor.begin(point, rng, timing->calendar.patients);
    } catch (const ImpossibleDraw& error) {
      explain_draw(job.function, error, "a training point", job.model.space(), point);
    }
    reached.push_back(cursor.schedule().size_at(cursor.schedule().held_from(0, false)));
  }
  std::sort(reached.begin(), reached.end());
  const double usual = reached[reached.size() / 2];
  if (plan.sizes[0] >= usual) return;
  reject(job.function, "sizes[0]", plan.sizes[0],
         "must be at least " + fixed(std::ceil(usual), 0) + ", the size that a typical trial has by dates.earliest = " +
             text(timing->calendar.dates.earliest) + ". For a design with earlier looks, use a Simulator");
}

// The plan of a run that the library simulates itself, and so can learn more from.
inline TrainingTable plan_own_training(const TrainingJob& job, const EmulateOptions& options) {
  TrainingTable plan = plan_training(job.function, job.model.space(), job.prior, options, executor_of(job));
  check_first_size_is_reached(job, plan);
  plan.analysis = job.model.analysis();
  plan.precision = options.precision;
  if (method::is_corrected(plan.sizes)) move_some_to_margin(job.function, job.model.space(), plan);
  plan.analysed_sizes = choose_sizes(job, plan);
  return plan;
}

}  // namespace bartbvm::detail
