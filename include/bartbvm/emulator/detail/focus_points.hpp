// Training points where the answers are read: on the design prior, and on the margin. A hypercube has the margin at its
// very edge, where a regression is least sure.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/detail/waves.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/detail/training.hpp>
#include <bartbvm/emulator/detail/training_job.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/prior/detail/effect_setter.hpp>
#include <bartbvm/prior/detail/prior_points.hpp>
#include <bartbvm/prior/detail/sobol.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// Where a batch of training points is laid. The file format fixes the numbers.
enum class Focus { box = 0, prior = 1, margin = 2 };

struct Batch {
  int points = 0;
  Focus focus = Focus::box;
};

// Pulls a point that is outside the box only by rounding onto it, and says whether it is then inside.
inline bool fits_in_box(std::span<double> point, const std::vector<Interval>& box) {
  for (std::size_t j = 0; j < point.size(); ++j) {
    const double inside = std::clamp(point[j], box[j].lower, box[j].upper);
    if (std::abs(inside - point[j]) > 1e-9 * (box[j].upper - box[j].lower)) return false;
    point[j] = inside;
  }
  return true;
}

// Moves every fourth point onto the margin, where the model and the box allow it. Under a dozen points are left alone.
BARTBVM_SET_UP inline void move_some_to_margin(std::string_view function, const ParameterSpace& space,
                                               TrainingTable& plan) {
  if (plan.rows.size() < 12) return;
  std::optional<EffectSetter> setter;
  for (std::size_t i = 3; i < plan.rows.size(); i += 4) {
    std::vector<double> point = plan.rows[i].point;
    try {
      if (!setter) setter.emplace(effect_setter_for(function, space, training_inputs(plan), ChosenBy::library));
      setter->set(point, plan.margin);
    } catch (const OutOfReach&) {
      if (!setter) return;
      continue;
    }
    if (fits_in_box(point, plan.box)) plan.rows[i] = {.point = point, .effect = space.finite_effect(function, point)};
  }
}

// Up to `count` Sobol points of the prior, as it is or with the effect on the margin, that lie in the plan's box.
BARTBVM_SET_UP inline std::vector<TrainingRow> points_in_focus(const TrainingJob& job, const TrainingTable& plan,
                                                               Focus focus, std::size_t count,
                                                               std::uint64_t replicate) {
  const ParameterSpace& space = job.model.space();
  std::vector<TrainingRow> rows;
  try {
    const PriorPoints source(job.function, job.prior, space,
                             focus == Focus::margin ? std::optional(plan.margin) : std::nullopt, ChosenBy::library);
    const Eigen::MatrixXd candidates =
        sobol_points(source.prior(), 4 * count, seed_for(Purpose::focus, plan.seed), replicate);
    for (Eigen::Index i = 0; i < candidates.rows() && rows.size() < count; ++i) {
      std::vector<double> point = values_in_row(candidates, i);
      source.finish(point);
      if (fits_in_box(point, plan.box))
        rows.push_back({.point = point, .effect = space.finite_effect(job.function, point)});
    }
  } catch (const OutOfReach&) {  // the rest of this prior cannot be put on the margin
    return rows;
  }
  return rows;
}

// Where the box holds too few such points they are repeated, and where it holds none the plan's own are. The work is a
// lone task, as in add_points.
BARTBVM_SET_UP inline void add_points_in_focus(const TrainingJob& job, Batch batch, TrainingTable& plan) {
  const std::size_t width = plan.parameters.size() + 1;
  const auto count = static_cast<std::size_t>(batch.points);
  const auto lay = [&](std::size_t, std::span<double> slot) {
    const std::vector<TrainingRow> found = points_in_focus(job, plan, batch.focus, count, plan.rows.size());
    const std::vector<TrainingRow>& rows = found.empty() ? plan.rows : found;
    for (std::size_t i = 0; i < count; ++i) {
      const TrainingRow& row = rows[i % rows.size()];
      std::copy_n(row.point.data(), width - 1, &slot[i * width]);
      slot[(i + 1) * width - 1] = row.effect;
    }
  };
  const auto keep = [&](std::size_t, std::span<const double> slot) {
    for (; !slot.empty(); slot = slot.subspan(width))
      plan.rows.push_back({.point = {slot.data(), &slot[width - 1]}, .effect = slot[width - 1]});
  };
  run_in_waves<double>(executor_of(job), 0, 1, count * width, lay, keep);
}

}  // namespace bartbvm::detail
