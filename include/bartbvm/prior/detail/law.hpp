// The law of one parameter, as a flat list of weighted parts, and its exact inversion.
// Only distribution functions are asked of a part, so truncation and mixing nest freely.
#pragma once

#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/root.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/prior/detail/law_part.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace bartbvm::detail {

// A program linked with fast maths takes subnormal numbers for 0, so the step down from 0 passes over them.
inline double just_below(double x) {
  return x == 0 ? -std::numeric_limits<double>::min() : std::nextafter(x, -infinity);
}

inline Interval hull_of(const Interval& a, const Interval& b) {
  return {std::min(a.lower, b.lower), std::max(a.upper, b.upper)};
}

// The part given that it lies in `bounds`, its weight multiplied by the probability of that.
inline LawPart truncated_part(const LawPart& part, Interval bounds) {
  if (part.lattice) bounds = {std::ceil(bounds.lower), std::floor(bounds.upper)};
  const Interval kept{std::max(bounds.lower, part.support.lower), std::min(bounds.upper, part.support.upper)};
  if (kept == part.support) return part;
  if (kept.lower > kept.upper) return {.weight = 0};
  // P(a < X <= b) from the smaller tail, so that a cut far out keeps its digits.
  const auto between = [part](double a, double b) {
    const double before = part.cdf(a);
    return std::max(0.0, before < 0.5 ? part.cdf(b) - before : part.survival(a) - part.survival(b));
  };
  const double start = part.lattice ? kept.lower - 1 : kept.lower;
  const double mass = between(start, kept.upper);
  return {.weight = part.weight * mass,
          .support = kept,
          .lattice = part.lattice,
          .lower_tail = [=](double x) { return std::min(1.0, between(start, x) / mass); },
          .upper_tail = [=](double x) { return std::min(1.0, between(x, kept.upper) / mass); }};
}

struct Law {
  std::vector<LawPart> parts{};  // weights are positive and sum to 1

  Interval support() const {
    Interval all = parts.front().support;
    for (const auto& part : parts) all = hull_of(all, part.support);
    return all;
  }

  bool discrete() const { return for_all(parts, &LawPart::discrete); }

  bool whole() const {
    return discrete() &&
           for_all(parts, [](const LawPart& p) { return p.support.lower == std::floor(p.support.lower); });
  }

  bool has_atom_at(double x) const {
    return for_any(parts, [x](const LawPart& p) {
      return p.discrete() && p.support.contains(x) && (!p.lattice || x == std::floor(x));
    });
  }

  double cdf(double x) const {
    double sum = 0;
    for (const auto& part : parts) sum += part.weight * part.cdf(x);
    return std::min(sum, 1.0);
  }

  double survival(double x) const {
    double sum = 0;
    for (const auto& part : parts) sum += part.weight * part.survival(x);
    return std::min(sum, 1.0);
  }

  // The standard normal value with the same tails as x. Most laws are close to linear on this scale.
  double score(double x) const {
    const double below = cdf(x);
    return below <= 0.5 ? normal_quantile(below) : -normal_quantile(survival(x));
  }

  // The smallest x with cdf(x) >= u, for u in (0, 1). Boost's own quantiles round discrete laws outwards.
  // It finds its own bracket, unlike falling_root, since it must pass over a stretch where the cdf is flat at u.
  double quantile(double u) const {
    const Interval all = support();
    Interval bracket{whole() ? all.lower - 1 : just_below(all.lower), all.upper};
    constexpr double largest = std::numeric_limits<double>::max();
    double step = 1;
    while (std::isinf(bracket.lower) || std::isinf(bracket.upper)) {
      double x = std::isinf(bracket.lower) ? bracket.upper - step : bracket.lower + step;
      if (bracket == Interval{}) x = 0;
      if (std::isinf(x)) return std::copysign(largest, x);
      (excess(x, u) >= 0 ? bracket.upper : bracket.lower) = x;
      step *= 2;
    }
    return quantile_within(u, bracket);
  }

  // The same, given that it lies in (lower, upper]. The root is sought on the normal scale.
  double quantile_within(double u, Interval bracket) const {
    // Where the cdf is flat at u the search must go on to the left, so only a place with density counts as a zero.
    constexpr double tiny = std::numeric_limits<double>::min();
    const Curve shortfall = [&](double x) {
      const double value = -excess(x, u);
      if (std::abs(value) < 1e-14 && has_density_at(x)) return 0.0;
      return value == 0 ? -tiny : value;
    };
    const CurvePoint below{bracket.lower, std::max(shortfall(bracket.lower), tiny)};
    const CurvePoint above{bracket.upper, std::min(shortfall(bracket.upper), -tiny)};
    // A bracket of width 1 holds one whole number.
    const double x = root_between(shortfall, below, above, {.absolute = whole() ? 0.5 : 0, .relative = 0});
    if (whole()) return std::floor(x);
    // A rate must not round to exactly 1.
    return x == support().upper && !has_atom_at(x) ? just_below(x) : x;
  }

 private:
  bool has_density_at(double x) const {
    return for_any(parts,
                   [x](const LawPart& p) { return !p.discrete() && p.support.lower < x && x < p.support.upper; });
  }

  // score(x) less the score of u.
  double excess(double x, double u) const {
    return u <= 0.5 ? normal_quantile(cdf(x)) - normal_quantile(u)
                    : normal_quantile(1 - u) - normal_quantile(survival(x));
  }
};

}  // namespace bartbvm::detail
