// Cluster-randomised trials. Size counts clusters, and icc is the correlation of two outcomes in one cluster.
// Both analyses work on weighted cluster means, with degrees of freedom from the number of clusters.
#pragma once

#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/models/allocation.hpp>
#include <bartbvm/models/cluster_summary.hpp>
#include <bartbvm/models/detail/cluster_tail.hpp>
#include <bartbvm/models/detail/description.hpp>
#include <bartbvm/models/detail/marginal_tail.hpp>
#include <bartbvm/models/detail/normal_posterior.hpp>
#include <bartbvm/models/detail/truth.hpp>
#include <bartbvm/models/mixtures.hpp>
#include <bartbvm/models/scale.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <variant>

namespace bartbvm::models {

// The parameters are control_mean, difference, sd (of a patient's outcome, between and within clusters) and icc.
struct ClusterNormal {
  ClusterSizes cluster_sizes{};
  Allocation allocation{};
  NormalMixture control_prior{};
  NormalMixture effect_prior{};

  using Data = ClusterData;

  auto parameters() const {
    detail::check_cluster_sizes(name, cluster_sizes);
    detail::check_allocation(name, allocation);
    return std::array{"control_mean", "difference", "sd", "icc"};
  }
  auto ranges() const { return std::array{Interval{}, Interval{}, Interval{.lower = 0}, Interval{0, 1}}; }
  const char* effect_parameter() const { return "difference"; }
  double true_effect(Point truth) const { return truth[1]; }

  std::string describe() const {
    return detail::sentences(
        "A normal outcome in a cluster-randomised trial. The effect is the treated mean less the control mean. ",
        detail::cluster_sizes_in_words(cluster_sizes), allocation, " Analysis priors: control mean, ", control_prior,
        "; effect, ", effect_prior, ".");
  }

  void accrue(Data& data, int count, Point truth, Rng& rng) const {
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

  Fit analyse(const Data& data, Rng& /*rng*/) const {
    if (data.clusters[0].empty() || data.clusters[1].empty()) return FitFailure{"an arm has no clusters"};
    return detail::DifferencePosterior(detail::cluster_estimates(data, false), control_prior, effect_prior).fit();
  }

 private:
  static constexpr std::string_view name = "ClusterNormal";
};

// The parameters are those of Binary, then icc. Cluster rates are beta about the arm's, so the effect is the
// population-averaged one.
struct ClusterBinary {
  Scale scale = Scale::difference;
  bool by_arm = false;
  ClusterSizes cluster_sizes{};
  Allocation allocation{};
  NormalMixture control_prior{0, 10};  // on the rate, its logit or its logarithm, as the scale has it
  NormalMixture effect_prior{0, 10};

  using Data = ClusterData;

  auto parameters() const {
    detail::check_cluster_sizes(name, cluster_sizes);
    detail::check_allocation(name, allocation);
    return std::array{"control_rate", effect_parameter(), "icc"};
  }
  auto ranges() const { return std::array{Interval{0, 1}, layout().second_range(), Interval{0, 1}}; }
  const char* effect_parameter() const { return layout().second(); }
  double true_effect(Point truth) const { return layout().effect(truth); }

  std::string describe() const {
    return detail::sentences("A binary outcome in a cluster-randomised trial. The effect is the ", scale,
                             " of treatment against control. ", detail::cluster_sizes_in_words(cluster_sizes),
                             allocation, " Analysis priors: control rate on that scale, ", control_prior, "; effect, ",
                             effect_prior, ".");
  }

  void accrue(Data& data, int count, Point truth, Rng& rng) const {
    detail::check_cluster_sizes(name, cluster_sizes);
    detail::check_truth_length(name, truth, 3);
    const auto rates = layout().rates(name, truth);
    detail::check_probability(name, "icc", truth[2]);
    const auto added = allocation.enrol(data.enrolled, count, rng);
    for (std::size_t arm = 0; arm < 2; ++arm) {
      for (int i = 0; i < added[arm]; ++i) {
        const int size = detail::draw_cluster_size(cluster_sizes, rng);
        const double events = rng.binomial(size, cluster_rate(rates[arm], truth[2], rng));
        data.clusters[arm].push_back({size, events / size});
        data.within[arm] += events * (1 - events / size);
      }
    }
  }

  Fit analyse(const Data& data, Rng& /*rng*/) const {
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

 private:
  static constexpr std::string_view name = "ClusterBinary";

  detail::RateParameters layout() const { return {scale, by_arm}; }

  static double cluster_rate(double rate, double icc, Rng& rng) {
    if (icc < 1e-12) return rate;
    const double a = rate * (1 - icc) / icc;
    const double b = (1 - rate) * (1 - icc) / icc;
    if (a < 1e-100 || b < 1e-100) return rng.bernoulli(rate) ? 1 : 0;
    if (a < 1 || b < 1) return rng.beta(a, b);
    const double first = rng.gamma(a);  // quicker, and these cannot underflow
    return first / (first + rng.gamma(b));
  }
};

}  // namespace bartbvm::models
