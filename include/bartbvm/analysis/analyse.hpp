// The analysis that belongs to a model.
#pragma once

#include <bartbvm/concepts/model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/random.hpp>

namespace bartbvm {

// Analyses one trial's data as training and `simulate` do: by the model's own analyse, or else by `laplace`.
// A Posterior from here has a finite mean and a positive, finite sd. Any other becomes a FitFailure.
template <Analysable M>
Fit analyse(const M& model, const typename M::Data& data, Rng& rng);

// The same, with any random numbers from a fixed seed. models::observed gives a ready-made model's data.
template <Analysable M>
Fit analyse(const M& model, const typename M::Data& data);

}  // namespace bartbvm

#include <bartbvm/analysis/impl/analyse.hpp>
