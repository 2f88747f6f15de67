// What the library reads from a Boost.Math distribution: its tails, its support and its name.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/quadratic_step.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/prior/detail/law.hpp>

#include <boost/core/demangle.hpp>
#include <boost/math/distributions/complement.hpp>
#include <boost/math/distributions/fwd.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <limits>
#include <string>
#include <typeinfo>

namespace bartbvm::detail {

// These hide whatever a program calls `support` or `cdf` at global scope, which would stop the lookup of Boost's.
void support() = delete;
void cdf() = delete;

template <class D>
concept BoostDistribution = requires(const D& distribution, D::value_type x) {
  { cdf(distribution, x) } -> std::convertible_to<double>;
  support(distribution).first;
};

template <class D, template <class, class> class... Families>
concept OfFamily = (std::same_as<D, Families<typename D::value_type, typename D::policy_type>> || ...);

template <class... Numbers>
std::string listed(Numbers... numbers) {
  return joined({significant(static_cast<double>(numbers), 6)...});
}

// The constructor's arguments, in its order. Boost has no common way to ask for them.
template <class D>
std::string distribution_arguments(const D& d) {
  namespace math = boost::math;
  if constexpr (OfFamily<D, math::skew_normal_distribution>) {
    return listed(d.location(), d.scale(), d.shape());
  } else if constexpr (OfFamily<D, math::pareto_distribution>) {
    return listed(d.scale(), d.shape());
  } else if constexpr (OfFamily<D, math::triangular_distribution>) {
    return listed(d.lower(), d.mode(), d.upper());
  } else if constexpr (OfFamily<D, math::uniform_distribution>) {
    return listed(d.lower(), d.upper());
  } else if constexpr (OfFamily<D, math::arcsine_distribution>) {
    return listed(d.x_min(), d.x_max());
  } else if constexpr (OfFamily<D, math::exponential_distribution>) {
    return listed(d.lambda());
  } else if constexpr (OfFamily<D, math::rayleigh_distribution>) {
    return listed(d.sigma());
  } else if constexpr (OfFamily<D, math::poisson_distribution>) {
    return listed(d.mean());
  } else if constexpr (OfFamily<D, math::bernoulli_distribution, math::geometric_distribution>) {
    return listed(d.success_fraction());
  } else if constexpr (OfFamily<D, math::binomial_distribution>) {
    return listed(d.trials(), d.success_fraction());
  } else if constexpr (OfFamily<D, math::negative_binomial_distribution>) {
    return listed(d.successes(), d.success_fraction());
  } else if constexpr (OfFamily<D, math::hypergeometric_distribution>) {
    return listed(d.defective(), d.sample_count(), d.total());
  } else if constexpr (OfFamily<D, math::inverse_chi_squared_distribution>) {
    return listed(d.degrees_of_freedom(), d.scale());
  } else if constexpr (requires { d.location() + d.scale(); }) {
    return listed(d.location(), d.scale());
  } else if constexpr (requires { d.shape() + d.scale(); }) {
    return listed(d.shape(), d.scale());
  } else if constexpr (requires { d.alpha() + d.beta(); }) {
    return listed(d.alpha(), d.beta());
  } else if constexpr (requires { d.degrees_of_freedom1(); }) {
    return listed(d.degrees_of_freedom1(), d.degrees_of_freedom2());
  } else if constexpr (requires { d.degrees_of_freedom(); }) {
    return listed(d.degrees_of_freedom());
  } else {
    return "...";
  }
}

// "normal(0.25, 0.1)"
template <class D>
std::string distribution_text(const D& distribution) {
  std::string name = boost::core::demangle(typeid(D).name());
  name = name.substr(0, name.find('<'));
  name = name.substr(name.find_last_of(": ") + 1);
  name = name.substr(0, name.find("_distribution")) + '(' + distribution_arguments(distribution);
  if constexpr (requires { distribution.non_centrality(); }) name += ", " + listed(distribution.non_centrality());
  return name + ')';
}

[[noreturn]] inline void refuse_tail(const std::string& distribution, double x, double tail) {
  refuse("Marginal", "the cdf of " + distribution + " at " + text(x) + " is " + text(tail) +
                         ", and must be a probability. Its formula may overflow there; use another distribution");
}

// Some of Boost's formulas overflow to NaN inside the support, and some round to just outside [0, 1].
template <class D, class Tail>
double checked_tail(const D& distribution, double x, const Tail& computed) {
  const auto tail = static_cast<double>(computed);
  if (!(tail > -1e-6 && tail < 1 + 1e-6)) refuse_tail(distribution_text(distribution), x, tail);
  return std::clamp(tail, 0.0, 1.0);
}

template <BoostDistribution D>
LawPart distribution_part(const D& distribution) {
  namespace math = boost::math;
  using Value = D::value_type;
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
      .lower_tail = [=](double x) { return checked_tail(distribution, x, cdf(distribution, static_cast<Value>(x))); },
      .upper_tail =
          [=](double x) {
            return checked_tail(distribution, x, cdf(math::complement(distribution, static_cast<Value>(x))));
          }};
}

}  // namespace bartbvm::detail
