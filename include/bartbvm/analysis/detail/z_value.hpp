// γ = Φ⁻¹(P(effect > margin | data)), finite even where that probability rounds to 0 or 1.
#pragma once

#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>

#include <algorithm>
#include <cmath>
#include <string_view>

namespace bartbvm::detail {

inline double exact_z(std::string_view function, const Posterior& posterior, double x) {
  const double tail = posterior.tail(x);
  constexpr double rounding = 1e-6;  // a tail that is a sum or a quadrature may overshoot a little
  if (!(tail >= -rounding && tail <= 1 + rounding)) {
    reject(function, "the posterior's tail(" + text(x) + ")", tail, "must lie in [0, 1]");
  }
  return normal_quantile(tail);
}

// A distribution function in place of the tail would reverse every decision, in training and in `simulate` alike.
inline void check_tail_falls(std::string_view function, const Posterior& posterior, double x) {
  const double lower = std::min(x, posterior.mean);
  const double upper = std::max(x, posterior.mean);
  if (posterior.tail(upper) <= posterior.tail(lower) + 0.1) return;
  reject(function, "the posterior's tail(" + text(upper) + ")", posterior.tail(upper),
         "must not be above tail(" + text(lower) + ") = " + text(posterior.tail(lower)) +
             ": tail(x) is P(effect > x), whatever the design's direction");
}

// A tail can jump to 0 or 1, as a share of MCMC draws does. A decision takes it at its word; a mean and an sd are
// better served by values that follow on from the last one it gave.
enum class ZUse { decision, moments };

// Past |γ| = 7 a tail function has few digits left. There γ continues in proportion to the distance from the mean,
// from about the farthest point at which the tail still tells.
inline double z_value(std::string_view function, const Posterior& posterior, double margin, ZUse use = ZUse::decision) {
  const double distance = posterior.mean - margin;
  if (!posterior.tail) return distance / posterior.sd;
  constexpr double reliable = 7;
  const double direct = exact_z(function, posterior, margin);
  if (direct * distance < 0 && std::abs(direct) > 1) check_tail_falls(function, posterior, margin);
  if (std::abs(direct) <= reliable) return direct;

  const double side = direct > 0 ? 1 : -1;
  const double full = std::abs(distance) / posterior.sd;
  double within = 0;
  double within_z = 0;
  double beyond = full;
  double probe = std::min(reliable - 1, 0.9 * beyond);
  for (int attempt = 0; attempt < 6 && within_z < reliable - 1.5; ++attempt) {
    const double value = side * exact_z(function, posterior, posterior.mean - side * probe * posterior.sd);
    if (std::abs(value) <= reliable) {
      within = probe;
      within_z = value;
    } else {
      beyond = probe;
    }
    probe =
        within_z > 1 ? std::min(within * (reliable - 0.75) / within_z, (within + beyond) / 2) : (within + beyond) / 2;
  }
  const double continued = within_z > 1 ? within_z * full / within : full;
  const bool ends_abruptly = std::isinf(direct) && within_z < reliable - 1.5;
  return side * std::max(continued, use == ZUse::moments && ends_abruptly ? 1 : reliable);
}

}  // namespace bartbvm::detail
