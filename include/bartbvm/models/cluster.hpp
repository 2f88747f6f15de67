// Cluster-randomised trials. Size counts clusters, and icc is the correlation of two outcomes in one cluster.
// Both analyses work on weighted cluster means, with degrees of freedom from the number of clusters.
#pragma once

#include <bartbvm/calendar/allocation.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/models/mixtures.hpp>
#include <bartbvm/models/scale.hpp>

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::models {

// How many patients a cluster has. The models refuse a mean outside [1, 1e6], a cv outside [0, 5], a value outside
// [1, 1000000], and a cv above 0 together with values or with a mean of 1.
struct ClusterSizes {
  double mean = 20;
  double cv = 0;              // sd over mean. A size is 1 plus a gamma draw, rounded up or down so as to keep the mean.
  std::vector<int> values{};  // if given, sizes are drawn from these instead, with replacement
};

// The summary of one cluster.
struct Cluster {
  int size = 1;
  double mean = 0;  // of its patients' outcomes
};

// The data of a cluster-randomised trial. Each array has the control arm first.
struct ClusterData {
  std::array<int, 2> enrolled{};  // clusters
  std::array<std::vector<Cluster>, 2> clusters{};
  std::array<double, 2> within{};  // the squared distances of patients from their cluster's mean, summed
};

// A normal outcome, randomised by cluster. Size counts clusters. The parameters are control_mean, difference, sd (of a
// patient's outcome, between and within clusters) and icc.
struct ClusterNormal {
  ClusterSizes cluster_sizes{};
  Allocation allocation{};
  NormalMixture control_prior{};  // on the control mean; flat by default
  NormalMixture effect_prior{};   // on the difference; flat by default

  // Each cluster's size and mean.
  using Data = ClusterData;

  // control_mean, difference, sd and icc. Refuses cluster sizes or an allocation outside their limits.
  std::array<const char*, 4> parameters() const;

  // The values that each parameter may take.
  std::array<Interval, 4> ranges() const;

  // The name of the parameter that is the effect.
  const char* effect_parameter() const { return "difference"; }

  // The treated mean less the control mean.
  double true_effect(Point truth) const { return truth[1]; }

  // The trial and its analysis priors in words, for the report.
  std::string describe() const;

  // Randomises `count` more clusters, and draws their sizes and outcomes. Refuses a truth of the wrong length or that
  // is not finite, an sd that is not positive, and an icc outside [0, 1].
  void accrue(Data& data, int count, Point truth, Rng& rng) const;

  // The posterior from the weighted cluster means, which is exact in equal clusters and liberal in a few very unequal
  // ones. It fails with fewer than five clusters, an empty arm, or no variation.
  Fit analyse(const Data& data, Rng& rng) const;

 private:
  static constexpr std::string_view name = "ClusterNormal";
};

// A binary outcome, randomised by cluster. Size counts clusters. The parameters are those of Binary, then icc.
// Cluster rates are beta about the arm's, so the effect is the population-averaged one.
struct ClusterBinary {
  Scale scale = Scale::difference;
  bool by_arm = false;  // the second parameter is treated_rate, in place of the effect
  ClusterSizes cluster_sizes{};
  Allocation allocation{};
  NormalMixture control_prior{0, 10};  // on the rate, its logit or its logarithm, as the scale has it
  NormalMixture effect_prior{0, 10};

  // Each cluster's size and rate.
  using Data = ClusterData;

  // control_rate, the effect or treated_rate, and icc. Refuses cluster sizes or an allocation outside their limits.
  std::array<const char*, 3> parameters() const;

  // The values that each parameter may take.
  std::array<Interval, 3> ranges() const;

  // The name of the second parameter: the scale's, or treated_rate.
  const char* effect_parameter() const;

  // The effect on the chosen scale.
  double true_effect(Point truth) const;

  // The trial and its analysis priors in words, for the report.
  std::string describe() const;

  // Randomises `count` more clusters, and draws their sizes and outcomes. Refuses a truth of the wrong length, and one
  // that puts either rate or the icc outside [0, 1].
  void accrue(Data& data, int count, Point truth, Rng& rng) const;

  // The posterior from the weighted cluster rates. On the log scales, its tail comes from the binomial deviance when an
  // arm has few events. It fails with fewer than five clusters, an empty arm, or no variation in either arm.
  Fit analyse(const Data& data, Rng& rng) const;

 private:
  static constexpr std::string_view name = "ClusterBinary";
};

}  // namespace bartbvm::models
