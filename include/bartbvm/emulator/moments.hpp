// The law of γ at one parameter point: at the training sizes, at another margin, and at a look in between.
#pragma once

#include <bartbvm/core/checks.hpp>
#include <bartbvm/core/normal.hpp>
#include <bartbvm/emulator/table.hpp>

#include <algorithm>
#include <cmath>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

struct SizeMoments {
  double root_information = 1;  // 1 / (mean posterior sd)
  double shift = 0;             // mean γ less what the plain formula gives, at the margin trained on
  double spread = 1;
  MarginSlopes slopes{};

  // Lowering the margin by D mean posterior sds adds D ρ to a normal posterior's γ, and E ρ is 1 + Var ρ to second
  // order. A skewed posterior's γ also carries κ (z² - 1) / 6, which is moved along; past |z| = 5 nothing hangs on it.
  ZLaw law(double effect, double trained_margin, double margin) const {
    const ZLaw trained{root_information * (effect - trained_margin) + shift, spread};
    if (margin == trained_margin) return trained;
    const double moved = root_information * (trained_margin - margin);
    const double mean = trained.mean + moved * (1 + slopes.variance);
    const double variance = spread * spread + moved * (2 * slopes.covariance + moved * slopes.variance);
    const double from = std::clamp(trained.mean, -5.0, 5.0);
    const double to = std::clamp(mean, -5.0, 5.0);
    const double skewness = std::clamp(slopes.skewness, -0.4, 0.4);
    return {mean + skewness / 6 * (to * to - from * from),
            std::sqrt(std::max(variance, 0.1 * spread * spread)) * (1 + skewness * to / 3) / (1 + skewness * from / 3)};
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
      reject(function, "a look at size", size,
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
