// The analyses of a model with several effects.
#pragma once

#include <bartbvm/analysis/mcmc.hpp>
#include <bartbvm/concepts/joint_model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/random.hpp>

namespace bartbvm {

namespace detail {
template <class M>
class JointMcmc;
}  // namespace detail

// The effects at the posterior mode, with their sds and correlations by the delta method. It fails and refuses as
// `laplace` does for one effect.
template <JointLikelihood M>
JointPosterior laplace(const M& model, const typename M::Data& data);

// Analyses one trial's data as training and `simulate` do: by the model's own analyse, or else by `laplace`. Refuses an
// analysis that gives another number of fits than there are effects.
template <JointAnalysable M>
JointPosterior analyse(const M& model, const typename M::Data& data, Rng& rng);

// A copy of the model whose effects are all read from one run of MCMC. Each is judged as `sample_posterior` judges its
// one effect. Refuses options outside their limits.
template <JointLikelihood M>
detail::JointMcmc<M> with_analysis(M model, const Mcmc& options);

}  // namespace bartbvm

#include <bartbvm/analysis/impl/joint_analysis.hpp>
