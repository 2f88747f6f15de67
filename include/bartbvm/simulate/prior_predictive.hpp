// What a design prior implies about the data.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/quantile.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/prior/detail/bound_prior.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <ostream>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm {

struct PriorPredictiveOptions {
  int size = 0;  // of each data set
  int draws = 10'000;
  std::uint64_t seed = 0;
  int threads = 0;
};

struct PriorPredictive {
  double mean = 0;
  double sd = 0;
  std::vector<double> values{};  // in increasing order

  double quantile(double probability) const {
    detail::check_probability("quantile", "probability", probability);
    if (values.empty()) detail::refuse("quantile", "values must not be empty");
    return detail::sorted_quantile(values, probability);
  }
};

// A number worked out from one trial's data.
template <class S, class M>
concept Statistic = requires(const S& statistic, const M::Data& data) {
  { std::invoke(statistic, data) } -> std::convertible_to<double>;
};

namespace detail {

inline PriorPredictive run_predictive(const ParameterSpace& space, const DesignPrior& prior,
                                      const PriorPredictiveOptions& options,
                                      const std::function<double(Point, Rng&)>& statistic) {
  constexpr std::string_view function = "prior_predictive";
  if (options.size < 1) reject(function, "size", options.size, "must be positive");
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
  for (const double value : result.values) result.mean += value;
  result.mean /= options.draws;
  for (const double value : result.values) result.sd += (value - result.mean) * (value - result.mean);
  result.sd = std::sqrt(result.sd / (options.draws - 1));
  return result;
}

}  // namespace detail

// Draws parameters from the prior, then a data set, and summarises statistic(data).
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

inline std::ostream& operator<<(std::ostream& out, const PriorPredictive& result) {
  using detail::significant;
  return out << "mean " << significant(result.mean) << ", sd " << significant(result.sd) << ", median "
             << significant(result.quantile(0.5)) << ", 95% from " << significant(result.quantile(0.025)) << " to "
             << significant(result.quantile(0.975)) << '\n';
}

}  // namespace bartbvm
