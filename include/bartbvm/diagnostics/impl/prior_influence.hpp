// The template of prior_influence.hpp.
#pragma once

#include <bartbvm/analysis/analyse.hpp>
#include <bartbvm/diagnostics/prior_influence.hpp>
#include <bartbvm/models/detail/vocabulary.hpp>

#include <concepts>
#include <type_traits>

namespace bartbvm {

namespace detail {

template <class Prior>
concept NormalOrMixture = OneOf<std::remove_cvref_t<Prior>, models::NormalPrior, models::NormalMixture>;

template <Analysable M>
ShownPriors shown_priors(const M& model) {
  const Source<M>& source = SourceOf<M>::in(model);
  ShownPriors shown;
  if constexpr (requires { requires NormalOrMixture<decltype(source.effect_prior)>; }) {
    shown.effect = source.effect_prior;
  } else if constexpr (Likelihood<M> || Enumerable<Source<M>>) {
    shown.without_data = bartbvm::analyse(model, DataOf<M>{});  // any other analysis may not expect to see no data
  }
  // Only where the arms vary alike does the effect's variance give the control arm's.
  if constexpr (OneOf<Source<M>, models::Normal, models::ClusterNormal>) {
    shown.control = source.control_prior;
    shown.treated_share = 1.0 * source.allocation.treated / (source.allocation.treated + source.allocation.control);
  }
  if constexpr (HasRatePriors<Source<M>>) {
    for (const models::BetaMixture& own : source.rate_priors()) shown.rates.push_back(own);
  }
  return shown;
}

}  // namespace detail

template <Analysable M, Analysable V>
  requires std::same_as<typename M::Data, typename V::Data>
PriorInfluence prior_influence(const M& model, const V& vague, const DesignPrior& prior,
                               const PriorInfluenceOptions& options) {
  const detail::AnyModel real("prior_influence", model);
  return detail::measure_influence(real, detail::AnyModel("prior_influence", vague), detail::shown_priors(model), prior,
                                   options);
}

}  // namespace bartbvm
