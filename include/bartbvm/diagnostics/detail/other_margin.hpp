// The warning that γ does not carry over from the margin trained on to a design's.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/detail/prior_conflict.hpp>
#include <bartbvm/diagnostics/detail/warning_case.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/emulator/detail/surfaces.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/correction.hpp>
#include <bartbvm/method/other_margins.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace bartbvm::detail {

inline double pivot_error(const EmulatorState& emulator, std::size_t size, const std::vector<double>& weights) {
  const TrainingTable& table = emulator.table;
  const auto term = static_cast<std::size_t>(first_pivot_term(size, table.sizes));
  if (term >= emulator.small_terms.size()) return 0;
  const Eigen::VectorXd fitted = emulator.small_terms[term].predict(training_inputs(table));
  Misses misses;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const auto [value, error] = pivot_terms(table.rows[i].summaries[size])[0];
    misses.add(value - fitted[static_cast<Eigen::Index>(i)], error * error, weights[i]);
  }
  return misses.beyond_noise();
}

inline SizeMoments last_moments(const WarningCase& in) {
  return in.prior.predicted.moments(0, in.table.sizes, in.table.sizes.size() - 1);
}

inline double farthest_margin(const WarningCase& in) {
  double farthest = 0;
  for (const double margin : in.rules.margins) farthest = std::max(farthest, std::abs(margin - in.table.margin));
  return farthest;
}

// Far from the effect, γ's spread is mostly the noise of the posterior sd. Moving the margin back subtracts that
// noise, and leaves the errors of both terms; the factor was set against simulation. A pivot has no such noise, and
// the plain formula moves nothing.
inline double far_margin(const WarningCase& in) {
  if (!method::is_corrected(in.table.sizes) || last_moments(in).pivot) return 0;
  return in.where_it_matters(0.016 * farthest_margin(in) * in.diagnosis.margin_noise);
}

inline double other_margin(const WarningCase& in) {
  if (farthest_margin(in) == 0) return 0;
  const SizeMoments moments = last_moments(in);
  const double in_sds = moments.sds_above(farthest_margin(in), 0);
  const double from_pivot =
      method::is_corrected(in.table.sizes) ? moments.pivot_share(in_sds) * in.diagnosis.pivot_error : 0;
  return in.where_it_matters(normal_peak * (in.diagnosis.tail_error * std::min(in_sds, 1.0) + from_pivot));
}

BARTBVM_SET_UP inline void warn_of_other_margin(WarningCase& in) {
  const double skewed = other_margin(in);
  if (const double error = far_margin(in); error >= std::max(skewed, warning_limit)) {
    in.warn(Warning::Kind::other_margin, error,
            "this design has a margin many posterior sds from the " + significant(in.table.margin) +
                " trained on, and that sd varies from trial to trial",
            "Train with the design's margin, or use simulate.");
  } else if (skewed >= warning_limit) {
    in.warn(Warning::Kind::other_margin, skewed,
            "this design has a margin other than the " + significant(in.table.margin) +
                " trained on, and the posterior is too far from normal, or too irregular in the parameters, to carry "
                "over to it",
            "Train with the design's margin, or use simulate.");
  }
}

}  // namespace bartbvm::detail
