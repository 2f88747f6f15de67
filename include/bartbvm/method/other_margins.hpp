// The corrected law of γ at a margin other than the one trained on.
//
// Lowering the margin by D mean posterior sds adds D ρ to a normal posterior's γ, where ρ is the mean posterior sd over
// the trial's own. To second order, E ρ = 1 + Var ρ, and so
//
//     mean → mean + D (1 + Var ρ),    variance → variance + 2 D Cov(γ, ρ) + D² Var ρ.
//
// A skewed posterior's γ also carries the Cornish-Fisher term κ (z² − 1) / 6.
#pragma once

#include <bartbvm/method/detail/margin_terms.hpp>
#include <bartbvm/method/power.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

namespace bartbvm::detail {

// What is known of γ at one parameter point and one training size.
struct SizeMoments {
  double size = 1;
  double lambda = 1;
  double shift = 0;  // at the margin trained on
  double spread = 1;
  MarginSlopes slopes{};
  std::optional<Pivot> pivot{};
  // As in shape.hpp. To first order they are the same at every margin, but they fade as the pivot takes over.
  double skew = 0;
  double tails = 0;

  // How many mean posterior sds `effect` is above `margin`. It is the mean of γ by the plain formula.
  double sds_above(double effect, double margin) const {
    return method::mean_z(method::drift(effect, margin, lambda), size);
  }

  // Far from the effect, γ is mostly the noise of the posterior sd and the shape of a far tail, and neither can be
  // taken out again. So as the margin moves away from the one trained on, the pivot takes over.
  ZLaw law(double effect, double trained_margin, double margin) const {
    const ZLaw trained{sds_above(effect, trained_margin) + shift, spread, skew, tails};
    if (margin == trained_margin) return trained;
    const double distance = sds_above(trained_margin, margin);
    const ZLaw from_trained = moved(trained, slopes.covariance, distance, std::clamp(trained.mean, -5.0, 5.0));
    const double share = pivot_share(distance);
    if (share == 0) return from_trained;
    // The pivot is the normal z value at the true effect. Its own z² - 1 has a mean of about 0.
    const ZLaw from_pivot = moved({pivot->mean, pivot->sd}, pivot->covariance, sds_above(effect, margin), 0);
    return {.mean = std::lerp(from_trained.mean, from_pivot.mean, share),
            .spread = std::lerp(from_trained.spread, from_pivot.spread, share),
            .skew = (1 - share) * skew,
            .tails = (1 - share) * tails,
            .warp_share = 1 - share};
  }

  // It is 0 for a normal posterior of fixed sd, where γ moves exactly. It is 1 from two sds away if the posterior is
  // not normal, and from where a varying sd adds a noise of 0.5 to γ.
  double pivot_share(double distance) const {
    if (!pivot) return 0;
    const bool normal = slopes.misfit + std::abs(slopes.skewness) < 1e-6;
    const double x = std::min(1.0, std::abs(distance) * std::max(2 * std::sqrt(slopes.variance), normal ? 0 : 0.5));
    return x * x * (3 - 2 * x);
  }

 private:
  // The formulas above. `start` carries the skewness term as it is at z = `from`; past |z| = 5 nothing hangs on it.
  ZLaw moved(const ZLaw& start, double covariance, double distance, double from) const {
    const double mean = start.mean + distance * (1 + slopes.variance);
    const double square = start.spread * start.spread;
    const double variance = square + distance * (2 * covariance + distance * slopes.variance);
    const double to = std::clamp(mean, -5.0, 5.0);
    const double skewness = std::clamp(slopes.skewness, -0.4, 0.4);
    return {mean + skewness / 6 * (to * to - from * from),
            std::sqrt(std::max(variance, 0.1 * square)) * (1 + skewness * to / 3) / (1 + skewness * from / 3), skew,
            tails};
  }
};

}  // namespace bartbvm::detail
