#include <bartbvm/bart/detail/backfitting.hpp>
#include <bartbvm/bart/detail/chain.hpp>
#include <bartbvm/bart/detail/forest.hpp>
#include <bartbvm/bart/detail/lanes.hpp>
#include <bartbvm/bart/detail/sampling.hpp>
#include <bartbvm/bart/detail/steps.hpp>
#include <bartbvm/bart/detail/summaries.hpp>
#include <bartbvm/bartbvm.hpp>

#include "bart/joint_distribution.hpp"
#include "support/catch.hpp"
#include "support/extremes.hpp"

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

namespace sampler_test {

namespace detail = bartbvm::detail;
using support::near;

constexpr std::array samplers{&joint_distribution::run<detail::PlainBackfitter>,
                              &joint_distribution::run<detail::BriskBackfitter>};

TEST_CASE("Each sampler leaves the joint distribution of parameters and data unchanged") {
  for (std::size_t k = 0; k < samplers.size(); ++k) {
    const auto verdict = samplers[k](4000, 15, joint_distribution::true_prior);
    INFO("sampler " << k << ": " << verdict.statistic);
    CHECK(verdict.z < 3.8);
  }
}

TEST_CASE("The joint-distribution test catches a wrong acceptance ratio") {
  auto wrong_trees = joint_distribution::true_prior;
  wrong_trees.root_split = 0.8;
  auto wrong_bandwidths = joint_distribution::true_prior;
  wrong_bandwidths.mean_bandwidth = 0.14;
  for (const auto run : samplers) {
    CHECK(run(1000, 15, wrong_trees).z > 5);
    CHECK(run(1000, 15, wrong_bandwidths).z > 5);
  }
}

TEST_CASE("Tree proposals, accepted by their ratio alone, sample the prior") {
  const auto propose = GENERATE(&detail::TreeProposals::any, &detail::TreeProposals::any_at_any_depth);
  bartbvm::Rng rng(1);
  const std::vector<double> shares{1.0};
  detail::TreeShape tree{detail::TreeNode{}};
  const int steps = 1'000'000;
  double stumps = 0, single_splits = 0, left_splits = 0, cuts_above = 0;
  for (int step = 0; step < steps; ++step) {
    detail::TreeShape proposed = tree;
    const double ratio = (detail::TreeProposals(0.95, shares, rng).*propose)(proposed);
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

TEST_CASE("Regrafting alone visits the arrangements of three splits as often as the prior does") {
  // On three inputs no cut narrows another. There is one balanced shape, and there are four chains.
  bartbvm::Rng rng(1);
  const std::vector<double> shares{1.0, 2.0, 3.0};
  detail::TreeShape tree{{0, 0, 0.5}, {1, 1, 0.5}, {-1, 2, 0}, {-1, 2, 0}, {2, 1, 0.5}, {-1, 2, 0}, {-1, 2, 0}};
  const int steps = 200'000;
  double balanced = 0, first_on_top = 0;
  for (int step = 0; step < steps; ++step) {
    detail::TreeShape proposed = tree;
    const double ratio = detail::TreeProposals(0.95, shares, rng).regraft(proposed);
    if (rng.uniform() < ratio) tree = proposed;
    balanced += std::ranges::max(tree, {}, &detail::TreeNode::depth).depth == 2 ? 1 : 0;
    first_on_top += tree[0].variable == 0 ? 1 : 0;
  }
  const auto splits = [](int depth) { return 0.95 / std::pow(1 + depth, 2); };
  const double of_balanced = splits(1) * std::pow(1 - splits(2), 4);
  const double of_chain = (1 - splits(1)) * (1 - splits(2)) * splits(2) * std::pow(1 - splits(3), 2);
  CHECK_THAT(balanced / steps, near(of_balanced / (of_balanced + 4 * of_chain), 0.01));
  CHECK_THAT(first_on_top / steps, near(1.0 / 3, 0.015));
}

TEST_CASE("The regression on steps agrees with the regression on leaves") {
  const detail::ChainData data = joint_distribution::design();
  const double variance = 0.04;
  const double ridge = 0.5;
  bartbvm::Rng rng(3);
  detail::LeafRegression plain;
  detail::StepRegression first(data);
  detail::StepRegression second(data);
  std::size_t largest = 0;
  double worst = 0;
  const auto compare = [&](double a, double b) { worst = support::largest({worst, std::abs(a - b)}); };
  for (int replicate = 0; replicate < 1000; ++replicate) {
    std::vector<detail::SoftTree> trees = joint_distribution::draw_state(rng).trees;
    largest = std::max(largest, trees[1].values.size());
    for (double& value : trees[0].values) value = rng.normal();
    joint_distribution::Column response{};
    for (double& value : response) value = rng.normal(0, 0.3);
    std::vector<detail::DoubleLanes> expected;
    detail::append_lanes(expected, response);
    std::vector<detail::DoubleLanes> rows = expected;

    first.start(trees[0].shape, trees[0].bandwidth, trees[0].values, rows.data());
    detail::PartialResidual partial{.rows = rows.data(), .variance = variance, .ridge = ridge};
    std::array<double, detail::most_leaves> deviates{};
    const detail::LeafEvidence evidence = first.release(partial, trees[0].values, deviates.data());
    second.build(trees[1].shape, trees[1].bandwidth);
    plain.build(data, trees[0].shape, trees[0].bandwidth);
    const double before = plain.log_evidence(expected.data(), variance, ridge);
    plain.build(data, trees[1].shape, trees[1].bandwidth);
    compare(second.evidence(partial).log_ratio(evidence, 2, variance),
            plain.log_evidence(expected.data(), variance, ridge) - before + std::log(2.0));

    // The deviates of some values draw those values again.
    std::vector<double> again;
    first.draw_and_subtract(partial, again, [&](std::size_t leaf) { return deviates[leaf]; });
    for (std::size_t leaf = 0; leaf < again.size(); ++leaf) compare(again[leaf], trees[0].values[leaf]);
    plain.build(data, trees[0].shape, trees[0].bandwidth);
    plain.add_fit(expected.data(), -1, again);
    detail::add_multiple(rows.data(), -1, expected.data(), data.registers);
    compare(std::sqrt(detail::lane_dot(rows.data(), rows.data(), data.registers)), 0);
  }
  REQUIRE(largest > 5);
  CHECK(worst < 1e-4);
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
