// From a design's criteria to the values of W at which a look stops the trial.
#pragma once

#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/method/detail/partition.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <span>

namespace bartbvm::detail {

// Each criterion, of success and of futility, cuts the line at most twice.
static_assert(Partition::most_cuts >= std::size_t{4} * (1 + most_further_criteria));

inline constexpr Interval nowhere{infinity, infinity};

// Success where every one of `success` holds W; failing that, futility where none of `futility` does.
inline Partition partition_of(std::span<const Interval> success, std::span<const Interval> futility) {
  std::array<double, Partition::most_cuts + 1> cuts{};
  std::size_t count = 0;
  const auto insert = [&](double cut) {
    std::size_t i = count++;
    for (; i > 0 && cuts[i - 1] > cut; --i) cuts[i] = cuts[i - 1];
    cuts[i] = cut;
  };
  for (const auto sets : {success, futility}) {
    for (const Interval& set : sets) {
      if (std::isfinite(set.lower)) insert(set.lower);
      if (std::isfinite(set.upper)) insert(set.upper);
    }
  }
  insert(infinity);
  Partition partition;
  double lower = -infinity;
  for (const double upper : std::span(cuts).first(count)) {
    if (upper == lower) continue;
    const auto covers = [&](const Interval& set) { return set.lower <= lower && upper <= set.upper; };
    const bool succeeds = for_all(success, covers);
    const bool futile = !futility.empty() && !for_any(futility, covers);
    partition.add(upper, succeeds ? Decision::success : futile ? Decision::futility : Decision::none);
    lower = upper;
  }
  return partition;
}

// The posterior mass between two margins whose z values are `lower` > `upper`, less Φ(z). Whichever of the mass and
// its complement is small is the one computed.
inline double mass_inside_less(double lower, double upper, double z) {
  if (z > 0) return normal_cdf(-z) - (normal_cdf(-lower) + normal_cdf(upper));
  return (upper > 0 ? normal_cdf(-upper) - normal_cdf(-lower) : normal_cdf(lower) - normal_cdf(upper)) - normal_cdf(z);
}

// For margins `gap` posterior sds apart: the least c with Φ(c) - Φ(c - gap) ≥ Φ(z), or infinity if there is none.
inline double least_z_inside(double gap, double z) {
  if (z >= gap / 2) return infinity;
  if (normal_cdf(z - gap) <= 1e-17 * normal_cdf(-std::abs(z))) return z;  // the far tail is negligible
  Interval bracket{z, gap / 2};
  if (mass_inside_less(bracket.upper, -bracket.upper, z) <= 0) return infinity;
  double c = z;
  for (int iteration = 0; iteration < 100; ++iteration) {
    const double excess = mass_inside_less(c, c - gap, z);
    (excess < 0 ? bracket.lower : bracket.upper) = c;
    const double newton = c - excess / (normal_pdf(c) - normal_pdf(c - gap));
    const double next = bracket.contains(newton) ? newton : (bracket.lower + bracket.upper) / 2;
    if (std::abs(next - c) < 1e-13) return next;
    c = next;
  }
  return c;
}

}  // namespace bartbvm::detail
