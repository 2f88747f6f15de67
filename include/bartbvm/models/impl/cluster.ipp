// The bodies of cluster.hpp.
#pragma once

#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/models/cluster.hpp>
#include <bartbvm/models/detail/cluster_estimates.hpp>
#include <bartbvm/models/detail/cluster_tail.hpp>
#include <bartbvm/models/detail/few_events.hpp>
#include <bartbvm/models/detail/normal_posterior.hpp>
#include <bartbvm/models/detail/rate_parameters.hpp>
#include <bartbvm/models/detail/truth.hpp>
#include <bartbvm/models/messages.hpp>
#include <bartbvm/models/scale.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <variant>

namespace bartbvm::detail {

// A cluster's own rate: a beta draw with this mean, whose spread gives this ICC.
inline double cluster_rate(double rate, double icc, Rng& rng) {
  if (icc < 1e-12) return rate;
  const double a = rate * (1 - icc) / icc;
  const double b = (1 - rate) * (1 - icc) / icc;
  if (a < 1e-100 || b < 1e-100) return rng.bernoulli(rate) ? 1 : 0;
  if (a < 1 || b < 1) return rng.beta(a, b);
  const double first = rng.gamma(a);  // quicker, and these cannot underflow
  return first / (first + rng.gamma(b));
}

}  // namespace bartbvm::detail

namespace bartbvm::models {

BARTBVM_INLINE std::array<const char*, 4> ClusterNormal::parameters() const {
  detail::check_cluster_sizes(name, cluster_sizes);
  allocation.check(name);
  return {"control_mean", "difference", "sd", "icc"};
}

BARTBVM_INLINE std::array<Interval, 4> ClusterNormal::ranges() const {
  return {Interval{}, Interval{}, Interval{.lower = 0}, Interval{0, 1}};
}

BARTBVM_INLINE std::string ClusterNormal::describe() const {
  return in_words(
      "A normal outcome in a cluster-randomised trial. The effect is the treated mean less the control mean. ",
      detail::cluster_sizes_in_words(cluster_sizes), allocation, " Analysis priors: control mean, ", control_prior,
      "; effect, ", effect_prior, ".");
}

BARTBVM_INLINE void ClusterNormal::accrue(Data& data, int count, Point truth, Rng& rng) const {
  detail::check_cluster_sizes(name, cluster_sizes);
  detail::check_truth_length(name, truth, 4);
  detail::check_normal_truth(name, truth);
  const double sd = truth[2];
  const double icc = truth[3];
  detail::check_probability(name, "icc", icc);
  const auto added = allocation.enrol(data.enrolled, count, rng);
  for (std::size_t arm = 0; arm < 2; ++arm) {
    const double mean = truth[0] + (arm == 1 ? truth[1] : 0);
    double within_df = 0;
    for (int i = 0; i < added[arm]; ++i) {
      const int size = detail::draw_cluster_size(cluster_sizes, rng);
      data.clusters[arm].push_back({size, rng.normal(mean, sd * std::sqrt(icc + (1 - icc) / size))});
      within_df += size - 1;
    }
    if (within_df > 0) data.within[arm] += sd * sd * (1 - icc) * rng.gamma(within_df / 2, 2);
  }
}

BARTBVM_INLINE Fit ClusterNormal::analyse(const Data& data, Rng& /*rng*/) const {
  if (data.clusters[0].empty() || data.clusters[1].empty()) return FitFailure{"an arm has no clusters"};
  return detail::DifferencePosterior(detail::cluster_estimates(data, false), control_prior, effect_prior).fit();
}

BARTBVM_INLINE std::array<const char*, 3> ClusterBinary::parameters() const {
  detail::check_cluster_sizes(name, cluster_sizes);
  allocation.check(name);
  return {"control_rate", effect_parameter(), "icc"};
}

BARTBVM_INLINE std::array<Interval, 3> ClusterBinary::ranges() const {
  return {Interval{0, 1}, detail::RateParameters{scale, by_arm}.second_range(), Interval{0, 1}};
}

BARTBVM_INLINE const char* ClusterBinary::effect_parameter() const {
  return detail::RateParameters{scale, by_arm}.second();
}

BARTBVM_INLINE double ClusterBinary::true_effect(Point truth) const {
  return detail::RateParameters{scale, by_arm}.effect(truth);
}

BARTBVM_INLINE std::string ClusterBinary::describe() const {
  return in_words("A binary outcome in a cluster-randomised trial. The effect is the ", scale,
                  " of treatment against control. ", detail::cluster_sizes_in_words(cluster_sizes), allocation,
                  " Analysis priors: control rate on that scale, ", control_prior, "; effect, ", effect_prior, ".");
}

BARTBVM_INLINE void ClusterBinary::accrue(Data& data, int count, Point truth, Rng& rng) const {
  detail::check_cluster_sizes(name, cluster_sizes);
  detail::check_truth_length(name, truth, 3);
  const auto rates = detail::RateParameters{scale, by_arm}.rates(name, truth);
  detail::check_probability(name, "icc", truth[2]);
  const auto added = allocation.enrol(data.enrolled, count, rng);
  for (std::size_t arm = 0; arm < 2; ++arm) {
    for (int i = 0; i < added[arm]; ++i) {
      const int size = detail::draw_cluster_size(cluster_sizes, rng);
      const double events = rng.binomial(size, detail::cluster_rate(rates[arm], truth[2], rng));
      data.clusters[arm].push_back({size, events / size});
      data.within[arm] += events * (1 - events / size);
    }
  }
}

BARTBVM_INLINE Fit ClusterBinary::analyse(const Data& data, Rng& /*rng*/) const {
  if (data.clusters[0].empty() || data.clusters[1].empty()) return FitFailure{"an arm has no clusters"};
  detail::ArmEstimates estimates = detail::cluster_estimates(data, true);
  const auto uniform = [](double rate) { return rate == 0 || rate == 1; };
  if (uniform(estimates.value[0]) && uniform(estimates.value[1])) {
    return FitFailure{"each arm has no events or only events, so the variance between clusters is unknown"};
  }
  std::array<double, 2> events{};
  std::array<double, 2> non_events{};
  for (std::size_t arm = 0; arm < 2; ++arm) {
    // Half an event and half a non-event keep the rate inside (0, 1), and take the first-order bias from its logit.
    const double patients = 1 / estimates.variance[arm];
    events[arm] = estimates.value[arm] * patients + 0.5;
    non_events[arm] = patients + 1 - events[arm];
    const double rate = events[arm] / (patients + 1);
    if (scale != Scale::difference) estimates.value[arm] = detail::on_scale(scale, rate);
    const double slope =
        scale == Scale::difference ? 1 : 1 / (scale == Scale::log_risk_ratio ? rate : rate * (1 - rate));
    estimates.variance[arm] *= slope * slope * rate * (1 - rate);
  }
  Fit fit = detail::DifferencePosterior(estimates, control_prior, effect_prior).fit();
  auto* posterior = std::get_if<Posterior>(&fit);
  if (posterior == nullptr || scale == Scale::difference) return fit;
  double fewest = std::min(events[0], events[1]);
  if (scale == Scale::log_odds_ratio) fewest = std::min({fewest, non_events[0], non_events[1]});
  if (fewest < detail::enough_events) {
    posterior->tail = detail::ClusterTail{scale, events, non_events, estimates, control_prior, effect_prior};
  }
  return fit;
}

}  // namespace bartbvm::models
