// The warning that two looks are not correlated as √(nⱼ / nₖ). Randomness that all of a trial's patients share, such as
// an external control arm or centre effects, raises the correlation.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/detail/warning_case.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/assurance.hpp>
#include <bartbvm/method/looks.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

namespace bartbvm::detail {

// The rows' weighted mean, moved towards √(n₁ / n₂) by two standard errors. Under 0.03 from there it changes no
// probability by 0.015.
inline std::optional<double> unusual_correlation(const TrainingTable& table, const std::vector<double>& weights) {
  const double usual = method::correlation(table.sizes[0], table.sizes[1]);
  double gap = 0;
  double variance = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const TrainingSummary& at = table.rows[i].summaries[1];
    const double seen = at.z->correlation.value_or(usual);
    gap += weights[i] * (seen - usual);
    variance += std::pow(weights[i] * (1 - seen * seen), 2) / at.fits;
  }
  const double sure = std::abs(gap) - 2 * std::sqrt(variance);
  return sure > 0.03 ? std::optional(usual + std::copysign(sure, gap)) : std::nullopt;
}

// A shared normal term leaves a Gaussian walk, in the time n / (1 + c n). These are the looks' times, for the c that
// gives this correlation between the training sizes.
inline std::vector<double> walk_times(const std::vector<int>& training_sizes, double correlation,
                                      const std::vector<int>& sizes) {
  const double first = training_sizes[0];
  const double second = training_sizes[1];
  const double ratio = std::clamp(correlation * correlation, 0.01, 0.95) * second / first;
  // A lower correlation than the usual one makes c negative, and time must stay finite at the last look.
  const double c = std::max((ratio - 1) / std::max(second - ratio * first, 1e-3 * first), -0.9 / sizes.back());
  std::vector<double> times(sizes.begin(), sizes.end());
  for (double& time : times) time /= 1 + c * time;
  return times;
}

// The error is the largest change in a cumulative stopping probability, if the looks had those times.
BARTBVM_SET_UP inline void warn_of_correlated_looks(WarningCase& in) {
  if (!in.diagnosis.correlation || in.rules.looks() == 1) return;
  const auto stops_by_look = [&](const std::vector<double>& times) {
    const Eigen::MatrixXd endings = in.quadrature.endings(in.function, in.rules, times, in.quadrature.nodes);
    return method::cumulative(method::integrate(endings, span_of(in.quadrature.weights)));
  };
  const std::vector<double> usual = stops_by_look({in.rules.sizes.begin(), in.rules.sizes.end()});
  const std::vector<double> moved =
      stops_by_look(walk_times(in.table.sizes, *in.diagnosis.correlation, in.rules.sizes));
  double error = 0;
  for (std::size_t i = 0; i < usual.size(); ++i) error = std::max(error, std::abs(moved[i] - usual[i]));
  if (error >= warning_limit) {
    in.warn(Warning::Kind::correlated_looks, error,
            "a trial's estimates at the two training sizes have a correlation of " +
                fixed(*in.diagnosis.correlation, 2) + ", where independent patients would give " +
                fixed(method::correlation(in.table.sizes[0], in.table.sizes[1]), 2) +
                " (an external control arm or centre effects can do this)",
            "Use simulate for this design.");
  }
}

}  // namespace bartbvm::detail
