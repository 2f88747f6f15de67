// The templates of marginal.hpp.
#pragma once

#include <bartbvm/prior/detail/distribution.hpp>
#include <bartbvm/prior/marginal.hpp>

#include <type_traits>

namespace bartbvm {

template <detail::BoostDistribution D>
Marginal::Marginal(const D& distribution)
    : Marginal(of_distribution(detail::distribution_part(distribution), detail::distribution_text(distribution))) {}

template <class Number>
  requires std::is_arithmetic_v<Number>
Marginal::Marginal(Number constant) : Marginal(of_constant(static_cast<double>(constant))) {}

}  // namespace bartbvm
