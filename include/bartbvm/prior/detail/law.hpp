// The law of one parameter, as a flat list of weighted parts, and its exact inversion.
// Only distribution functions are asked of a part, so truncation and mixing nest freely.
#pragma once

#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/parameters.hpp>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <functional>
#include <limits>
#include <numeric>
#include <vector>

namespace bartbvm::detail {

inline double just_below(double x) { return std::nextafter(x, -infinity); }

inline Interval hull_of(const Interval& a, const Interval& b) {
  return {std::min(a.lower, b.lower), std::max(a.upper, b.upper)};
}

// A continuous distribution, one on the whole numbers, or a constant (a support of width 0).
struct LawPart {
  double weight = 1;
  Interval support{};
  bool lattice = false;
  std::function<double(double)> lower_tail{};  // P(X <= x); both tails are asked only inside the support
  std::function<double(double)> upper_tail{};  // P(X > x), which 1 - P(X <= x) would round away

  bool discrete() const { return lattice || support.lower == support.upper; }
  bool precedes(double x) const { return x < support.lower || (x == support.lower && !discrete()); }

  double cdf(double x) const {
    if (precedes(x)) return 0;
    return x >= support.upper ? 1 : lower_tail(lattice ? std::floor(x) : x);
  }

  double survival(double x) const {
    if (precedes(x)) return 1;
    return x >= support.upper ? 0 : upper_tail(lattice ? std::floor(x) : x);
  }
};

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

// The double halfway between two others in rank, which halves a range of exponents as well as a range of values.
inline double middle_in_rank(double a, double b) {
  if (a < 0 && b > 0) return 0;
  const auto bits = [](double x) { return std::bit_cast<std::uint64_t>(std::abs(x)); };
  return std::copysign(std::bit_cast<double>(std::midpoint(bits(a), bits(b))), a + b);
}

struct Law {
  std::vector<LawPart> parts{};  // weights are positive and sum to 1

  Interval support() const {
    Interval all = parts.front().support;
    for (const auto& part : parts) all = hull_of(all, part.support);
    return all;
  }

  bool discrete() const { return std::ranges::all_of(parts, &LawPart::discrete); }

  bool whole() const {
    return discrete() &&
           std::ranges::all_of(parts, [](const LawPart& p) { return p.support.lower == std::floor(p.support.lower); });
  }

  bool has_atom_at(double x) const {
    return std::ranges::any_of(parts, [x](const LawPart& p) {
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

  // The same, given that it lies in (lower, upper]: secant steps on the normal scale, with every third a bisection.
  double quantile_within(double u, Interval bracket) const {
    const bool on_lattice = whole();
    auto& [a, b] = bracket;
    double at_a = excess(a, u);
    double at_b = excess(b, u);
    for (int i = 0;; ++i) {
      double x = a - at_a * (b - a) / (at_b - at_a);
      if (i % 3 == 2 || !(a < x && x < b)) x = i < 24 || on_lattice ? std::midpoint(a, b) : middle_in_rank(a, b);
      if (on_lattice) x = std::max(std::floor(x), a + 1);
      if (!(a < x && x < b)) break;
      const double at_x = excess(x, u);
      if (std::abs(at_x) < 1e-14 && has_density_at(x)) return x;
      (at_x >= 0 ? b : a) = x;
      (at_x >= 0 ? at_b : at_a) = at_x;
    }
    // A rate must not round to exactly 1.
    return b == support().upper && !has_atom_at(b) ? just_below(b) : b;
  }

 private:
  bool has_density_at(double x) const {
    return std::ranges::any_of(
        parts, [x](const LawPart& p) { return !p.discrete() && p.support.lower < x && x < p.support.upper; });
  }

  // score(x) less the score of u.
  double excess(double x, double u) const {
    return u <= 0.5 ? normal_quantile(cdf(x)) - normal_quantile(u)
                    : normal_quantile(1 - u) - normal_quantile(survival(x));
  }
};

}  // namespace bartbvm::detail
