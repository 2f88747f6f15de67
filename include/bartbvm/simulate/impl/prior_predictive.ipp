// The bodies of prior_predictive.hpp.
#pragma once

#include <bartbvm/analysis/detail/cursor.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/method/power.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/prior/detail/bound_prior.hpp>
#include <bartbvm/simulate/prior_predictive.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <ostream>
#include <string_view>
#include <vector>

namespace bartbvm {

BARTBVM_INLINE double PriorPredictive::quantile(double probability) const {
  detail::check_probability("quantile", "probability", probability);
  if (values.empty()) detail::refuse("quantile", "values must not be empty");
  return detail::sorted_quantile(values, probability);
}

namespace detail {

BARTBVM_INLINE double statistic_in_time(const ParameterSpace& space, int size, Point truth, Rng& rng,
                                        const std::function<double(const void* data)>& statistic) {
  Cursor cursor(space.timing->model->trial_data(), space.timing.get());
  cursor.begin(truth, rng, space.timing->patients_for(size));
  cursor.reach(cursor.at_size(size, true));
  return statistic(cursor.data());
}

BARTBVM_INLINE PriorPredictive run_predictive(const ParameterSpace& space, const DesignPrior& prior,
                                              const PriorPredictiveOptions& options,
                                              const std::function<double(Point, Rng&)>& statistic) {
  constexpr std::string_view function = "prior_predictive";
  if (options.size < 1) reject(function, "size", options.size, "must be positive");
  check_look_in_time(function, space, "size", options.size);
  check_count(function, "draws", options.draws, 2, 100'000'000);
  check_threads(function, options.threads);
  const BoundPrior bound(function, prior, space);
  PriorPredictive result{.values = std::vector<double>(static_cast<std::size_t>(options.draws))};
  parallel_for(result.values.size(), options.threads, [&](std::size_t i) {
    Rng rng(seed_for(Purpose::prediction, options.seed), i);
    std::vector<double> point(space.names.size());
    bound.draw(rng, point);
    const double value = statistic(point, rng);
    if (!std::isfinite(value))
      reject(function, "the statistic", value, "must be finite (at " + space.describe(point) + ")");
    result.values[i] = value;
  });
  std::ranges::sort(result.values);
  result.mean = average(result.values);
  result.sd = std::sqrt(sum_of_squares(less_average(result.values)) / (options.draws - 1));
  return result;
}

}  // namespace detail

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const PriorPredictive& result) {
  using detail::significant;
  return out << "mean " << significant(result.mean) << ", sd " << significant(result.sd) << ", median "
             << significant(result.quantile(0.5)) << ", 95% from " << significant(result.quantile(0.025)) << " to "
             << significant(result.quantile(0.975)) << '\n';
}

}  // namespace bartbvm
