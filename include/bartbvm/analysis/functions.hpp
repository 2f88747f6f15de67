// Functions for likelihoods that <cmath> lacks. Each takes a double or a likelihood's `T`.
#pragma once

#include <bartbvm/concepts/detail/dual_functions.hpp>

namespace bartbvm {

// The number itself, so that a template may call value_of on a double too.
double value_of(double x);

// The number without its derivatives: for a branch or a message, never for a term of the likelihood.
template <detail::autodiff::AnyDual T>
double value_of(const T& x);

// The probability whose log odds are x: 1 / (1 + exp(-x)).
double inv_logit(double x);

// 1 / (1 + exp(-x)) with its derivatives, which stay finite however large x is.
template <detail::autodiff::AnyDual T>
T inv_logit(const T& x);

// log(1 + exp(x)), without overflow. A response y with log odds x has the log likelihood y x - log1p_exp(x).
double log1p_exp(double x);

// log(1 + exp(x)) with its derivatives, without overflow.
template <detail::autodiff::AnyDual T>
T log1p_exp(const T& x);

}  // namespace bartbvm

#include <bartbvm/analysis/impl/functions.hpp>
