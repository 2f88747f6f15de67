// Roots of a function of one variable, for the solvers. Values may be infinite.
#pragma once

#include <bartbvm/core/parameters.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>

namespace bartbvm::detail {

using Curve = std::function<double(double)>;

struct CurvePoint {
  double x = 0;
  double y = 0;
};

inline constexpr double root_tolerance = 1e-11;

// `a` and `b` lie on either side of zero. False position with Anderson and Björck's damping; the bracket is halved
// whenever three steps have not done so, so it always ends. Returns the end of the last bracket that is not positive.
inline double root_between(const Curve& curve, CurvePoint a, CurvePoint b) {
  double width = std::abs(b.x - a.x);
  for (int step = 1; a.y != 0 && b.y != 0; ++step) {
    const double least = root_tolerance * std::max(1.0, std::abs(b.x));
    const double now = std::abs(b.x - a.x);
    if (now <= 2 * least) break;
    const bool slow = step % 4 == 0 && now > width / 2;
    if (step % 4 == 0) width = now;
    const double share = slow || std::isinf(a.y - b.y) ? 0.5 : b.y / (b.y - a.y);
    CurvePoint next{b.x + (a.x - b.x) * std::clamp(share, least / now, 1 - least / now)};
    next.y = curve(next.x);
    if ((next.y > 0) != (b.y > 0)) {
      a = b;
    } else {
      const double damping = 1 - next.y / b.y;
      a.y *= damping > 0 ? damping : 0.5;
    }
    b = next;
  }
  return a.y == 0 || b.y > 0 ? a.x : b.x;
}

// For a curve that falls. Absent if it keeps one sign within `limits`.
inline std::optional<double> falling_root(const Curve& curve, double start, Interval limits, double step = 0.25) {
  CurvePoint from{std::clamp(start, limits.lower, limits.upper)};
  from.y = curve(from.x);
  if (from.y == 0) return from.x;
  for (step = from.y > 0 ? step : -step;; step *= 2) {
    CurvePoint to{std::clamp(from.x + step, limits.lower, limits.upper)};
    if (to.x == from.x) return std::nullopt;
    to.y = curve(to.x);
    if (to.y == 0 || (to.y > 0) != (from.y > 0)) return root_between(curve, from, to);
    from = to;
  }
}

}  // namespace bartbvm::detail
