// Roots of a function of one variable. Its values may be infinite, and it may jump.
#pragma once

#include <bartbvm/core/parameters.hpp>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <functional>
#include <numeric>
#include <optional>

namespace bartbvm::detail {

using Curve = std::function<double(double)>;

struct CurvePoint {
  double x = 0;
  double y = 0;
};

// The double halfway between two others in rank, which halves a range of exponents as well as a range of values.
inline double middle_in_rank(double a, double b) {
  if (a < 0 && b > 0) return 0;
  const auto bits = [](double x) { return std::bit_cast<std::uint64_t>(std::abs(x)); };
  return std::copysign(std::bit_cast<double>(std::midpoint(bits(a), bits(b))), a + b);
}

// A bracket is narrow enough when half its width is within either. At 0 and 0, its ends become neighbouring doubles.
struct RootTolerance {
  double absolute = 1e-11;
  double relative = 1e-11;
};

// `a` and `b` lie on either side of zero. Returns a zero, or else the end of the last bracket that is not positive.
// It is false position with Anderson and Björck's damping. The bracket is halved whenever three steps have not done so.
// A curve that is still unsolved after 24 steps has a jump, or a root at quite another scale: every other step then
// halves the doubles that are left, so at most 128 more are taken.
inline double root_between(const Curve& curve, CurvePoint a, CurvePoint b, RootTolerance tolerance = {}) {
  if (a.y == 0) return a.x;
  double width = std::abs(b.x - a.x);
  for (int step = 1; b.y != 0; ++step) {
    const double least = std::max(tolerance.absolute, tolerance.relative * std::abs(b.x));
    const double now = std::abs(b.x - a.x);
    if (now <= 2 * least) break;
    const bool slow = step % 4 == 0 && now > width / 2;
    if (step % 4 == 0) width = now;
    const double share = slow || !std::isfinite(a.y - b.y) ? 0.5 : b.y / (b.y - a.y);
    const auto [lower, upper] = std::minmax({a.x, b.x});
    CurvePoint next{b.x + (a.x - b.x) * std::clamp(share, least / now, 1 - least / now)};
    if (!(lower < next.x && next.x < upper)) next.x = std::midpoint(lower, upper);
    if (step > 24 && step % 2 == 0) next.x = middle_in_rank(lower, upper);
    if (next.x == lower || next.x == upper) break;
    next.y = curve(next.x);
    if ((next.y > 0) != (b.y > 0)) {
      a = b;
    } else {
      const double damping = 1 - next.y / b.y;
      a.y *= damping > 0 ? damping : 0.5;
    }
    b = next;
  }
  return b.y > 0 ? a.x : b.x;
}

// For a curve that falls. Absent if it keeps one sign within `limits`.
inline std::optional<double> falling_root(const Curve& curve, double start, Interval limits, double step = 0.25,
                                          RootTolerance tolerance = {}) {
  CurvePoint from{std::clamp(start, limits.lower, limits.upper)};
  from.y = curve(from.x);
  if (from.y == 0) return from.x;
  for (step = from.y > 0 ? step : -step;; step *= 2) {
    CurvePoint to{std::clamp(from.x + step, limits.lower, limits.upper)};
    if (to.x == from.x) return std::nullopt;
    to.y = curve(to.x);
    if (to.y == 0 || (to.y > 0) != (from.y > 0)) return root_between(curve, from, to, tolerance);
    from = to;
  }
}

}  // namespace bartbvm::detail
