// What a model may opt into, beyond being analysed. docs/engines.md describes each member.
#pragma once

#include <bartbvm/concepts/detail/ability_requirements.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/concepts/posterior.hpp>

#include <functional>

namespace bartbvm {

// The analysis whose result a predictive probability is about.
struct LastLook {
  int size = 0;
  double margin = 0;
  bool above = true;                         // whether the hypothesis is effect > margin
  double z = 0;                              // it succeeds if the hypothesis' posterior probability is above Φ(z)
  std::function<bool(const Fit&)> passes{};  // that test, for a fit of the last look's data
};

// A model whose data are the responders in one arm or two, so that Exact can enumerate its trials.
//   Data                   only `int enrolled, responses`; for two arms, two std::array<int, 2>, control first
//   response_rates(truth)  a std::array with the probability that a patient responds in each arm
//   allocation             for two arms, the models::Allocation that accrue uses
// Its analysis must draw no random numbers.
template <class M>
concept Enumerable = Analysable<M> && detail::HasResponseRates<M> && detail::data_are_only_enrolled_and_responses<M> &&
                     detail::has_one_arm_or_an_allocation<M>;

// A model that gives the true predictive probability of success, for exact_predictive(). It has either of:
//   predictive_probability(data, last, rng)  that probability, given a LastLook
//   rate_priors()                            if it is Enumerable, a std::array of each arm's models::BetaMixture
template <class M>
concept Predictive =
    Analysable<M> && (detail::HasPredictiveProbability<M> || (Enumerable<M> && detail::HasRatePriors<M>));

}  // namespace bartbvm
