// How much of the gap between held-out trials and their predictions is more than noise.
#pragma once

#include <algorithm>
#include <cmath>

namespace bartbvm::detail {

// A weighted sum of squared misses, less what noise alone would give. Independent ones add.
struct Excess {
  double value = 0;
  double variance = 0;  // of that value, under noise alone
  double largest = 0;   // the largest part that noise has in it
  double scale = 0;     // what turns it into a squared shift of a threshold

  void add(const Excess& other, double weight = 1) {
    value += weight * other.value;
    variance += weight * weight * other.variance;
    largest = std::max(largest, weight * other.largest);
    scale += other.scale;
  }

  // It is 0 unless noise would give so much about once in 400 times. The second term allows for the long tail of a χ².
  double beyond_noise() const { return scale > 0 && value > 3 * std::sqrt(variance) + 4 * largest ? value / scale : 0; }
};

// The misses of the training points near a prior. A miss is `slope` times a shift of the threshold, plus noise.
class Misses {
 public:
  // Unless the noise is about normal, a miss counts only towards the shared part.
  void add(double weight, double miss, double variance, double slope = 1, bool normal_noise = true) {
    sum_ += weight * miss;
    noise_ += weight * weight * variance;
    slope_ += weight * slope;
    if (normal_noise)
      own_.add({weight * (miss * miss - variance), 2 * std::pow(weight * variance, 2), weight * variance,
                weight * slope * slope});
  }

  // What the points miss by together, which no prior averages away.
  Excess shared() const { return {sum_ * sum_ - noise_, 2 * noise_ * noise_, noise_, slope_ * slope_}; }

  // What each misses by alone.
  const Excess& own() const { return own_; }

 private:
  double sum_ = 0;
  double noise_ = 0;
  double slope_ = 0;
  Excess own_;
};

// The shift of a threshold that a prior feels. `concentration` is 1 for one scenario, and 1 / m for a prior that
// spreads over m training points, whose own misses then cancel.
inline double felt_shift(const Excess& shared, const Excess& own, double concentration) {
  const double common = shared.beyond_noise();
  return std::sqrt(common + concentration * std::max(0.0, own.beyond_noise() - common));
}

}  // namespace bartbvm::detail
