// What a design prior implies about the data.
#pragma once

#include <bartbvm/concepts/model.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <concepts>
#include <cstdint>
#include <functional>
#include <ostream>
#include <vector>

namespace bartbvm {

// How many data sets to draw, and how large.
struct PriorPredictiveOptions {
  int size = 0;        // of each data set; must be given
  int draws = 10'000;  // from 2 to 100,000,000
  std::uint64_t seed = 0;
  int threads = 0;  // 0 uses every core
};

// The distribution of a statistic over the design prior and the data.
struct PriorPredictive {
  double mean = 0;
  double sd = 0;
  std::vector<double> values{};  // in increasing order

  // A sample quantile, as R's default. Refuses a probability outside [0, 1], and a result with no values.
  double quantile(double probability) const;
};

// A number worked out from one trial's data: a function of M::Data, or one of its members.
template <class S, class M>
concept Statistic = requires(const S& statistic, const typename M::Data& data) {
  { std::invoke(statistic, data) } -> std::convertible_to<double>;
};

// Draws parameters from the prior, then a data set, and summarises statistic(data). Refuses a prior that does not match
// the model's parameters, an option outside its limits, and a statistic that is not finite.
template <Model M, Statistic<M> S>
PriorPredictive prior_predictive(const M& model, const DesignPrior& prior, const S& statistic,
                                 const PriorPredictiveOptions& options);

// Prints the mean, the sd, the median and the central 95%.
std::ostream& operator<<(std::ostream& out, const PriorPredictive& result);

}  // namespace bartbvm

#include <bartbvm/simulate/impl/prior_predictive.hpp>
