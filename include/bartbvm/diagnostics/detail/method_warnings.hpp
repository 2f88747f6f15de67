// The warnings that come from the measured error of the method, each with its cause.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/detail/held_out.hpp>
#include <bartbvm/diagnostics/detail/method_error.hpp>
#include <bartbvm/diagnostics/detail/outside_sizes.hpp>
#include <bartbvm/diagnostics/detail/warning_case.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/emulator/detail/table_checks.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/method/assurance.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <string>
#include <vector>

namespace bartbvm::detail {

BARTBVM_SET_UP inline void warn_of_cause(WarningCase& in, Cause cause, double error, int size) {
  using Kind = Warning::Kind;
  const std::string look = " the look at size " + text(size);
  const std::string other = "Use " + in.better_engine() + " for this design.";
  if (cause == lattice_cause) {
    in.warn(
        Kind::not_normal, error,
        "the data are too discrete for the emulator: the posterior probability takes few values near a threshold of" +
            look,
        other);
  } else if (cause == shape_cause) {
    in.warn(Kind::not_normal, error,
            "in the training trials, the z value of the posterior probability has a shape that the emulator does not "
            "follow, near a threshold of" +
                look,
            other);
  } else if (cause == narrow_cause) {
    in.warn(Kind::not_normal, error,
            "the equivalence interval is little wider than the posterior, whose sd varies from trial to trial", other);
  } else if (cause == surface_cause) {
    in.warn(Kind::few_points, error,
            "the z value changes faster with the parameters than " + text(in.table.rows.size()) +
                " training points show, since the fit misses them by more than their noise",
            "Train with more points, a precision or a narrower box.");
  } else if (cause == margin_cause) {
    in.warn(Kind::other_margin, error,
            "this design has a margin other than the " + significant(in.table.margin) +
                " trained on, and the posterior is too far from normal, or too irregular in the parameters, to carry "
                "over to it",
            in.rules.margins.size() > 1 ? other : "Train with the design's margin, or use " + in.better_engine() + ".");
  } else if (cause == formula_cause) {
    in.warn(Kind::plain_formula, error,
            "this emulator's own replicates contradict the plain formula (an informative prior, a biased estimate or "
            "an imperfect analysis model)",
            give_two_sizes(in));
  } else if (size < in.table.sizes.front() || size > in.table.sizes.back()) {
    in.warn(Kind::outside_sizes, error, outside_text(in.table, size) + ", and the z value bends at that end",
            span_the_looks);
  } else {
    in.warn(Kind::outside_sizes, error,
            "the z value bends sharply between the sizes analysed in training (" +
                size_words(sizes_analysed(in.table)) + "), near" + look,
            "Add that look's size to the training sizes.");
  }
}

// The gravest cause answers for a threshold's whole error. Another is named too if it would warn alone, unless
// the gravest is a lattice: that also roughens the shape, the surface and the bend.
inline void warn_of_thresholds(WarningCase& in, const MethodError& measured) {
  for (const ThresholdError& at : measured.thresholds) {
    const double limit = limit_for(in.result, at.success);
    // No density is ten times the standard normal's peak, unless a prior all but fixes the result.
    if (10 * normal_peak * at.total() < limit) continue;
    const double error = measured.harm(at, at.total());
    if (error < limit) continue;
    const auto gravest = static_cast<std::size_t>(std::ranges::max_element(at.shifts) - at.shifts.begin());
    for (std::size_t cause = 0; cause < cause_count; ++cause) {
      const double own = cause == gravest ? error : error * at.shifts[cause] / at.total();
      const bool follows = gravest == lattice_cause && cause > lattice_cause && cause <= bend_cause;
      if (own >= limit && !follows) warn_of_cause(in, static_cast<Cause>(cause), own, in.rules.sizes[at.look]);
    }
  }
}

// The error is the largest change in a cumulative stopping probability, if the clock gave the correlation seen.
BARTBVM_SET_UP inline void warn_of_correlated_looks(WarningCase& in) {
  if (!in.diagnosis.clock || in.rules.looks() == 1) return;
  const ClockError& clock = *in.diagnosis.clock;
  const Eigen::MatrixXd endings =
      in.quadrature.features->endings(in.function, in.rules, in.quadrature.nodes, clock.power());
  const std::vector<double> moved = method::cumulative(method::integrate(endings, span_of(in.quadrature.weights)));
  for (std::size_t i = 0; i < moved.size(); ++i) {
    const bool success = i < in.rules.looks();
    const double error = std::abs(
        moved[i] - (success ? in.result.cumulative_success : in.result.cumulative_futility)[i % in.rules.looks()]);
    if (error < limit_for(in.result, success)) continue;
    in.warn(Warning::Kind::correlated_looks, error,
            "near a threshold, a trial's first and last training sizes have a correlation of about " +
                fixed(clock.seen, 2) + ", where the emulator has " + fixed(clock.predicted, 2) +
                " (an sd estimated from few units can do this, or noise in each analysis, as from short MCMC chains)",
            "Use " + in.better_engine() + " for this design.");
  }
}

// Nothing bounds an error that was not measured, so it is given as 1.
BARTBVM_SET_UP inline void warn_of_not_measured(WarningCase& in) {
  const std::vector<int>& sizes = state_of(in.prior.emulator).sizes();
  const auto is_between = [&](int size) { return sizes.front() < size && size < sizes.back(); };
  if (in.diagnosis.by_size.empty()) {
    in.warnings.push_back({Warning::Kind::not_measured, 1,
                           "the method's error was not measured, and no interval covers it: this emulator's table has "
                           "no trials to hold out, "
                           "since it was made or edited by hand, fitted elsewhere, or begun in format version 1. Train "
                           "again with emulate, or confirm the design by simulation."});
  } else if (sizes.size() == 2 && for_any(in.rules.sizes, is_between)) {
    in.warnings.push_back(
        {Warning::Kind::not_measured, 1,
         "the method's error was not measured between sizes " + size_words(sizes) +
             ", since training found no size there that the model takes. Add your looks to the training sizes."});
  }
}

inline void warn_of_imprecise(WarningCase& in) {
  const double reached = in.table.precision_reached.value_or(0);
  if (reached <= in.table.precision.value_or(infinity)) return;
  in.warnings.push_back(
      {Warning::Kind::imprecise, reached,
       "training stopped at a standard error of " + significant(reached, 2) +
           ", short of precision = " + text(*in.table.precision) +
           (std::ssize(in.table.rows) < most_training_points ? ". Raise most_trials."
                                                             : ", with the most points allowed. Raise replicates.")});
}

}  // namespace bartbvm::detail
