// What a varying posterior sd does to an equivalence criterion. The recursion holds the sd at its mean, but an interval
// barely wider than the posterior is passed mostly by the trials whose sd came out small.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/design/detail/regions.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/diagnostics/detail/warning_case.hpp>
#include <bartbvm/emulator/detail/features.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

namespace bartbvm::detail {

// The change in one look's chance of passing, from the sd's variation over the training trials.
BARTBVM_SET_UP inline double varying_sd_change(const WarningCase& in, const Condition& condition, std::size_t look) {
  constexpr std::array scores{-1.66, -0.96, -0.53, -0.17, 0.17, 0.53, 0.96, 1.66};  // equally likely; variance 1
  const std::vector<int> ends = end_sizes(in.table);
  const double size = in.rules.sizes[look];
  const std::size_t nearer = size * size > static_cast<double>(ends.front()) * ends.back() ? ends.size() - 1 : 0;
  const double noise = in.diagnosis.margin.sd_noise[nearer] * std::sqrt(ends[nearer] / size);
  if (noise < 1e-3) return 0;
  const Features& features = *in.quadrature.features;
  const Look at = features.look(size);
  double change = 0;
  for (Eigen::Index j = 0; j < in.quadrature.nodes.cols(); ++j) {
    const auto mean_at = [&](std::size_t margin) {
      return features.law(in.function, &in.quadrature.nodes(0, j), at, margin).mean;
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

}  // namespace bartbvm::detail
