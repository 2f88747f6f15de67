#include <bartbvm/bartbvm.hpp>
#include <bartbvm/models/detail/cluster_estimates.hpp>

#include "support/catch.hpp"
#include "trials.hpp"

#include <cmath>

namespace cluster_test {

namespace bb = bartbvm;
using bb::models::ClusterBinary;
using bb::models::ClusterNormal;
using bb::models::ClusterSizes;
using bb::models::Scale;
using support::near;
using support::says;

TEST_CASE("equal clusters give the t test on their means") {
  const ClusterNormal::Data data{.clusters = {{{{10, 1}, {10, 2}, {10, 3}}, {{10, 2}, {10, 4}, {10, 6}}}},
                                 .within = {30, 30}};
  const auto posterior = trials::posterior(ClusterNormal{}, data);
  CHECK_THAT(posterior.mean, near(2, 1e-14));
  CHECK_THAT(posterior.sd, near(std::sqrt(10.0 / 4 * 2 / 3 * 4 / 2), 1e-13));
}

TEST_CASE("cluster intervals cover at any ICC, 0 included") {
  const ClusterSizes unequal{.mean = 25, .cv = 0.7};
  for (const double icc : {0.0, 0.05, 0.4}) {
    CAPTURE(icc);
    CHECK_THAT(trials::coverage(ClusterNormal{.cluster_sizes = unequal}, {1, 0.5, 2, icc}, {8, 12}, 10'000),
               near(0.9, 0.012));
    for (const Scale scale : {Scale::difference, Scale::log_odds_ratio, Scale::log_risk_ratio}) {
      const ClusterBinary model{.scale = scale, .cluster_sizes = unequal};
      // Approximate, and with so few clusters the half events make it a little cautious.
      CHECK_THAT(trials::coverage(model, {0.3, 0.1, icc}, {12, 18}, 4000), near(0.908, 0.022));
    }
  }
}

TEST_CASE("cluster sizes have the mean and spread asked for") {
  bb::Rng rng(1);
  const auto check = [&](const ClusterSizes& sizes, double mean, double sd) {
    double sum = 0;
    double squares = 0;
    for (int i = 0; i < 50'000; ++i) {
      const double size = bb::detail::draw_cluster_size(sizes, rng);
      sum += size / 50'000;
      squares += (size - mean) * (size - mean) / 50'000;
    }
    CHECK_THAT(sum, near(mean, 0.02 * sd + 1e-9));
    CHECK_THAT(std::sqrt(squares), near(sd, 0.02 * sd));
  };
  check({}, 20, 0);
  check({.mean = 2.5}, 2.5, 0.5);
  check({.mean = 30, .cv = 0.8}, 30, 24);
  check({.values = {10, 50}}, 30, 20);
}

TEST_CASE("degenerate cluster data give a result or a failure") {
  const ClusterBinary odds{.scale = Scale::log_odds_ratio, .by_arm = true};
  for (const double rate : {0.0, 1.0}) {
    CHECK(trials::fails(odds, trials::draw(odds, {rate, rate, 0.1}, 20)));
    const auto posterior = trials::posterior(odds, trials::draw(odds, {rate, 0.5, 0.1}, 20));
    CHECK_THAT(posterior.tail(0), near(1 - rate, 0.05));
  }
  CHECK_FALSE(trials::fails(odds, trials::draw(odds, {0.5, 0.5, 1}, 60)));
  const ClusterNormal singletons{.cluster_sizes = {.mean = 1}};
  CHECK_FALSE(trials::fails(singletons, trials::draw(singletons, {0, 0, 1, 0}, 20)));
  CHECK_FALSE(trials::fails(ClusterNormal{}, trials::draw(ClusterNormal{}, {0, 0, 1, 1}, 20)));
  for (const int size : {0, 1, 2, 4})
    CHECK(trials::fails(ClusterNormal{}, trials::draw(ClusterNormal{}, {0, 0, 1, 0}, size)));
  const ClusterBinary::Data tied{.clusters = {{{{10, 0.3}, {10, 0.3}, {20, 0.3}}, {{10, 0.1}, {30, 0.1}, {10, 0.1}}}},
                                 .within = {8.4, 4.5}};
  CHECK(trials::fails(ClusterBinary{}, tied));
}

TEST_CASE("bad cluster input is refused") {
  CHECK_THROWS_WITH(trials::draw(ClusterNormal{}, {0, 0, 1, -0.1}, 10), says("icc = -0.1"));
  CHECK_THROWS_WITH(ClusterNormal{.cluster_sizes = {.mean = 0}}.parameters(), says("cluster_sizes.mean = 0"));
  CHECK_THROWS_WITH(ClusterBinary{.cluster_sizes = {.values = {0}}}.parameters(), says("cluster_sizes.values = 0"));
}

}  // namespace cluster_test
