// The correction to the paper's formula, for an informative analysis prior or an imperfect model.
//
// Training measures, at each of its sizes, the information I = 1 / (mean posterior sd)² and the law of γ:
//
//     γ = √I (ψ − ψ₀) + shift + spread × W.
//
// For the score S = γ √I, the three quantities I, E S and Var S are first taken as linear in the size n, from the first
// training size to the last. That is exact for a normal model with a normal prior on the effect. What it leaves at the
// sizes between is the bend, and a spline in √n carries that to any look. Shift 0, spread 1 and I ∝ n give back
// power.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/method/power.hpp>

#include <cmath>
#include <span>
#include <string_view>

namespace bartbvm::detail::method {

// One training size means the paper's plain formula, and more mean this correction.
inline bool is_corrected(std::span<const int> training_sizes) { return training_sizes.size() > 1; }

// What the plain formula leaves out of the mean of γ.
inline double shift(double mean_of_z, double drift, double size) { return mean_of_z - mean_z(drift, size); }

// 0 at the first training size, and 1 at the last.
inline double position(std::span<const int> training_sizes, double size) {
  return (size - training_sizes[0]) / (training_sizes.back() - training_sizes[0]);
}

// From the first and last training sizes to a look of another size, at one parameter point.
class Interpolation {
 public:
  // `ratio` is the information at the last training size over that at the first.
  Interpolation(std::string_view function, std::span<const int> training_sizes, double ratio, double size)
      : function_(function), size_(size), along_(position(training_sizes, size)), ratio_(ratio) {}

  // The information at the look, over that at the first training size.
  double information() const { return positive(1 + along_ * (ratio_ - 1)); }

  // The law of γ at the look, from its laws at the training sizes.
  ZLaw law(const ZLaw& first, const ZLaw& second) const {
    const double score = (1 - along_) * first.mean + along_ * std::sqrt(ratio_) * second.mean;
    const double variance =
        (1 - along_) * first.spread * first.spread + along_ * ratio_ * second.spread * second.spread;
    const double scale = 1 / std::sqrt(information());
    return {score * scale, std::sqrt(positive(variance)) * scale};
  }

 private:
  double positive(double value) const {
    if (value > 0) return value;
    reject<SizeOutOfReach>(
        function_, "a look at size", std::lround(size_),
        "is too far from the training sizes: the interpolated information, or the score's variance, is not "
        "positive there and so does not grow. Train with sizes that span the looks");
  }

  std::string_view function_;
  double size_;
  double along_;
  double ratio_;
};

}  // namespace bartbvm::detail::method
