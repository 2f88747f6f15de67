// A threshold on a posterior probability, kept as a z value so that it stays exact where the probability rounds to 1.
#pragma once

#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>

#include <initializer_list>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

namespace bartbvm {

class Threshold {
 public:
  // The function that receives the design checks the range, since only it can name the look.
  Threshold(double probability) : probability_(probability), z_(quantile(probability)) {}

  // For a predictive threshold these two describe the predictive probability; see posterior_thresholds.
  double probability() const { return probability_; }
  double z() const { return z_; }
  bool is_predictive() const { return predictive_; }

  friend bool operator==(const Threshold&, const Threshold&) = default;
  friend Threshold z(double value);
  friend Threshold predictive(double probability);

 private:
  static double quantile(double p) { return p >= 0 && p <= 1 ? detail::normal_quantile(p) : 0; }

  Threshold(double probability, double value) : probability_(probability), z_(value) {}

  double probability_;
  double z_;
  bool predictive_ = false;
};

// The threshold Φ(value).
inline Threshold z(double value) { return {detail::normal_cdf(value), value}; }

// A threshold on the predictive probability of success at the last look.
inline Threshold predictive(double probability) {
  Threshold threshold(probability);
  threshold.predictive_ = true;
  return threshold;
}

// One threshold a look.
struct Thresholds : std::vector<Threshold> {
  using std::vector<Threshold>::vector;
  Thresholds() = default;
  Thresholds(std::initializer_list<Threshold> thresholds) : std::vector<Threshold>(thresholds) {}
  Thresholds(std::vector<Threshold> thresholds) : std::vector<Threshold>(std::move(thresholds)) {}
  Thresholds(const std::vector<double>& probabilities)
      : std::vector<Threshold>(probabilities.begin(), probabilities.end()) {}
};

namespace detail {

// Close to 1, six digits of the probability cannot tell thresholds apart.
inline bool rounds_off(const Threshold& threshold) { return threshold.z() > 4.2 && threshold.z() < infinity; }

inline std::string describe(const Threshold& threshold) {
  const std::string probability = significant(threshold.probability(), 6);
  if (threshold.is_predictive()) return "predictive(" + probability + ")";
  return rounds_off(threshold) ? "z(" + significant(threshold.z(), 6) + ")" : probability;
}

}  // namespace detail

inline std::ostream& operator<<(std::ostream& out, const Threshold& threshold) {
  return out << detail::describe(threshold);
}

}  // namespace bartbvm
