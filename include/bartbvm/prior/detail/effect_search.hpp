// Which parameters move a model's true effect, and how far one must go to give it a chosen value.
#pragma once

#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/root.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/prior/detail/effect_probe.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <span>
#include <vector>

namespace bartbvm::detail {

// Tries each parameter at its value in the next of several valid points, and a short step away, which finds the
// constants too. One point would not do: a product a * b ignores a where b is 0.
inline std::vector<bool> effect_movers(EffectProbe& effect_at, const std::vector<std::vector<double>>& points) {
  const ParameterSpace& space = effect_at.space();
  std::vector<bool> moves(space.names.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    std::vector<double> point = points[i];
    const double before = effect_at(point);
    for (std::size_t j = 0; j < point.size(); ++j) {
      const double x = point[j];
      const double step = x == 0 ? 1e-3 : 1e-3 * x;
      for (const double other : {points[(i + 1) % points.size()][j], x - step, x + step}) {
        if (moves[j] || !space.ranges[j].contains(other)) continue;
        point[j] = other;
        moves[j] = std::abs(effect_at(point) - before) > 1e-13 + 1e-10 * std::abs(before);
      }
      point[j] = x;
    }
  }
  return moves;
}

// effect_parameter(), or else the last parameter that moves the effect.
inline std::optional<std::size_t> leading_mover(const ParameterSpace& space, const std::vector<bool>& moves) {
  if (space.effect_parameter) return space.effect_parameter;
  for (std::size_t j = moves.size(); j-- > 0;) {
    if (moves[j]) return j;
  }
  return std::nullopt;
}

// Looks for the value of one parameter, within limits, at which the effect crosses a target. It writes its trial
// values into the point; the caller sets the one it wants afterwards.
class EffectSearch {
 public:
  EffectSearch(EffectProbe& effect_at, std::span<double> point, std::size_t parameter, double target,
               const Interval& limits)
      : effect_at_(effect_at), point_(point), parameter_(parameter), target_(target), limits_(limits) {}

  // `scale` is the size of a sensible first step, or 0 if none is known. The effect may jump at the crossing.
  std::optional<double> crossing(double scale) {
    const Trial start = at(std::clamp(point_[parameter_], limits_.lower, limits_.upper));
    if (start.gap == 0) return start.x;
    if (!std::isfinite(start.gap)) return std::nullopt;
    if (start.gap == start.x - target_ && limits_.contains(target_) && at(target_).gap == 0) return target_;

    if (!(scale > 0)) scale = start.x == 0 ? 1 : std::abs(start.x);
    const double probe = start.x + (limits_.contains(start.x + scale / 64) ? scale : -scale) / 64;
    const double slope = limits_.contains(probe) ? (at(probe).gap - start.gap) / (probe - start.x) : 0;
    if (const auto x = along_line(start, slope)) return x;
    const double direction = slope * start.gap > 0 ? -1 : 1;
    if (const auto x = march(start, direction * scale / 4)) return x;
    return march(start, -direction * scale / 4);
  }

 private:
  struct Trial {
    double x = 0;
    double gap = 0;  // effect less target
  };

  Trial at(double x) {
    point_[parameter_] = x;
    return {x, effect_at_(point_) - target_};
  }

  // A linear effect needs one step, and a second to remove the rounding in its slope.
  std::optional<double> along_line(const Trial& start, double slope) {
    const double x = start.x - start.gap / slope;
    if (!std::isfinite(x) || !limits_.contains(x)) return std::nullopt;
    const Trial first = at(x);
    if (!(std::abs(first.gap) <= 1e-11 * std::abs(start.gap))) return std::nullopt;
    const Trial second = at(std::clamp(x - first.gap / slope, limits_.lower, limits_.upper));
    return std::abs(second.gap) < std::abs(first.gap) ? second.x : first.x;
  }

  // Steps that double, but creep up on 0, 1 and the limit: ratios, logarithms and odds break down there, and a step
  // across the pole would miss the crossing before it.
  std::optional<double> march(Trial from, double step) {
    double limit = step > 0 ? limits_.upper : limits_.lower;
    const double touching = 1e-12 * std::abs(step);
    const auto ahead = [&](double a, double b) { return step > 0 ? a > b : a < b; };
    for (int i = 0; i < 120 && ahead(limit, from.x); ++i) {
      double stop = limit;
      for (const double pole : {0.0, 1.0}) stop = ahead(pole, from.x) && ahead(stop, pole) ? pole : stop;
      double x = from.x + step;
      if (ahead(stop, x)) {
        step *= 2;
      } else {
        x = std::abs(stop - from.x) > touching ? stop + (from.x - stop) / 8 : stop;
      }
      const Trial to = at(x);
      if (!std::isfinite(to.gap)) {
        if (x == limit) break;
        limit = x;
        step = (x - from.x) / 2;
      } else if (to.gap == 0) {
        // exp(x) reaches 0 only by underflow, and stays there.
        const double beyond = std::clamp(x + step, limits_.lower, limits_.upper);
        return beyond == x || at(beyond).gap != 0 ? std::optional(x) : std::nullopt;
      } else if ((to.gap > 0) != (from.gap > 0)) {
        return refine(from, to);
      } else {
        from = to;
      }
    }
    return std::nullopt;
  }

  // To the last digit, since the effect may be steep there. A change of sign at which the gap has only grown is a pole,
  // and no crossing.
  std::optional<double> refine(const Trial& from, const Trial& to) {
    const Curve gap = [&](double x) {
      const double value = at(x).gap;
      return std::abs(value) <= 1e-15 * std::abs(target_) ? 0 : value;
    };
    constexpr RootTolerance neighbours{.absolute = 0, .relative = std::numeric_limits<double>::epsilon() / 2};
    const double x = root_between(gap, {from.x, from.gap}, {to.x, to.gap}, neighbours);
    return std::abs(gap(x)) <= std::max(std::abs(from.gap), std::abs(to.gap)) ? std::optional(x) : std::nullopt;
  }

  EffectProbe& effect_at_;
  std::span<double> point_;
  std::size_t parameter_;
  double target_;
  Interval limits_;
};

}  // namespace bartbvm::detail
