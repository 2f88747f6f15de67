// What a user's model must supply. docs/own-model.md describes each member.
// An optional member that is declared but cannot be called fails its concept: ignoring it would change the answer.
#pragma once

#include <bartbvm/concepts/detail/requirements.hpp>
#include <bartbvm/concepts/detail/timed_requirements.hpp>

#include <span>

namespace bartbvm {

// The most parameters that a Likelihood may have.
inline constexpr int max_dimension = 200;

// The parameters of an analysis. `T` behaves as a double that carries its derivatives. Call functions of it without
// their namespace, as in `using std::exp; exp(p[0])`.
template <class T>
using Parameters = std::span<const T>;

// A type that says how a trial produces data. Its members are const or static, and several threads call them at once.
//   Data                             a type, whose default value is a trial with no patients
//   parameters()                     the distinct names of the values that generate the data
//   true_effect(truth)               the effect under those values
//   accrue(data, count, truth, rng)  adds `count` patients to the data, which it takes by reference, as it does `rng`
// It may also have ranges(), effect_parameter() and describe(). A Timed model has other members in place of accrue.
template <class M>
concept Model =
    detail::HasData<M> && detail::HasParameters<M> && detail::HasTrueEffect<M> &&
    detail::HasAccrue<detail::IfByCohort<M>> && detail::HasPatient<detail::IfByPatient<M>> &&
    detail::event_times_gives_a_time_or_a_list<detail::IfByPatient<M>> && detail::HasObserve<detail::IfByPatient<M>> &&
    detail::ranges_is_const_and_returns_intervals<M> &&
    detail::effect_parameter_is_const_and_returns_a_name_or_index<M> && detail::describe_is_const_and_returns_text<M> &&
    detail::analyse_is_const_takes_data_and_rng_and_returns_a_fit<M>;

// A model whose trials run in calendar time. The library enrols, randomises and times the looks. In place of accrue:
//   calendar()                         a Calendar
//   Patient                            a type: one patient's whole course, were follow-up never to end
//   patient(arm, truth, rng)           draws one; arm 0 is control
//   event_times(patient)               the time from entry to the event, infinite for none; or a list of such times
//   observe(data, patient, follow_up)  adds to the data what is seen of the patient up to and at that time from entry
// What with_follow_up returns is Timed too.
template <class M>
concept Timed = Model<M> && detail::HasCalendar<M>;

// A model that Laplace or MCMC can analyse. The analysis has parameters of its own, best on an unbounded scale.
//   dimension                their number, from 1 to max_dimension: a constant, a field or a member function
//   log_likelihood(p, data)  a template on the T of Parameters<T>
//   effect(p)                another such template; or effect(p, data), to average it over the covariates
// Without a template log_prior(p) the prior is flat. Without start(data) the search for the mode starts at zero.
template <class M>
concept Likelihood = Model<M> && detail::HasDimension<M> && detail::HasLogLikelihood<M> && detail::HasEffect<M> &&
                     detail::log_prior_is_a_const_template_of_the_parameters<M> &&
                     detail::start_is_const_takes_data_and_returns_doubles<M>;

// A model that analyses its own data: analyse(data, rng) returns a Posterior, a FitFailure or a Fit.
template <class M>
concept Analysis = Model<M> && detail::HasAnalyse<M>;

// An Analysis or a Likelihood, spelt as a conjunction so that the compiler names the requirement that is missed.
template <class M>
concept Analysable = Model<M> && detail::has_analyse_or_const_template_log_likelihood<M> &&
                     detail::has_analyse_or_dimension<M> && detail::has_analyse_or_const_template_effect<M> &&
                     detail::log_prior_is_a_const_template_of_the_parameters<detail::UnlessOwnAnalysis<M>> &&
                     detail::start_is_const_takes_data_and_returns_doubles<detail::UnlessOwnAnalysis<M>>;

}  // namespace bartbvm
