// The templates of prior_predictive.hpp.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/simulate/prior_predictive.hpp>

#include <functional>
#include <utility>

namespace bartbvm {
namespace detail {

PriorPredictive run_predictive(const ParameterSpace& space, const DesignPrior& prior,
                               const PriorPredictiveOptions& options,
                               const std::function<double(Point, Rng&)>& statistic);

}  // namespace detail

template <Model M, Statistic<M> S>
PriorPredictive prior_predictive(const M& model, const DesignPrior& prior, const S& statistic,
                                 const PriorPredictiveOptions& options) {
  return detail::run_predictive(detail::parameter_space("prior_predictive", model), prior, options,
                                [&](Point truth, Rng& rng) {
                                  auto data = typename M::Data();
                                  model.accrue(data, options.size, truth, rng);
                                  return static_cast<double>(std::invoke(statistic, std::as_const(data)));
                                });
}

}  // namespace bartbvm
