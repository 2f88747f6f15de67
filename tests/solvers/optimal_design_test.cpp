#include <bartbvm/bartbvm.hpp>

#include "solvers/fixtures.hpp"
#include "support/catch.hpp"
#include "support/extremes.hpp"

#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

namespace optimal_design_test {

namespace bb = bartbvm;
using namespace fixtures;
using support::near;
using support::says;

double error_of(bb::Design design) {
  if (!design.binding) design.futility.clear();
  return bb::stopping(design, {.effect = design.margin, .lambda = lambda}).power;
}

TEST_CASE("the best one-look design is the textbook one") {
  const bb::OptimalDesign found = bb::optimal_design(
      plain(), prior(), {.power = 0.9, .effect = 0.3, .smallest = 10, .largest = 100'000, .most_looks = 1});
  CHECK(found.design.sizes == std::vector{618});  // (1.95996 + 1.28155)² × 2.3² / 0.3² = 617.6
  CHECK_THAT(found.design.success[0].z(), near(1.959964, 1e-6));
}

TEST_CASE("no two-look design on a grid has a smaller expected size than the one found") {
  const bb::PreparedPrior ready = prepared(plain(), prior().with("effect", 0.3));
  const bb::OptimalDesign found = bb::optimal_design(
      ready, {.assurance = 0.9, .smallest = 100, .largest = 1000, .most_looks = 2, .block = 50, .futility = false});
  double least = 1e9;
  for (int last = 650; last <= 900; last += 50) {
    for (int first = 100; first < last; first += 50) {
      for (int step = 1; step < 100; ++step) {
        const bb::Design design =
            bb::spend({.sizes = {first, last}}, [&](double t) { return t < 1 ? 0.00025 * step : 0.025; });
        const bb::Stopping result = bb::stopping(design, {0.3, lambda});
        if (result.power < 0.9) continue;
        least = support::least({least, result.expected_size});
      }
    }
  }
  CHECK(found.evaluation.expected_size <= least + 1e-3);
  CHECK(found.evaluation.expected_size > least - 1);
}

TEST_CASE("with costs and no constraint, the search agrees with backward induction over every timing") {
  const bb::PreparedPrior ready = prepared(plain());
  constexpr bb::Costs costs{.false_success = 20'000, .missed_effect = 5'000, .patient = 1};
  double least = 1e9;
  for (int last = 300; last <= 1200; last += 100) {
    for (int first = 100; first < last; first += 100) {
      const bb::Design best = bb::optimal_thresholds(ready, {.sizes = {first, last}}, costs);
      least = support::least({least, bb::evaluate(ready, best).expected_cost(costs)});
    }
  }
  bb::DesignGoal goal{
      .type_one_error = std::nullopt, .costs = costs, .smallest = 100, .largest = 1200, .most_looks = 2, .block = 100};
  CHECK_THAT(bb::optimal_design(ready, goal).evaluation.expected_cost(costs), near(least, 0.01));

  goal.costs.reset();
  goal.loss = [](double effect, bb::Decision decision, int look) {
    return 30.0 * look + ((decision == bb::Decision::success) == (effect > 0) ? 0 : 1000);
  };
  CHECK(bb::optimal_design(ready, goal).design.sizes.back() == 1200);  // patients are free

  goal.loss = {};
  goal.costs = costs;
  goal.costs->look = 50'000;
  CHECK(bb::optimal_design(ready, goal).design.sizes.size() == 1);
}

TEST_CASE("a large trial that can stop early is found where the best single look is tiny") {
  const bb::PreparedPrior ready = prepared(plain(), prior(0.38, 0.24));
  constexpr bb::Costs costs{.false_success = 20'000, .missed_effect = 90'000, .patient = 1};
  bb::DesignGoal goal{.type_one_error = std::nullopt, .costs = costs, .smallest = 10, .largest = 4000};
  double least = 1e9;
  for (const int first : {40, 80, 160}) {
    for (const int ratio : {3, 4, 5}) {
      const bb::Design best =
          bb::optimal_thresholds(ready, {.sizes = {first, first * ratio, first * ratio * ratio}}, costs);
      least = support::least({least, bb::evaluate(ready, best).expected_cost(costs)});
    }
  }
  CHECK(bb::optimal_design(ready, goal).evaluation.expected_cost(costs) <= least);
  goal.most_looks = 1;
  CHECK(bb::optimal_design(ready, goal).design.sizes == std::vector{10});
}

TEST_CASE("a loss that breaks even far from the margin gets its thresholds there, and no idle futility") {
  for (const double even : {0.5, -0.5}) {
    const bb::PreparedPrior ready = prepared(plain(), prior(even, 0.1));
    bb::DesignGoal goal{
        .type_one_error = std::nullopt,
        .costs = bb::Costs{.patient = 1},
        .loss = [=](double effect, bb::Decision decision,
                    int /*look*/) { return decision == bb::Decision::success ? 1e6 * (even - effect) : 0; },
        .smallest = 1500,
        .largest = 8000,
        .most_looks = 1};
    const auto total = [](const bb::OptimalDesign& found) {
      return found.evaluation.expected_loss.value_or(0) + found.evaluation.expected_size;
    };
    // One look should succeed when the estimate is above `even`, which gains φ(0) times the posterior mean's sd.
    double least = 0;
    for (int size = 1500; size <= 8000; size += 2)
      least = support::least({least, size - 1e6 * 0.398942280401433 * 0.01 / std::sqrt(0.01 + lambda * lambda / size)});
    const bb::OptimalDesign single = bb::optimal_design(ready, goal);
    CHECK_THAT(total(single), near(least, 4 * single.evaluation.error(&bb::Characteristics::expected_loss)));
    CHECK_THAT(single.design.success[0].z(), near(even * std::sqrt(single.design.sizes[0]) / lambda, 0.02));
    CHECK(single.design.futility.empty());

    // Without a limit on the type I error, the margin only relabels the thresholds.
    goal.most_looks = 2;
    const bb::OptimalDesign far = bb::optimal_design(ready, goal);
    CHECK(far.design.futility.back().probability() == 0);
    goal.margin = even;
    CHECK_THAT(total(far), near(total(bb::optimal_design(ready, goal)), 1));
  }
}

TEST_CASE("a design keeps every constraint of a random goal, and beats one look") {
  bb::Rng rng(8);
  for (int trial = 0; trial < 12; ++trial) {
    const double mean = 0.2 + 0.2 * rng.uniform();
    const bb::PreparedPrior ready = prepared(plain(), prior(mean, 0.05));
    bb::DesignGoal goal{.type_one_error = 0.01 + 0.04 * rng.uniform(),
                        .assurance = 0.7,
                        .power = 0.7 + 0.29 * rng.uniform(),
                        .effect = mean,
                        .smallest = 20 + rng.below(100),
                        .largest = 5000,
                        .most_looks = 2 + trial % 2,
                        .block = 1 + rng.below(12),
                        .least_gap = rng.below(100),
                        .early_success = trial % 4 != 1,
                        .futility = trial % 4 != 2,
                        .binding = rng.bernoulli(0.5)};
    const bb::Design design = bb::optimal_design(ready, goal).design;
    const bb::Evaluation result = bb::evaluate(ready, design);
    CHECK(error_of(design) <= *goal.type_one_error);
    CHECK(result.assurance >= 0.7);
    CHECK(bb::stopping(design, {mean, lambda}).power >= *goal.power);
    for (std::size_t k = 0; k < design.sizes.size(); ++k) {
      CHECK(design.sizes[k] % goal.block == 0);
      CHECK(design.sizes[k] >= (k == 0 ? goal.smallest : design.sizes[k - 1] + goal.least_gap));
      if (!goal.early_success && k + 1 < design.sizes.size()) CHECK(result.success[k] == 0);
      if (!goal.futility) CHECK(result.futility[k] == 0);
    }
    goal.most_looks = 1;
    CHECK(result.expected_size < bb::optimal_design(ready, goal).evaluation.expected_size);
  }
}

TEST_CASE("a design scales with the effect to sizes over 100,000, and mirrors") {
  bb::DesignGoal goal{.power = 0.8, .effect = 0.3, .smallest = 10, .largest = 10'000'000, .most_looks = 2};
  const bb::OptimalDesign small = bb::optimal_design(prepared(plain(), prior(0.3, 0.1)), goal);
  goal.effect = -0.01;
  goal.direction = bb::Direction::below;
  const bb::OptimalDesign huge = bb::optimal_design(prepared(plain(), prior(-0.01, 0.1 / 30)), goal);
  CHECK_THAT(huge.evaluation.expected_size / 900, near(small.evaluation.expected_size, 0.1));
}

TEST_CASE("an equivalence design keeps its type I error at both margins") {
  const bb::Design design =
      bb::optimal_design(prepared(plain(), prior(0.02, 0.05)), {.type_one_error = 0.05,
                                                                .assurance = 0.8,
                                                                .smallest = 200,
                                                                .largest = 3000,
                                                                .most_looks = 2,
                                                                .margin = -0.25,
                                                                .direction = bb::Direction::inside,
                                                                .upper_margin = 0.25})
          .design;
  for (const double margin : {-0.25, 0.25}) CHECK_THAT(bb::stopping(design, {margin, lambda}).power, near(0.05, 1e-5));
}

TEST_CASE("with a further criterion, two looks can reach a power that one cannot") {
  // One look at 400 has a posterior mean above 0.3 with the probability Φ(0.05 × 20 / 2.3) = 0.668.
  bb::DesignGoal goal{.power = 0.72,
                      .effect = 0.35,
                      .smallest = 100,
                      .largest = 400,
                      .most_looks = 2,
                      .success_criteria = {{.thresholds = {0.5}, .margin = 0.3}}};
  const bb::PreparedPrior ready = prepared(plain());
  const bb::Design design = bb::optimal_design(ready, goal).design;
  CHECK(bb::stopping(design, {0.35, lambda}).power >= 0.72);
  CHECK(error_of(design) <= 0.025);
  goal.power = 0.9;
  CHECK_THROWS_WITH(bb::optimal_design(ready, goal), says("one look gives at most 0.668"));
}

TEST_CASE("with a corrected emulator, the type I error is kept at the worst point of a region") {
  const bb::DesignGoal goal{
      .assurance = 0.7, .region = {{"nuisance", {0.95, 1.35}}}, .smallest = 200, .largest = 800, .most_looks = 2};
  const bb::OptimalDesign found = bb::optimal_design(sceptical(), prior(0.3, 0.05), goal);
  CHECK(found.type_one_error.worst.at(0).value == 0.95);
  CHECK_THAT(sceptical_power(found.design, 0, 0.95), near(0.025, 0.002));
  CHECK_THAT(support::printed(found), says("worst at nuisance = 0.95"));
  CHECK_THROWS_WITH(bb::optimal_design(prepared(sceptical()), goal), says("not a prepared prior"));
}

// A prior as strong as 400 patients, and centred on an effect of 1.5.
struct Enthusiast : support::KnownSd {
  // NOLINTNEXTLINE(bugprone-derived-method-shadowing-base-method): models are not polymorphic
  bb::Posterior analyse(const Data& data, bb::Rng& /*rng*/) const {
    const double each = data.each + 200;
    return {(data.sum[1] + 200 * 1.5) / each, data.sd * std::sqrt(2 / each)};
  }
};

TEST_CASE("the type I error is kept where an analysis prior alone gives a huge z value") {
  const bb::Emulator emulator = corrected(Enthusiast{}, {200, 900}, 4000, {1.1, 1.2});
  const bb::PreparedPrior ready = prepared(emulator, prior(0.3, 0.05));
  const bb::DesignGoal goal{.power = 0.9, .effect = 0.3, .smallest = 200, .largest = 900, .most_looks = 2};
  const bb::OptimalDesign found = bb::optimal_design(ready, goal);
  // The prior only relabels the estimate, so the best design is the flat analysis' with other thresholds.
  const bb::OptimalDesign flat = bb::optimal_design(prepared(plain(), prior(0.3, 0.05)), goal);
  CHECK(found.design.success[0].z() > 8);
  CHECK_THAT(found.evaluation.expected_size, near(flat.evaluation.expected_size, 10));
  bb::Design relabelled = found.design;
  for (bb::Thresholds* list : {&relabelled.success, &relabelled.futility}) {
    for (std::size_t k = 0; k < list->size(); ++k) {
      const double size = relabelled.sizes[k];
      (*list)[k] = bb::z(((*list)[k].z() * std::sqrt(size + 400) - 400 * 1.5 / lambda) / std::sqrt(size));
    }
  }
  CHECK_THAT(error_of(relabelled), near(0.025, 0.003));
}

TEST_CASE("along the frontier, more assurance costs more patients") {
  const bb::Frontier found = bb::frontier(plain(), prior(), {.smallest = 100, .largest = 900, .most_looks = 2});
  REQUIRE(found.points.size() == 8);
  for (std::size_t i = 1; i < 8; ++i) {
    CHECK(found.points[i].evaluation.assurance > found.points[i - 1].evaluation.assurance);
    CHECK(found.points[i].evaluation.expected_size > found.points[i - 1].evaluation.expected_size);
    CHECK(error_of(found.points[i].design) <= 0.025);
  }
  CHECK_THAT(support::printed(found), says("looks at"));
}

TEST_CASE("an infeasible goal is refused with the constraint that binds") {
  const bb::PreparedPrior ready = prepared(plain());
  const auto search = [&](const bb::DesignGoal& goal) { return bb::optimal_design(ready, goal); };
  CHECK_THROWS_WITH(search({.assurance = 0.6, .smallest = 100, .largest = 500}),
                    says("assurance = 0.6 cannot be met within largest = 500 at type_one_error = 0.025"));
  CHECK_THROWS_WITH(search({.assurance = 0.8, .smallest = 100, .largest = 500}),
                    says("assurance = 0.8 is out of reach: as the size grows it tends to the limit 0.77"));
  CHECK_THROWS_WITH(search({.assurance = 0.3, .power = 0.9, .effect = 0.1, .smallest = 100, .largest = 500}),
                    says("power = 0.9 cannot be met within largest = 500"));
  CHECK_THROWS_WITH(search({.assurance = 0.3, .smallest = 100, .largest = 102, .least_looks = 3}), says("must fit"));
  CHECK_THROWS_WITH(search({.smallest = 100, .largest = 500}), says("must give an assurance, a power"));
  CHECK_THROWS_WITH(search({.power = 0.8, .smallest = 100, .largest = 500}), says("given together"));
  CHECK_THROWS_WITH(search({.power = 0.8, .effect = -1, .smallest = 100, .largest = 500}), says("effect = -1"));
  CHECK_THROWS_WITH(search({.assurance = 0.3}), says("smallest = 0"));
  CHECK_THROWS_WITH(bb::frontier(ready, {.smallest = 100, .largest = 500}, {0.3, 2}), says("assurances[1] = 2"));
}

}  // namespace optimal_design_test
