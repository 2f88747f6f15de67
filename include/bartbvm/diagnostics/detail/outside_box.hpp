// The warning for points outside the training box, which says what put them there.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/detail/diagnosis.hpp>
#include <bartbvm/diagnostics/detail/warning_case.hpp>
#include <bartbvm/emulator/detail/integration_points.hpp>
#include <bartbvm/emulator/detail/state.hpp>  // IWYU pragma: keep
#include <bartbvm/emulator/table.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace bartbvm::detail {

// A discrete prior is trained at its own values alone. Where those leave most of a side empty, nothing was learnt of
// the middle, and the regressor's intervals do not show it.
inline std::optional<Interval> hole_in_side(const TrainingTable& table, std::size_t j) {
  const double width = table.box[j].upper - table.box[j].lower;
  const double middle = table.box[j].lower + width / 2;
  Interval hole;
  for (const TrainingRow& row : table.rows) {
    const double value = row.point[j];
    if (value <= middle) hole.lower = std::max(hole.lower, value);
    if (value >= middle) hole.upper = std::min(hole.upper, value);
  }
  const double length = hole.upper - hole.lower;
  return length > 0.6 * width && length < infinity ? std::optional(hole) : std::nullopt;
}

inline Interval trained_effects(const TrainingTable& table) {
  return extent_of(mapped(table.rows, &TrainingRow::effect));
}

// The points of a joint prior can lie along a thin band of their box, so the effect has a side too. Its slack is wide,
// since a hypercube has no points in its corners.
BARTBVM_SET_UP inline void measure_outside(const TrainingTable& table, const Eigen::MatrixXd& points,
                                           const Eigen::VectorXd& effects, Diagnosis& diagnosis) {
  const auto [least, most] = trained_effects(table);
  const double beyond =
      (most - least) * (0.3 + 2 / static_cast<double>(table.rows.size())) + 1e-9 * (std::abs(least) + std::abs(most));
  std::vector<double> by_parameter(table.box.size() + 1);
  std::vector<std::optional<Interval>> holes(by_parameter.size());
  for (std::size_t j = 0; j < table.box.size(); ++j) holes[j] = hole_in_side(table, j);
  double outside = 0;
  for (Eigen::Index i = 0; i < points.rows(); ++i) {
    bool any = false;
    for (std::size_t j = 0; j < table.box.size(); ++j) {
      const auto [lower, upper] = table.box[j];
      // A box stops just short of a uniform prior's own ends, and so small a step past it is no guess.
      const double slack = 0.01 * (upper - lower) + 1e-9 * (std::abs(lower) + std::abs(upper));
      const double value = points(i, static_cast<Eigen::Index>(j));
      const std::optional<Interval>& hole = holes[j];
      const bool in_hole = hole && Interval{hole->lower + slack, hole->upper - slack}.contains(value);
      if (Interval{lower - slack, upper + slack}.contains(value) && !in_hole) continue;
      any = true;
      ++by_parameter[j];
    }
    if (!any && !Interval{least - beyond, most + beyond}.contains(effects[i])) {
      any = true;
      ++by_parameter.back();
    }
    if (any) ++outside;
  }
  diagnosis.outside = outside / static_cast<double>(points.rows());
  diagnosis.most_outside = static_cast<std::size_t>(std::ranges::max_element(by_parameter) - by_parameter.begin());
  diagnosis.hole = holes[diagnosis.most_outside];
}

// A type I error or a power curve sets the effect, and a worst case picks one scenario from a region. The user's
// design prior may then be well inside the box.
BARTBVM_SET_UP inline void warn_of_outside_box(WarningCase& in) {
  const IntegrationPoints& prior = in.prior;
  const Diagnosis& diagnosis = in.diagnosis;
  const TrainingTable& table = in.table;
  if (diagnosis.outside <= 0.05) return;
  const std::size_t j = diagnosis.most_outside;
  const std::optional<Interval>& hole = diagnosis.hole;
  const double effect = prior.effects[0];
  const bool one_effect = for_all(span_of(prior.effects), [&](double own) { return own == effect; });
  const bool at_margin = one_effect && is_in(in.rules.margins, effect);

  std::string message;
  if (one_effect)
    message = (at_margin ? "with the effect at the margin, " : "with the effect at ") + significant(effect) + ", ";
  if (prior.points.rows() == 1) {
    const Eigen::VectorXd point = prior.points.row(0);
    message += "the scenario (" + state_of(prior.emulator).space.describe(span_of(point)) +
               ") is outside the training box in ";
  } else {
    message += fixed(100 * diagnosis.outside, 0) +
               (one_effect ? "% of the scenarios are" : "% of the design prior is") +
               " outside the training box, most often in ";
  }
  const bool in_effect = j == table.parameters.size();
  const Interval side = in_effect ? trained_effects(table) : table.box[j];
  message += (in_effect ? "the true effect" : table.parameters[j]) + " (trained on " + significant(side.lower) +
             " to " + significant(side.upper);
  if (hole) message += ", but at no value between " + significant(hole->lower) + " and " + significant(hole->upper);
  message += "), and the emulator is guessing there. Train again with a ";
  message += hole || in_effect ? "prior that covers it" : "box that covers it";
  message += at_margin && effect != table.margin ? ", or with that margin." : ".";
  in.warnings.push_back({Warning::Kind::outside_box, diagnosis.outside, message});
}

}  // namespace bartbvm::detail
