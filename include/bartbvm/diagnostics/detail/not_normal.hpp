// The warning that γ is too far from normal near a design's thresholds, with the gravest of three causes. If too few
// training points could explain it, it says so instead.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/regions.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/detail/warning_case.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

namespace bartbvm::detail {

// Skewness and the spacing of a lattice both fall as 1 / √n, which carries them from the nearer training size.
inline double not_normal(const WarningCase& in) {
  return in.over_looks([&](std::size_t look) {
    const double size = in.rules.sizes[look];
    const std::size_t s = in.nearer_size(size);
    double error = 0;
    for (const auto* conditions : {&in.rules.success, &in.rules.futility}) {
      for (const Condition& condition : *conditions) {
        const double z = condition.direction == Direction::below ? -condition.z[look] : condition.z[look];
        if (std::isinf(z)) continue;
        const bool as_trained =
            condition.direction != Direction::inside && in.rules.margins[condition.margin] == in.table.margin;
        error = std::max(
            error, as_trained ? in.diagnosis.roughness[s].error_near(z) : in.diagnosis.roughness[s].error_anywhere());
      }
    }
    return error * std::sqrt(in.table.sizes[s] / size);
  });
}

inline double prior_conflict(const WarningCase& in) {
  return in.over_looks([&](std::size_t look) {
    return normal_peak * in.diagnosis.conflict.error(in.table.sizes, in.rules.sizes[look]);
  });
}

BARTBVM_SET_UP inline double varying_sd_change(const WarningCase& in, const Condition& condition, std::size_t look,
                                               double noise) {
  constexpr std::array scores{-1.66, -0.96, -0.53, -0.17, 0.17, 0.53, 0.96, 1.66};  // equally likely; variance 1
  double change = 0;
  for (Eigen::Index j = 0; j < in.quadrature.nodes.cols(); ++j) {
    const auto mean_at = [&](std::size_t margin) {
      return in.quadrature.features->law(in.function, &in.quadrature.nodes(0, j), in.rules.sizes[look], margin).mean;
    };
    const double lower = mean_at(condition.margin);
    const double upper = mean_at(condition.upper_margin);
    const auto passing = [&](double sd) {
      const double least = sd * least_z_inside((lower - upper) / sd, condition.z[look]);
      return std::max(0.0, normal_cdf(-least - upper) - normal_cdf(least - lower));
    };
    double mean = 0;
    for (const double score : scores) mean += passing(std::exp(noise * (score - noise / 2))) / scores.size();
    change += in.quadrature.weights[j] * (mean - passing(1));
  }
  return std::abs(change);
}

// The recursion holds the posterior sd at its mean, but an interval barely wider than the posterior is passed mostly
// by the trials whose sd came out small. This is what a varying sd changes in one look's chance of passing.
inline double narrow_interval(const WarningCase& in) {
  double error = 0;
  for (const Condition& condition : in.rules.success) {
    if (condition.direction != Direction::inside) continue;
    for (std::size_t k = 0; k < in.rules.looks(); ++k) {
      const std::size_t s = in.nearer_size(in.rules.sizes[k]);
      const double noise =
          in.diagnosis.sd_noise[s] * std::sqrt(static_cast<double>(in.table.sizes[s]) / in.rules.sizes[k]);
      if (noise > 1e-3 && !std::isinf(condition.z[k]))
        error = std::max(error, varying_sd_change(in, condition, k, noise));
    }
  }
  return error;
}

BARTBVM_SET_UP inline void warn_of_not_normal(WarningCase& in) {
  const double rough = not_normal(in);
  const double conflict = prior_conflict(in);
  const bool few_points = in.diagnosis.conflict.few_points();
  if (few_points && conflict >= warning_limit) {
    in.warn(
        Warning::Kind::few_points, conflict,
        text(in.table.rows.size()) + " training points are too few to learn how the z value depends on the parameters",
        "Train with more points.");
  }
  if (!few_points && conflict >= std::max(rough, warning_limit)) {
    in.warn(
        Warning::Kind::not_normal, conflict,
        "the analysis prior's pull on the z value changes too much with the size or the parameters, as a mixture's "
        "does in conflict with the data",
        "Use simulate for this design; training with closer sizes, or with more points and replicates, also helps.");
  } else if (const double narrow = narrow_interval(in); narrow >= std::max(rough, warning_limit)) {
    in.warn(Warning::Kind::not_normal, narrow,
            "the equivalence interval is little wider than the posterior, whose sd varies from trial to trial",
            "Use simulate for this design.");
  } else if (rough >= warning_limit) {
    in.warn(Warning::Kind::not_normal, rough,
            "the z value of the posterior probability is too discrete, or too far from normal, near this design's "
            "thresholds",
            "Use simulate for this design.");
  }
}

}  // namespace bartbvm::detail
