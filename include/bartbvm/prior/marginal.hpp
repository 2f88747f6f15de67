// The design prior of one parameter: a distribution, a constant, a truncation or a mixture.
#pragma once

#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/prior/detail/distribution.hpp>
#include <bartbvm/prior/detail/law_part.hpp>

#include <limits>
#include <memory>
#include <string>
#include <type_traits>
#include <vector>

namespace bartbvm {

namespace detail {
struct Law;
struct MarginalAccess;
class QuantileTable;
}  // namespace detail

// What is believed about one parameter. It never changes, so it is cheap to copy and safe to share between threads.
class Marginal {
 public:
  // Any Boost.Math distribution, such as boost::math::normal{0.25, 0.1}. Refuses one whose cdf is not a probability.
  template <detail::BoostDistribution D>
  Marginal(const D& distribution);

  // A parameter that is known. Refuses a constant that is not finite.
  template <class Number>
    requires std::is_arithmetic_v<Number>
  Marginal(Number constant);

  // The smallest value whose cdf is at least `probability`. Refuses a probability outside (0, 1).
  double quantile(double probability) const;

  // The probability of this value or a smaller one. Refuses NaN.
  double cdf(double value) const;

  // The least and the greatest value that it can take. Either may be infinite.
  Interval support() const;

  // In words: "normal(0.25, 0.1)".
  const std::string& describe() const { return text_; }

 private:
  friend struct detail::MarginalAccess;
  Marginal(detail::Law law, std::string text);
  static Marginal of_distribution(detail::LawPart part, const std::string& text);
  static Marginal of_constant(double value);

  std::shared_ptr<const detail::QuantileTable> table_;
  std::string text_;
};

// The marginal given that it lies in [lower, upper]. Either end may be infinite. Refuses ends in the wrong order, and
// an interval with no probability.
Marginal truncated(const Marginal& marginal, double lower, double upper = std::numeric_limits<double>::infinity());

// One component of a mixture.
struct WeightedMarginal {
  double weight = 0;
  Marginal marginal = 0;
};

// A mixture, such as mixture({{0.8, normal{0.3, 0.1}}, {0.2, 0.0}}) for a 20% chance of no effect. Refuses a weight
// outside [0, 1], and weights that do not sum to 1.
Marginal mixture(const std::vector<WeightedMarginal>& components);

}  // namespace bartbvm

#include <bartbvm/prior/impl/marginal.hpp>
