// The law of γ at one parameter point: at the training sizes, at another margin, and at a look in between.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/emulator/table.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

struct SizeMoments {
  double root_information = 1;  // 1 / (mean posterior sd)
  double shift = 0;             // mean γ less what the plain formula gives, at the margin trained on
  double spread = 1;
  MarginSlopes slopes{};
  std::optional<Pivot> pivot{};

  // Far from the effect, γ is mostly the noise of the posterior sd and the shape of a far tail, and neither can be
  // taken out again. So as the margin moves away from the one trained on, the pivot takes over.
  ZLaw law(double effect, double trained_margin, double margin) const {
    const ZLaw trained{root_information * (effect - trained_margin) + shift, spread};
    if (margin == trained_margin) return trained;
    const double distance = root_information * (trained_margin - margin);
    const ZLaw near = moved(trained, slopes.covariance, distance, std::clamp(trained.mean, -5.0, 5.0));
    const double share = pivot_share(distance);
    if (share == 0) return near;
    // The pivot is the normal z value at the true effect. Its own h = z² - 1 has a mean of about 0.
    const ZLaw far = moved({pivot->mean, pivot->sd}, pivot->covariance, root_information * (effect - margin), 0);
    return {std::lerp(near.mean, far.mean, share), std::lerp(near.spread, far.spread, share)};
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
  // Lowering the margin by D mean posterior sds adds D ρ to a normal posterior's γ, and E ρ is 1 + Var ρ to second
  // order. A skewed posterior's γ also carries κ (z² - 1) / 6, which `start` has as at z = `from`; past |z| = 5 nothing
  // hangs on it.
  ZLaw moved(const ZLaw& start, double covariance, double distance, double from) const {
    const double mean = start.mean + distance * (1 + slopes.variance);
    const double square = start.spread * start.spread;
    const double variance = square + distance * (2 * covariance + distance * slopes.variance);
    const double to = std::clamp(mean, -5.0, 5.0);
    const double skewness = std::clamp(slopes.skewness, -0.4, 0.4);
    return {mean + skewness / 6 * (to * to - from * from),
            std::sqrt(std::max(variance, 0.1 * square)) * (1 + skewness * to / 3) / (1 + skewness * from / 3)};
  }
};

// For the score S = γ √I, the information I, E S and Var S are taken as linear in the size.
struct Interpolation {
  double along;  // 0 at the first training size, 1 at the second
  double ratio;  // of the information at the second to that at the first

  static double position(const std::vector<int>& training_sizes, int size) {
    return static_cast<double>(size - training_sizes[0]) / (training_sizes[1] - training_sizes[0]);
  }

  static double positive(std::string_view function, int size, double value) {
    if (!(value > 0)) {
      reject<SizeOutOfReach>(
          function, "a look at size", size,
          "is too far from the training sizes: the interpolated information, or the score's variance, is not "
          "positive there and so does not grow. Train with sizes that span the looks");
    }
    return value;
  }

  // Over the information at the first training size.
  double information(std::string_view function, int size) const {
    return positive(function, size, 1 + along * (ratio - 1));
  }

  ZLaw law(std::string_view function, int size, const ZLaw& first, const ZLaw& second) const {
    const double variance = positive(
        function, size, (1 - along) * first.spread * first.spread + along * ratio * second.spread * second.spread);
    const double scale = 1 / std::sqrt(information(function, size));
    return {((1 - along) * first.mean + along * std::sqrt(ratio) * second.mean) * scale, std::sqrt(variance) * scale};
  }
};

}  // namespace bartbvm::detail
