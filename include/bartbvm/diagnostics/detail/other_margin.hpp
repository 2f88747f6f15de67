// How far γ can be carried from the margin trained on to another.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/diagnostics/detail/misses.hpp>
#include <bartbvm/diagnostics/detail/near_points.hpp>
#include <bartbvm/emulator/detail/integration_points.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/emulator/detail/surfaces.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/method/other_margins.hpp>
#include <bartbvm/method/shape.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

namespace bartbvm::detail {

struct MarginError {
  double tail = 0;                   // what the formulas of other_margins.hpp leave of γ, in the trials themselves
  double slope = 0;                  // the most that a warp stretches or squeezes γ, as a share
  double pivot = 0;                  // the misses of the pivot's trend, beyond their noise
  double noise = 0;                  // the standard error of that trend
  SizeMoments typical{};             // at the last size
  std::array<double, 2> sd_noise{};  // the posterior sd's coefficient of variation over trials, at each end

  MarginError() = default;

  BARTBVM_SET_UP MarginError(const IntegrationPoints& prior, const NearPoints& near_points) {
    const EmulatorState& state = state_of(prior.emulator);
    const std::vector<int>& sizes = state.sizes();
    const double share = 1 / static_cast<double>(sampled(prior));
    for (std::size_t end = 0; end < end_sizes(state.table).size(); ++end) {
      double left = 0;
      for (Eigen::Index i = sampled(prior); i-- > 0;) {
        typical = prior.predicted.moments(i, sizes, end * (sizes.size() - 1));
        sd_noise[end] += share * std::sqrt(typical.slopes.variance);
        left += share * (typical.slopes.misfit + std::pow(typical.slopes.skewness / 2, 2));
      }
      // A warp need not be the same at another margin. Where the posterior is not normal either, the warp may come from
      // a prior's shape near the margin, and the rate at which γ follows the margin is as far in doubt as its slope.
      if (const Warp* warp = state.warp(end * (sizes.size() - 1))) {
        for (int z = -3; z < 3 && left > 1e-6; ++z)
          slope = std::max(slope, std::abs(warp->offset(z + 1) - warp->offset(z)));
        left += std::abs(warp->offset(-2) - 2 * warp->offset(0) + warp->offset(2)) / 4;
      }
      tail = std::max(tail, left);
      measure_pivot(state, end, near_points);
    }
  }

  // As a shift of a threshold, for a margin this far from the one trained on.
  double at(double distance) const {
    const double in_sds = typical.sds_above(std::abs(distance), 0);
    return std::hypot(std::max(tail, slope) * std::min(in_sds, 1.0), pivot * typical.pivot_share(in_sds));
  }

  double noise_at(double distance) const { return noise * typical.pivot_share(typical.sds_above(distance, 0)); }

 private:
  void measure_pivot(const EmulatorState& state, std::size_t end, const NearPoints& near_points) {
    const auto term = static_cast<std::size_t>(first_pivot_term(end, state.sizes()));
    if (term >= state.small_terms.size()) return;
    const Eigen::VectorXd fitted = state.small_terms[term].predict(training_inputs(state.table));
    Misses misses;
    for (std::size_t i = 0; i < near_points.weights.size(); ++i) {
      const auto [value, error] = pivot_terms(end_summary(state.table.rows[i], end))[0];
      misses.add(near_points.weights[i], value - fitted[static_cast<Eigen::Index>(i)], error * error);
    }
    pivot = std::max(pivot, felt_shift(misses.shared(), misses.own(), near_points.concentration));
    noise = std::max(noise, std::sqrt(misses.shared().largest));
  }
};

}  // namespace bartbvm::detail
