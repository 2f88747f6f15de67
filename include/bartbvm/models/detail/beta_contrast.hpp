// P(effect > x) when two rates have independent beta laws. The smaller tail is the one worked out.
#pragma once

#include <bartbvm/models/detail/beta_law.hpp>
#include <bartbvm/models/detail/rate_parameters.hpp>
#include <bartbvm/models/scale.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>

namespace bartbvm::detail {

// P(X > Y) for X ~ Beta(a, b) and Y ~ Beta(c, d). Adding 1 to b lowers it by h / b, and adding 1 to c by h / c, where
// h = B(a + c, b + d) / (B(a, b) B(c, d)). Doing both for ever takes it to 0, so it is the sum of those steps.
inline double beta_exceeds(const BetaLaw& x, const BetaLaw& y) {
  const double a = x.a;
  const double d = y.b;
  double b = x.b;
  double c = y.a;
  double h = std::exp(log_beta(a + c, b + d) - x.log_norm - y.log_norm);
  double sum = 0;
  while (true) {
    const double all = a + b + c + d;
    const double after_b = (b + d) * (a + b) / (all * b);
    const double term = h * (1 / b + after_b / c);
    sum += term;
    if (!(term > 1e-16 * sum)) return sum;
    h *= after_b * ((a + c) * (c + d) / ((all + 1) * c));
    ++b;
    ++c;
  }
}

// The pairs of rates whose effect is x form a rising curve. Along it each rate is below + width × logistic(t + shift),
// which turns a density's power law at 0 or 1 into a smooth exponential tail in t. The trapezoidal rule then converges
// geometrically on one arm's density times the other's tail.
class BetaContrast {
 public:
  // A difference must lie in (-1, 1).
  BetaContrast(const BetaLaw& control, const BetaLaw& treated, models::Scale scale, double x)
      : arms_{Arm{control}, Arm{treated}} {
    Arm& lower = arms_[x > 0 ? 0 : 1];
    Arm& higher = arms_[x > 0 ? 1 : 0];
    const double gap = std::abs(x);
    if (scale == models::Scale::difference) {
      lower.above = higher.below = gap;
      lower.width = higher.width = 1 - gap;
      lower.log_width = higher.log_width = std::log1p(-gap);
    } else if (scale == models::Scale::log_risk_ratio) {
      lower.above = -std::expm1(-gap);
      lower.width = std::exp(-gap);
      lower.log_width = -gap;
    } else {
      lower.shift = -gap / 2;
      higher.shift = gap / 2;
    }
    reach_ = 5 + std::log1p(control.a + control.b + treated.a + treated.b) + higher.shift;
    if (lower.above > 0) reach_ -= std::log(lower.above);
  }

  // P(effect > x) if `upper`, else P(effect < x).
  double tail(bool upper) const {
    const Centre centre = find_centre();
    const bool over_control = centre.curvature[0] > centre.curvature[1];  // the narrower law
    const Arm& outer = arms_[over_control ? 0 : 1];
    const Arm& inner = arms_[over_control ? 1 : 0];
    const bool inner_upper = upper == over_control;
    // The rule's error is the integrand's Fourier transform at 2π / step: the first term is for a normal shape, and
    // the second for the skewed one of a small count.
    const double step = 2 * std::numbers::pi / (7 * std::sqrt(centre.curvature[0] + centre.curvature[1]) + 15);
    double sum = 0;
    for (const int direction : {1, -1}) {
      for (int node = direction > 0 ? 0 : -1;; node += direction) {
        const double term = integrand(outer, inner, inner_upper, centre.t + node * step);
        sum += term;
        if (!(term > 1e-13 * sum)) break;
      }
    }
    // Past the end of the curve, the other rate no longer matters.
    const double beyond = inner_upper ? outer.below : outer.above;
    if (beyond == 0) return sum * step;
    const Chance end = inner_upper ? Chance::of(beyond, outer.width) : Chance::of(outer.width, beyond);
    return sum * step + outer.law.tail(end, !inner_upper);
  }

 private:
  struct Arm {
    BetaLaw law;
    double below = 0, width = 1, above = 0;  // these sum to 1
    double log_width = 0, shift = 0;

    Chance rate(const Chance& along) const {
      const double p = below + width * along.p;
      const double q = above + width * along.q;
      return {p, q, below > 0 ? std::log(p) : log_width + along.log_p,
              above > 0 ? std::log(q) : log_width + along.log_q};
    }
  };

  struct Centre {
    double t = 0;
    std::array<double, 2> curvature{};  // of each log density
  };

  // Near the peak of the product of the two densities. It bisects, and does not call root_between, because it may stop
  // within a fraction of the peak's width, which is learnt only on the way.
  Centre find_centre() const {
    Centre centre;
    for (double move = reach_ / 2;; move /= 2) {
      double slope = 0;
      for (std::size_t j = 0; j < 2; ++j) {
        const Arm& arm = arms_[j];
        const double odds = std::exp(std::clamp(centre.t + arm.shift, -300.0, 300.0));
        const double q = 1 / (1 + odds);
        const double p = odds * q;
        const double up = arm.below > 0 ? arm.width * p * q / (arm.below + arm.width * p) : q;    // d log rate / dt
        const double down = arm.above > 0 ? arm.width * p * q / (arm.above + arm.width * q) : p;  // -d log(1 - rate)
        const auto [a, b, log_norm] = arm.law;
        slope += a * up - b * down + (q - p) / 2;
        centre.curvature[j] = std::max((a + b) * up * down, a * up * up + b * down * down);
      }
      if (move * move * (centre.curvature[0] + centre.curvature[1] + 10) < 0.25) return centre;
      centre.t += slope > 0 ? move : -move;
    }
  }

  // Past ±reach_ only exponential tails are left, which are long for a tiny shape. There t outruns u.
  double integrand(const Arm& outer, const Arm& inner, bool inner_upper, double u) const {
    const double right = std::exp(u - reach_);
    const double left = std::exp(-u - reach_);
    const double t = u + right - left;
    const Chance along = Chance::of_logit(t + outer.shift);
    const Chance rate = outer.rate(along);
    const double log_density = outer.law.a * rate.log_p + outer.law.b * rate.log_q - outer.law.log_norm +
                               (along.log_p - rate.log_p) + (along.log_q - rate.log_q) + outer.log_width;
    const Chance other = inner.rate(inner.shift == outer.shift ? along : Chance::of_logit(t + inner.shift));
    return (1 + right + left) * std::exp(log_density) * inner.law.tail(other, inner_upper);
  }

  std::array<Arm, 2> arms_;
  double reach_ = 0;
};

inline double beta_contrast_tail(const BetaLaw& control, const BetaLaw& treated, models::Scale scale, double x) {
  const double limit = scale == models::Scale::difference ? 1 : 1e12;
  if (!(std::abs(x) < limit)) return x < 0 ? 1 : 0;
  const auto typical = [scale](const BetaLaw& law) { return on_scale(scale, law.a / (law.a + law.b)); };
  const bool upper = x > typical(treated) - typical(control);
  const double smaller = x != 0  ? BetaContrast(control, treated, scale, x).tail(upper)
                         : upper ? beta_exceeds(treated, control)
                                 : beta_exceeds(control, treated);
  return std::clamp(upper ? smaller : 1 - smaller, 0.0, 1.0);
}

}  // namespace bartbvm::detail
