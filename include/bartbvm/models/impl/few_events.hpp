// The template of few_events.hpp.
#pragma once

#include <bartbvm/analysis/detail/derivatives.hpp>
#include <bartbvm/analysis/detail/log_posterior.hpp>
#include <bartbvm/concepts/detail/dual.hpp>
#include <bartbvm/concepts/detail/requirements.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/models/detail/few_events.hpp>
#include <bartbvm/models/few_events.hpp>

namespace bartbvm::models {

template <Likelihood M>
Fit laplace_with_tail(const M& model, const typename M::Data& data, double fewest_events) {
  return detail::with_log_posterior("laplace", model, data, [&](detail::LogPosterior& posterior) {
    if (fewest_events >= detail::enough_events) return detail::laplace_fit(posterior);
    detail::Expansion prior(posterior.dimension());
    if constexpr (detail::HasLogPrior<M>) {
      using T = detail::Dual<2, 2>;
      detail::Differentiator<T>(posterior.dimension())
          .expand([&](Parameters<T> p) -> T { return model.log_prior(p); }, prior);
    }
    return detail::fit_with_tail(posterior, prior);
  });
}

}  // namespace bartbvm::models
