// The design prior of one parameter: a distribution, a constant, a truncation or a mixture.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/prior/detail/distribution.hpp>
#include <bartbvm/prior/detail/law.hpp>
#include <bartbvm/prior/detail/quantile_table.hpp>

#include <cmath>
#include <cstddef>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace bartbvm {

namespace detail {
struct MarginalAccess;
}

// Immutable: cheap to copy and safe to share between threads.
class Marginal {
 public:
  template <detail::BoostDistribution D>
  Marginal(const D& distribution)
      : Marginal({detail::distribution_part(distribution)}, detail::distribution_text(distribution)) {}

  template <class Number>
    requires std::is_arithmetic_v<Number>
  Marginal(Number constant) : Marginal({constant_part(static_cast<double>(constant))}, detail::listed(constant)) {}

  // The smallest value whose cdf is at least `probability`.
  double quantile(double probability) const {
    detail::check_open_probability("Marginal::quantile", "probability", probability);
    return (*table_)(probability);
  }

  double cdf(double value) const {
    if (std::isnan(value)) detail::reject("Marginal::cdf", "value", value, "must be a number");
    return table_->law().cdf(value);
  }

  Interval support() const { return table_->law().support(); }

  const std::string& describe() const { return text_; }

 private:
  friend struct detail::MarginalAccess;

  Marginal(std::vector<detail::LawPart> parts, std::string text)
      : table_(std::make_shared<const detail::QuantileTable>(detail::Law{std::move(parts)})), text_(std::move(text)) {}

  static detail::LawPart constant_part(double value) {
    detail::check_finite("Marginal", "constant", value);
    return {.support = {value, value}};
  }

  std::shared_ptr<const detail::QuantileTable> table_;
  std::string text_;
};

namespace detail {

struct MarginalAccess {
  static const Law& law(const Marginal& marginal) { return marginal.table_->law(); }

  // Drops the parts without weight and scales the others to sum to 1. At least one must have weight.
  static Marginal from(std::vector<LawPart> parts, std::string text) {
    std::erase_if(parts, [](const LawPart& part) { return !(part.weight > 0); });
    double total = 0;
    for (const auto& part : parts) total += part.weight;
    for (auto& part : parts) part.weight /= total;
    return {std::move(parts), std::move(text)};
  }
};

inline std::string interval_text(const Interval& interval) {
  return '[' + listed(interval.lower, interval.upper) + ']';
}

}  // namespace detail

// The marginal given that it lies in [lower, upper]. Either end may be infinite.
inline Marginal truncated(const Marginal& marginal, double lower, double upper = detail::infinity) {
  if (!(lower <= upper)) detail::reject("truncated", "lower", lower, "must not exceed upper = " + detail::text(upper));
  const std::string bounds = detail::interval_text({lower, upper});
  std::vector<detail::LawPart> parts;
  double mass = 0;
  for (const auto& part : detail::MarginalAccess::law(marginal).parts) {
    parts.push_back(detail::truncated_part(part, {lower, upper}));
    mass += parts.back().weight;
  }
  if (!(mass > 1e-290)) detail::refuse("truncated", marginal.describe() + " has no probability in " + bounds);
  return detail::MarginalAccess::from(std::move(parts), marginal.describe() + " truncated to " + bounds);
}

struct WeightedMarginal {
  double weight = 0;
  Marginal marginal = 0;
};

// mixture({{0.8, normal{0.3, 0.1}}, {0.2, 0.0}}). The weights sum to 1.
inline Marginal mixture(const std::vector<WeightedMarginal>& components) {
  std::vector<detail::LawPart> parts;
  std::vector<std::string> texts;
  double total = 0;
  for (std::size_t i = 0; i < components.size(); ++i) {
    const auto& [weight, marginal] = components[i];
    detail::check_probability("mixture", detail::element("weight", i), weight);
    total += weight;
    if (weight > 0) texts.push_back(detail::listed(weight) + ": " + marginal.describe());
    for (detail::LawPart part : detail::MarginalAccess::law(marginal).parts) {
      part.weight *= weight;
      parts.push_back(std::move(part));
    }
  }
  if (std::abs(total - 1) > 1e-5) detail::reject("mixture", "the sum of the weights", total, "must be 1");
  return detail::MarginalAccess::from(std::move(parts), "mixture(" + detail::joined(texts) + ')');
}

}  // namespace bartbvm
