// The bodies of marginal.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/prior/detail/distribution.hpp>
#include <bartbvm/prior/detail/law.hpp>
#include <bartbvm/prior/detail/law_part.hpp>
#include <bartbvm/prior/detail/marginal_access.hpp>
#include <bartbvm/prior/detail/quantile_table.hpp>
#include <bartbvm/prior/marginal.hpp>

#include <boost/core/demangle.hpp>
#include <boost/exception/exception.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <typeinfo>
#include <utility>
#include <vector>

namespace bartbvm {
namespace detail {

BARTBVM_SET_UP BARTBVM_INLINE std::string distribution_text(const std::type_info& type, const std::string& arguments) {
  std::string name = boost::core::demangle(type.name());
  name = name.substr(0, name.find('<'));
  name = name.substr(name.find_last_of(": ") + 1);
  return name.substr(0, name.find("_distribution")) + '(' + (arguments.empty() ? "..." : arguments) + ')';
}

// Some of Boost's formulas overflow inside the support, to NaN or to an exception that names only a function deep in
// Boost. Others round to just outside [0, 1]. Any exception but Boost's passes through.
inline double checked_tail(const std::function<double(double)>& tail, const std::string& name, double x) {
  std::string outcome;
  try {
    const double value = tail(x);
    if (value > -1e-6 && value < 1 + 1e-6) return std::clamp(value, 0.0, 1.0);
    outcome = "is " + text(value);
  } catch (const boost::exception&) {
    outcome = "cannot be computed by Boost";
  }
  refuse("Marginal", "the cdf of " + name + " at " + text(x) + ' ' + outcome +
                         ", and must be a probability. Its formula may overflow there; use another distribution, or a "
                         "constant if it has only one value");
}

}  // namespace detail

BARTBVM_INLINE Marginal::Marginal(detail::Law law, std::string text)
    : table_(std::make_shared<const detail::QuantileTable>(std::move(law))), text_(std::move(text)) {}

BARTBVM_INLINE Marginal Marginal::of_distribution(detail::LawPart part, const std::string& text) {
  for (auto* tail : {&part.lower_tail, &part.upper_tail})
    *tail = [unchecked = *tail, text](double x) { return detail::checked_tail(unchecked, text, x); };
  return {detail::Law{{std::move(part)}}, text};
}

BARTBVM_INLINE Marginal Marginal::of_constant(double value) {
  detail::check_finite("Marginal", "constant", value);
  return {detail::Law{{{.support = {value, value}}}}, detail::number_list({value})};
}

BARTBVM_INLINE double Marginal::quantile(double probability) const {
  detail::check_open_probability("Marginal::quantile", "probability", probability);
  return (*table_)(probability);
}

BARTBVM_INLINE double Marginal::cdf(double value) const {
  if (std::isnan(value)) detail::reject("Marginal::cdf", "value", value, "must be a number");
  return table_->law().cdf(value);
}

BARTBVM_INLINE Interval Marginal::support() const { return table_->law().support(); }

BARTBVM_INLINE Marginal truncated(const Marginal& marginal, double lower, double upper) {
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

BARTBVM_INLINE Marginal mixture(const std::vector<WeightedMarginal>& components) {
  std::vector<detail::LawPart> parts;
  std::vector<std::string> texts;
  double total = 0;
  for (std::size_t i = 0; i < components.size(); ++i) {
    const auto& [weight, marginal] = components[i];
    detail::check_probability("mixture", detail::element("weight", i), weight);
    total += weight;
    if (weight > 0) texts.push_back(detail::number_list({weight}) + ": " + marginal.describe());
    for (detail::LawPart part : detail::MarginalAccess::law(marginal).parts) {
      part.weight *= weight;
      parts.push_back(std::move(part));
    }
  }
  if (std::abs(total - 1) > 1e-5) detail::reject("mixture", "the sum of the weights", total, "must be 1");
  return detail::MarginalAccess::from(std::move(parts), "mixture(" + detail::joined(texts) + ')');
}

}  // namespace bartbvm
