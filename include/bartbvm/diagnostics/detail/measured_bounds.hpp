// Bounds on the posterior mean, for a posterior that need not be normal.
//
// A normal posterior reaches the threshold z when its mean is z sds above the margin. Under a mixture prior that can be
// far off. So training keeps the mean of the trials at each γ, and the bound is read from those.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/bounds.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/detail/diagnosis.hpp>
#include <bartbvm/emulator/detail/features.hpp>
#include <bartbvm/emulator/detail/integration_points.hpp>
#include <bartbvm/emulator/detail/law_sums.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/correction.hpp>
#include <bartbvm/method/lambda.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// The posterior mean less the margin, in a point's trials that have γ = z, from the bands on each side. The second
// figure is how many trials that is worth: 0 if a band is empty.
inline std::pair<double, double> mean_at_threshold(const SizeRecord& record, double z) {
  const double position = std::clamp(LawSums::band_position(z) - 0.5, 0.0, LawSums::bands - 2.0);
  const double* lower = &record.sums[LawSums::band(static_cast<std::size_t>(position))];
  const double* upper = lower + 3;
  if (!(lower[0] > 0 && upper[0] > 0)) return {0, 0};
  const double gap = upper[1] / upper[0] - lower[1] / lower[0];
  if (!(gap > 0.1)) return {0, 0};
  return {std::lerp(lower[2] / lower[0], upper[2] / upper[0], (z - lower[1] / lower[0]) / gap),
          1 / (1 / lower[0] + 1 / upper[0])};
}

// How many posterior sds the bound lies above the normal one, at the size with this index and the prior's mean `sd`.
// The points' own gaps are regressed on their sds. That is exact for a normal posterior, where the gap is 0, and for a
// bound that is the same at every point. Absent if no trial came near the threshold.
BARTBVM_SET_UP inline std::optional<double> bound_gap(const TrainingTable& table, std::span<const double> nearness,
                                                      std::size_t size, double z, double sd) {
  std::vector<double> weights;
  std::vector<double> sds;
  std::vector<double> gaps;
  for (std::size_t i = 0; i < table.rows.size(); ++i) {
    const SizeRecord& record = table.rows[i].records[size];
    const auto [mean, trials] = mean_at_threshold(record, z);
    const double own = method::posterior_sd(record.summary.lambda.value, table.analysed_sizes[size]) / sd;
    // Far points count only where the near ones have no trial at the threshold.
    weights.push_back(trials * (nearness[i] + 0.01 / static_cast<double>(table.rows.size())));
    sds.push_back(own - 1);
    gaps.push_back(mean / sd - z * own);
  }
  if (!(sum_of(weights) > 0)) return std::nullopt;
  scale_by(weights, 1 / sum_of(weights));
  const double mean_sd = dot(weights, sds);
  const double mean_gap = dot(weights, gaps);
  double variance = 1e-6;  // sds that differ by under 0.1% give no slope
  double covariance = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    variance += weights[i] * (sds[i] - mean_sd) * (sds[i] - mean_sd);
    covariance += weights[i] * (sds[i] - mean_sd) * (gaps[i] - mean_gap);
  }
  return mean_gap - covariance / variance * mean_sd;
}

// At a look, by the spline through the sizes that have such trials.
BARTBVM_SET_UP inline std::optional<double> bound_gap_at(std::string_view function, const IntegrationPoints& prior,
                                                         const Diagnosis& diagnosis, int look, double z) {
  const TrainingTable& table = prior.emulator.table();
  std::vector<int> sizes;
  std::vector<double> gaps;
  for (std::size_t s = 0; s < diagnosis.by_size.size(); ++s) {
    const int size = table.analysed_sizes[s];
    const std::optional<double> gap =
        bound_gap(table, diagnosis.weights, s, z, prior.mean_posterior_sd(function, size));
    if (!gap) continue;
    sizes.push_back(size);
    gaps.push_back(*gap);
  }
  if (gaps.size() < 2) return gaps.empty() ? std::nullopt : std::optional(gaps[0]);
  return dot(spline_in_root(sizes).weights(std::sqrt(std::clamp(look, sizes.front(), sizes.back()))), gaps);
}

// A corrected emulator moves each one-sided bound at the margin trained on. Any other bound stays the normal one, and
// warns if the trials show that to be off.
BARTBVM_SET_UP inline EffectBounds measured_bounds(std::string_view function, const IntegrationPoints& prior,
                                                   const Diagnosis& diagnosis, Rules rules) {
  const TrainingTable& table = prior.emulator.table();
  double unmended = 0;
  for (auto* conditions : {&rules.success, &rules.futility}) {
    for (Condition& condition : *conditions) {
      const double side = condition.direction == Direction::below ? -1 : 1;
      const bool mended = method::is_corrected(table.sizes) && condition.direction != Direction::inside &&
                          rules.margins[condition.margin] == table.margin;
      for (std::size_t k = 0; k < rules.looks(); ++k) {
        double& z = condition.z[k];
        if (std::isinf(z)) continue;
        const std::optional<double> gap = bound_gap_at(function, prior, diagnosis, rules.sizes[k], side * z);
        if (gap && mended) {
          z += side * *gap;
        } else {
          unmended = std::max(unmended, gap ? std::abs(*gap) : diagnosis.margin.tail);
        }
      }
    }
  }
  EffectBounds bounds = bounds_at(rules, [&](int size) { return prior.mean_posterior_sd(function, size); });
  if (const double error = 2 * normal_cdf(unmended / 2) - 1; error >= warning_limit) {
    bounds.warnings.push_back(
        {Warning::Kind::not_normal, error,
         "these bounds are for a normal posterior, and in the training trials a bound lies up to " +
             significant(unmended, 2) +
             " posterior sds from there. A committee that used them could change a probability by up to " +
             significant(error, 2) +
             ". Decide by the posterior probability; or, for a one-sided design, train with two sizes, its margin and "
             "effects near its bounds."});
  }
  return bounds;
}

}  // namespace bartbvm::detail
