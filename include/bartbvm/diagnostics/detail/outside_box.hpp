// The warning for points outside the training box, which says what put them there.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/detail/diagnosis.hpp>
#include <bartbvm/emulator/detail/quadrature.hpp>
#include <bartbvm/emulator/table.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>

namespace bartbvm::detail {

// A type I error or a power curve sets the effect, and a worst case picks one scenario from a region. The user's
// design prior may then be well inside the box.
inline Warning outside_box(const IntegrationPoints& prior, const Diagnosis& diagnosis, const Rules& rules) {
  const TrainingTable& table = prior.emulator.table();
  const std::size_t j = diagnosis.most_outside;
  const std::optional<Interval>& hole = diagnosis.hole;
  const double effect = prior.effects[0];
  const bool one_effect = std::ranges::all_of(span_of(prior.effects), [&](double own) { return own == effect; });
  const bool at_margin = one_effect && std::ranges::find(rules.margins, effect) != rules.margins.end();

  std::string message;
  if (one_effect)
    message = (at_margin ? "with the effect at the margin, " : "with the effect at ") + significant(effect) + ", ";
  if (prior.points.rows() == 1) {
    const Eigen::VectorXd point = row_of(prior.points, 0);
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
  return {Warning::Kind::outside_box, diagnosis.outside, message};
}

}  // namespace bartbvm::detail
