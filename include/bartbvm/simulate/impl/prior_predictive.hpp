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

// The statistic of a trial in calendar time, whose only look is at this size.
double statistic_in_time(const ParameterSpace& space, int size, Point truth, Rng& rng,
                         const std::function<double(const void* data)>& statistic);

}  // namespace detail

template <Model M, Statistic<M> S>
PriorPredictive prior_predictive(const M& model, const DesignPrior& prior, const S& statistic,
                                 const PriorPredictiveOptions& options) {
  const detail::ParameterSpace space = detail::parameter_space("prior_predictive", model);
  const auto value = [&](const void* data) {
    return static_cast<double>(std::invoke(statistic, *static_cast<const typename M::Data*>(data)));
  };
  return detail::run_predictive(space, prior, options, [&](Point truth, Rng& rng) {
    if constexpr (Timed<M>) {
      return detail::statistic_in_time(space, options.size, truth, rng, value);
    } else {
      auto data = typename M::Data();
      model.accrue(data, options.size, truth, rng);
      return value(&data);
    }
  });
}

}  // namespace bartbvm
