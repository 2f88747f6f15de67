// The Laplace analysis: a normal posterior at the mode, carried to the effect by the delta method.
#pragma once

#include <bartbvm/concepts/model.hpp>
#include <bartbvm/concepts/posterior.hpp>

namespace bartbvm {

// The effect at the posterior mode, with its sd from the curvature there. That is exact for a normal posterior and a
// linear effect. It misses skew, so it is poor when an arm has few events.
// Data without a smooth, finite mode give a FitFailure that names the cause and a remedy. Refuses a dimension outside
// [1, max_dimension], and a start(data) of another length.
//   const Fit fit = laplace(model, data);
//   if (const auto* posterior = std::get_if<Posterior>(&fit)) std::cout << posterior->mean;
template <Likelihood M>
Fit laplace(const M& model, const typename M::Data& data);

}  // namespace bartbvm

#include <bartbvm/analysis/impl/laplace.hpp>
