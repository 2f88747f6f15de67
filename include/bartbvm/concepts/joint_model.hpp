// What a user's model of several effects must supply. docs/arms.md describes each member.
#pragma once

#include <bartbvm/calendar/arms.hpp>
#include <bartbvm/concepts/detail/joint_requirements.hpp>
#include <bartbvm/concepts/model.hpp>

namespace bartbvm {

// A type that says how a trial with several arms or endpoints produces data. It has a Model's Data and parameters(),
// and may have its ranges() and describe(). Effects are counted from 0.
//   effects()                          their distinct names, from 1 to max_effects
//   arms()                             an Arms
//   true_effect(truth, effect)         that effect under those values
//   accrue(data, intakes, truth, rng)  adds intakes[arm].patients to each arm, from a std::span<const Intake>
template <class M>
concept JointModel =
    detail::HasArms<M> && detail::HasData<M> && detail::HasParameters<M> && detail::HasEffectNames<M> &&
    detail::HasTrueEffectByIndex<M> && detail::has_accrue_of_data_intakes_truth_and_rng<M> &&
    detail::ranges_is_const_and_returns_intervals<M> && detail::describe_is_const_and_returns_text<M> &&
    detail::analyse_is_const_and_returns_a_joint_posterior_or_one_fit<M>;

// A JointModel that Laplace or MCMC can analyse. It has a Likelihood's members, but its effect takes an index:
// effect(p, effect) or effect(p, data, effect).
template <class M>
concept JointLikelihood = JointModel<M> && detail::LikelihoodOfEffects<M>;

// A JointLikelihood, or a JointModel with an analysis of its own in one of two forms:
//   analyse(data, rng)          returns a JointPosterior
//   analyse(data, effect, rng)  returns that effect's Fit, and is not called for an effect that is settled
template <class M>
concept JointAnalysable =
    JointModel<M> && (detail::AnalysesJointly<M> || detail::AnalysesEach<M> || detail::LikelihoodOfEffects<M>);

}  // namespace bartbvm
