#include <bartbvm/bart/detail/chain.hpp>
#include <bartbvm/bart/detail/forest.hpp>
#include <bartbvm/bart/detail/lanes.hpp>
#include <bartbvm/bart/detail/sampling.hpp>
#include <bartbvm/bart/detail/summaries.hpp>
#include <bartbvm/bartbvm.hpp>

#include "bart/joint_distribution.hpp"
#include "support/catch.hpp"
#include "support/extremes.hpp"

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace sampler_test {

namespace detail = bartbvm::detail;
using support::near;

TEST_CASE("The sampler leaves the joint distribution of parameters and data unchanged") {
  const auto verdict = joint_distribution::run(4000, 15);
  INFO(verdict.statistic);
  CHECK(verdict.z < 3.8);
}

TEST_CASE("The joint-distribution test catches a wrong acceptance ratio") {
  auto wrong_trees = joint_distribution::true_prior;
  wrong_trees.root_split = 0.8;
  CHECK(joint_distribution::run(1000, 15, wrong_trees).z > 5);
  auto wrong_bandwidths = joint_distribution::true_prior;
  wrong_bandwidths.mean_bandwidth = 0.14;
  CHECK(joint_distribution::run(1000, 15, wrong_bandwidths).z > 5);
}

TEST_CASE("Tree proposals, accepted by their ratio alone, sample the prior") {
  bartbvm::Rng rng(1);
  const std::vector<double> shares{1.0};
  detail::TreeShape tree{detail::TreeNode{}};
  const int steps = 1'000'000;
  double stumps = 0, single_splits = 0, left_splits = 0, cuts_above = 0;
  for (int step = 0; step < steps; ++step) {
    detail::TreeShape proposed = tree;
    const double ratio = detail::TreeProposals(0.95, shares, rng).any(proposed);
    if (rng.uniform() < ratio) tree = proposed;
    stumps += tree.size() == 1 ? 1 : 0;
    single_splits += tree.size() == 3 ? 1 : 0;
    if (tree.size() > 1 && tree[1].splits()) {
      ++left_splits;
      cuts_above += tree[0].cut;
    }
  }
  CHECK_THAT(stumps / steps, near(0.05, 0.002));
  CHECK_THAT(single_splits / steps, near(0.95 * std::pow(1 - 0.95 / 4, 2), 0.004));
  CHECK_THAT(cuts_above / left_splits, near(0.5, 0.004));
}

TEST_CASE("Moving cuts alone keeps their prior where one narrows another") {
  // The root's cut is uniform, and its left child's uniform below it. Without the ratio the means are 2/3 and 1/3.
  bartbvm::Rng rng(1);
  const std::vector<double> shares{1.0};
  detail::TreeShape tree{{0, 0, 0.5}, {0, 1, 0.25}, {-1, 2, 0}, {-1, 2, 0}, {-1, 1, 0}};
  const int steps = 1'000'000;
  double root = 0, child = 0;
  for (int step = 0; step < steps; ++step) {
    detail::TreeShape proposed = tree;
    const double ratio = detail::TreeProposals(0.95, shares, rng).move_cut(proposed);
    if (rng.uniform() < ratio) tree = proposed;
    root += tree[0].cut / steps;
    child += tree[1].cut / steps;
  }
  CHECK_THAT(root, near(0.5, 0.03));
  CHECK_THAT(child, near(0.25, 0.02));
}

TEST_CASE("A gate is the logistic function") {
  const auto limit = detail::gate_limit<detail::DoubleLanes, double>();
  const detail::DoubleLanes x[detail::gate_batch]{};
  detail::DoubleLanes gates[detail::gate_batch];
  double worst = 0;
  for (int step = -40'000; step <= 40'000; ++step) {
    detail::open_gates(x, step / 1000.0, 1.0, limit, gates);
    const double gate = detail::lane_sum(gates[0]) / detail::double_lanes;
    worst = support::largest({worst, std::abs(gate - 1 / (1 + std::exp2(step / 1000.0)))});
  }
  CHECK(worst < 2e-7);
}

TEST_CASE("A stored forest gives what its trees give by recursion") {
  using joint_distribution::rows;
  bartbvm::Rng rng(2);
  detail::ForestValues values{.scale = 1, .knot_counts = {2, 2}, .knots = {0, 1, 0, 1}, .levels = {0, 1, 0, 1}};
  std::vector<detail::ChainState> states;
  for (int draw = 0; draw < 1000; ++draw) {
    auto& state = states.emplace_back(joint_distribution::draw_state(rng));
    state.trend = {0, 0, 0};
    for (auto& tree : state.trees) {
      for (double& value : tree.values) value = rng.normal();
    }
    detail::append_draw(state, {0, 1}, values);
  }
  REQUIRE(std::ranges::max(values.places) >= 5);
  Eigen::MatrixXd x(5, 2);
  std::ranges::copy(joint_distribution::inputs[0], &x(0, 0));
  std::ranges::copy(joint_distribution::inputs[1], &x(0, 1));
  const Eigen::MatrixXd draws = detail::Forest(values).draws(x, 1);
  double worst = 0;
  for (std::size_t i = 0; i < rows * states.size(); ++i) {
    const double exact =
        joint_distribution::fitted(states[i / rows], i % rows) / joint_distribution::root_weights[i % rows];
    worst = support::largest({worst, std::abs(draws(static_cast<Eigen::Index>(i)) - exact)});
  }
  CHECK(worst < 2e-5);
}

TEST_CASE("Split R-hat follows its formula, and sees drift within one chain") {
  Eigen::MatrixXd draws(1, 8);
  draws << 0, 2, 1, 3, 4, 6, 5, 7;  // halves of variance 2, whose means 1, 2, 5, 6 have variance 17/3
  CHECK_THAT(detail::split_r_hat(draws, 2), near(std::sqrt((0.5 * 2 + 17.0 / 3) / 2), 1e-12));
  CHECK_THAT(detail::split_r_hat(draws, 1), near(std::sqrt((0.75 * 5 / 3 + 8) / (5.0 / 3)), 1e-12));
  CHECK(std::isinf(detail::split_r_hat(draws, 4)));
}

}  // namespace sampler_test
