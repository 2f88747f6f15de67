// A threshold on a posterior probability, kept as a z value so that it stays exact where the probability rounds to 1.
#pragma once

#include <initializer_list>
#include <ostream>
#include <utility>
#include <vector>

namespace bartbvm {

// One look's threshold. Write it as a probability, such as 0.975, as z(1.96), as predictive(0.1) or as
// exact_predictive(0.1).
class Threshold {
 public:
  // A threshold on the posterior probability. The call that receives the design refuses one outside [0, 1], since only
  // it can name the look.
  Threshold(double probability);

  // The threshold as a probability. For a predictive threshold it is the predictive one: see posterior_thresholds.
  double probability() const { return probability_; }

  // Φ⁻¹(probability()), which is infinite at 0 and 1.
  double z() const { return z_; }

  // Whether predictive() or exact_predictive() made it.
  bool is_predictive() const { return predictive_; }

  // Whether exact_predictive() made it.
  bool is_exact_predictive() const { return exact_; }

  friend bool operator==(const Threshold&, const Threshold&) = default;

 private:
  friend Threshold z(double value);
  friend Threshold predictive(double probability);
  friend Threshold exact_predictive(double probability);
  Threshold(double probability, double value) : probability_(probability), z_(value) {}

  double probability_;
  double z_;
  bool predictive_ = false;
  bool exact_ = false;
};

// The threshold Φ(value). It keeps its precision far out: z(11.2) is not 1. The call that receives the design refuses
// NaN.
Threshold z(double value);

// A threshold on the predictive probability of success at the last look, by a normal approximation. The call that
// receives the design refuses it at the last look, when the last success threshold is 0 or 1, and with equivalence or
// further success criteria.
Threshold predictive(double probability);

// A threshold on the true predictive probability of passing the last look's success threshold, whatever the looks
// between would do. It needs a Predictive model, and `simulate`, Exact or Simulator. Any other call refuses it, and
// these refuse it where they would predictive().
Threshold exact_predictive(double probability);

// One threshold a look. It is a std::vector that can also be made from a vector of probabilities.
struct Thresholds : std::vector<Threshold> {
  using std::vector<Threshold>::vector;

  // No thresholds, as when futility is left out.
  Thresholds() = default;

  // From braces: {0.995, z(2.4), 0.975}.
  Thresholds(std::initializer_list<Threshold> thresholds) : std::vector<Threshold>(thresholds) {}

  // From a vector that you have filled.
  Thresholds(std::vector<Threshold> thresholds) : std::vector<Threshold>(std::move(thresholds)) {}

  // From posterior probabilities.
  Thresholds(const std::vector<double>& probabilities)
      : std::vector<Threshold>(probabilities.begin(), probabilities.end()) {}
};

// Prints it as it would be written: 0.975, z(11.2) or predictive(0.1).
std::ostream& operator<<(std::ostream& out, const Threshold& threshold);

}  // namespace bartbvm
