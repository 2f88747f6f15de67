// What a user's model must supply. docs/own-model.md describes each member.
// An optional member that is declared but cannot be called fails its concept: ignoring it would change the answer.
#pragma once

#include <bartbvm/concepts/detail/requirements.hpp>

namespace bartbvm {

// The most parameters that a Likelihood may have.
inline constexpr int max_dimension = 200;

// How a trial produces data. Optional: ranges(), effect_parameter(), describe().
template <class M>
concept Model =
    detail::HasData<M> && detail::HasParameters<M> && detail::HasTrueEffect<M> && detail::HasAccrue<M> &&
    detail::ranges_is_const_and_returns_intervals<M> &&
    detail::effect_parameter_is_const_and_returns_a_name_or_index<M> && detail::describe_is_const_and_returns_text<M> &&
    detail::analyse_is_const_takes_data_and_rng_and_returns_a_fit<M>;

// A model that Laplace or MCMC can analyse. Optional: log_prior(p), start(data).
template <class M>
concept Likelihood = Model<M> && detail::HasDimension<M> && detail::HasLogLikelihood<M> && detail::HasEffect<M> &&
                     detail::log_prior_is_a_const_template_of_the_parameters<M> &&
                     detail::start_is_const_takes_data_and_returns_doubles<M>;

// A model that analyses its own data.
template <class M>
concept Analysis = Model<M> && detail::HasAnalyse<M>;

// An Analysis or a Likelihood, spelt as a conjunction so that the compiler names the requirement that is missed.
template <class M>
concept Analysable = Model<M> && detail::has_analyse_or_const_template_log_likelihood<M> &&
                     detail::has_analyse_or_dimension<M> && detail::has_analyse_or_const_template_effect<M> &&
                     detail::log_prior_is_a_const_template_of_the_parameters<detail::UnlessOwnAnalysis<M>> &&
                     detail::start_is_const_takes_data_and_returns_doubles<detail::UnlessOwnAnalysis<M>>;

}  // namespace bartbvm
