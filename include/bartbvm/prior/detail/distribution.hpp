// What the library reads from a Boost.Math distribution: its tails, its support and its name.
#pragma once

#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/prior/detail/law_part.hpp>

#include <boost/math/distributions/complement.hpp>
#include <boost/math/distributions/fwd.hpp>

#include <cmath>
#include <concepts>
#include <limits>
#include <string>
#include <typeinfo>
#include <vector>

namespace bartbvm::detail {

// These hide whatever a program calls `support` or `cdf` at global scope, which would stop the lookup of Boost's.
void support() = delete;
void cdf() = delete;

template <class D>
concept BoostDistribution = requires(const D& distribution, typename D::value_type x) {
  { cdf(distribution, x) } -> std::convertible_to<double>;
  support(distribution).first;
};

template <class D, template <class, class> class... Families>
concept OfFamily = (std::same_as<D, Families<typename D::value_type, typename D::policy_type>> || ...);

template <class... Values>
std::vector<double> doubles(Values... values) {
  return {static_cast<double>(values)...};
}

// The constructor's arguments, in its order, or none if they are not known. Boost has no common way to ask for them.
template <class D>
std::vector<double> distribution_arguments(const D& d) {
  namespace math = boost::math;
  if constexpr (OfFamily<D, math::skew_normal_distribution>) {
    return doubles(d.location(), d.scale(), d.shape());
  } else if constexpr (OfFamily<D, math::pareto_distribution>) {
    return doubles(d.scale(), d.shape());
  } else if constexpr (OfFamily<D, math::triangular_distribution>) {
    return doubles(d.lower(), d.mode(), d.upper());
  } else if constexpr (OfFamily<D, math::uniform_distribution>) {
    return doubles(d.lower(), d.upper());
  } else if constexpr (OfFamily<D, math::arcsine_distribution>) {
    return doubles(d.x_min(), d.x_max());
  } else if constexpr (OfFamily<D, math::exponential_distribution>) {
    return doubles(d.lambda());
  } else if constexpr (OfFamily<D, math::rayleigh_distribution>) {
    return doubles(d.sigma());
  } else if constexpr (OfFamily<D, math::poisson_distribution>) {
    return doubles(d.mean());
  } else if constexpr (OfFamily<D, math::bernoulli_distribution, math::geometric_distribution>) {
    return doubles(d.success_fraction());
  } else if constexpr (OfFamily<D, math::binomial_distribution>) {
    return doubles(d.trials(), d.success_fraction());
  } else if constexpr (OfFamily<D, math::negative_binomial_distribution>) {
    return doubles(d.successes(), d.success_fraction());
  } else if constexpr (OfFamily<D, math::hypergeometric_distribution>) {
    return doubles(d.defective(), d.sample_count(), d.total());
  } else if constexpr (OfFamily<D, math::inverse_chi_squared_distribution>) {
    return doubles(d.degrees_of_freedom(), d.scale());
  } else if constexpr (requires { d.location() + d.scale(); }) {
    return doubles(d.location(), d.scale());
  } else if constexpr (requires { d.shape() + d.scale(); }) {
    return doubles(d.shape(), d.scale());
  } else if constexpr (requires { d.alpha() + d.beta(); }) {
    return doubles(d.alpha(), d.beta());
  } else if constexpr (requires { d.degrees_of_freedom1(); }) {
    return doubles(d.degrees_of_freedom1(), d.degrees_of_freedom2());
  } else if constexpr (requires { d.degrees_of_freedom(); }) {
    return doubles(d.degrees_of_freedom());
  } else if constexpr (requires { d.number_of_observations(); }) {
    return doubles(d.number_of_observations());
  } else {
    return {};
  }
}

// "normal(0.25, 0.1)", or "name(...)" if the arguments are not known.
std::string distribution_text(const std::type_info& type, const std::string& arguments);

template <class D>
std::string distribution_text(const D& d) {
  if constexpr (requires { d.probabilities().begin() == d.rates().begin(); }) {
    const auto listed = [](const auto& values) { return '{' + number_list({values.begin(), values.end()}) + '}'; };
    return distribution_text(typeid(D), listed(d.probabilities()) + ", " + listed(d.rates()));
  } else {
    std::vector<double> arguments = distribution_arguments(d);
    if constexpr (requires { d.non_centrality(); }) arguments.push_back(static_cast<double>(d.non_centrality()));
    return distribution_text(typeid(D), number_list(arguments));
  }
}

template <BoostDistribution D>
LawPart distribution_part(const D& distribution) {
  namespace math = boost::math;
  using Value = typename D::value_type;
  // Boost writes an open end as the largest or the smallest number of its type.
  const auto end = [](auto value) {
    const auto x = static_cast<Value>(value);
    if (std::abs(x) >= std::numeric_limits<Value>::max()) return x > 0 ? infinity : -infinity;
    return std::abs(x) <= std::numeric_limits<Value>::min() ? 0.0 : static_cast<double>(x);
  };
  const auto ends = support(distribution);
  return {
      .support = {end(ends.first), end(ends.second)},
      .lattice =
          OfFamily<D, math::bernoulli_distribution, math::binomial_distribution, math::geometric_distribution,
                   math::hypergeometric_distribution, math::negative_binomial_distribution, math::poisson_distribution>,
      .lower_tail = [=](double x) { return static_cast<double>(cdf(distribution, static_cast<Value>(x))); },
      .upper_tail =
          [=](double x) { return static_cast<double>(cdf(math::complement(distribution, static_cast<Value>(x)))); }};
}

}  // namespace bartbvm::detail
