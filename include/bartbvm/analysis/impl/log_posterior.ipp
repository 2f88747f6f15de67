// The bodies of log_posterior.hpp.
#pragma once

#include <bartbvm/analysis/detail/find_mode.hpp>
#include <bartbvm/analysis/detail/log_posterior.hpp>
#include <bartbvm/analysis/detail/newton.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>

#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

BARTBVM_INLINE void LogPosterior::copy_start(std::string_view function, std::span<double> point) const {
  const std::size_t count = write_start(point);
  if (count != dimension_)
    reject(function, "the length of start(data)", count, "must equal dimension = " + text(dimension_));
}

BARTBVM_INLINE Fit laplace_fit(LogPosterior& posterior) {
  ModeSearch search(posterior.dimension());
  const SearchEnd end = find_mode("laplace", posterior, search);
  if (end != SearchEnd::mode) return search_failure(end);

  // The delta method: the variance is gᵀ A⁻¹ g, for the effect's gradient g and the curvature A at the mode.
  std::vector<double> gradient(posterior.dimension());
  const double effect = posterior.effect_at(search.point(), gradient);
  return fit_at_mode(effect, search.curvature().solve(gradient));
}

BARTBVM_INLINE Fit fit_at_mode(double effect, double variance) {
  if (!std::isfinite(effect) || !std::isfinite(variance)) {
    return FitFailure{"non-finite effect, or derivative of it, at the posterior mode"};
  }
  if (variance <= 0) return FitFailure{"the effect does not vary with the parameters at the posterior mode"};
  return Posterior{.mean = effect, .sd = std::sqrt(variance)};
}

}  // namespace bartbvm::detail
