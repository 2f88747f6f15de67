// What a joint design decides, on posteriors that are written down in advance.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "support/joint_trials.hpp"

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace rules_test {

namespace bb = bartbvm;
using support::near;
using support::says;
using Row = std::vector<double>;

constexpr double fails = 99;

// Each look gives each effect a z value from the script. Each arm has a quarter of the places.
struct Scripted {
  std::vector<Row> script;

  struct Data {
    std::size_t looks = 0;
  };

  static auto parameters() { return std::array{"a", "b", "c"}; }
  static auto effects() { return parameters(); }
  static bb::Arms arms() { return {.shares = {1, 1, 1, 1}}; }
  static double true_effect(bb::Point truth, int effect) { return truth[static_cast<std::size_t>(effect)]; }
  static void accrue(Data& data, std::span<const bb::Intake>, bb::Point, bb::Rng&) { ++data.looks; }

  bb::Fit analyse(const Data& data, int effect, bb::Rng&) const {
    const double z = script[data.looks - 1][static_cast<std::size_t>(effect)];
    if (z == fails) return bb::FitFailure{"scripted"};
    return bb::Posterior{.mean = z, .sd = 1};
  }
};

const bb::JointDesign usual{
    .sizes = {40, 80, 120}, .success = {bb::z(2), bb::z(2), bb::z(2)}, .futility = {0.5, 0.5, 0}};

bb::JointSimulation run(const bb::JointDesign& design, const std::vector<Row>& script, int trials = 1) {
  return bb::simulate(Scripted{script}, design, {{"a", 0}, {"b", 1}, {"c", 2}}, {.trials = trials});
}

bb::JointDesign claiming(bb::Claim claim, std::vector<int> keep = {}) {
  bb::JointDesign design = usual;
  design.claim = claim;
  design.keep = std::move(keep);
  return design;
}

Row claims(const bb::JointCharacteristics& result) {
  return {result.effects[0].assurance, result.effects[1].assurance, result.effects[2].assurance};
}

TEST_CASE("a claim on any ends the trial, and takes all that pass") {
  const auto result = run(usual, {{-1, 1, 1}, {9, 3, 2.5}, {9, 9, 9}});
  CHECK(claims(result) == Row{0, 1, 1});
  CHECK(result.success == Row{0, 1, 0});
  CHECK(result.effect("a").dropped == Row{1, 0, 0});
  CHECK(result.effect("b").chosen == 1);
  CHECK(result.best_wins == 0);
  CHECK(result.familywise_error == 0);
  CHECK(result.arm_sizes == Row{20, 10, 20, 20});
  CHECK(result.expected_size == 70);
  CHECK(result.chosen_bias->value == 2);
}

TEST_CASE("a claim on each lets an arm leave on its own success") {
  const auto result = run(claiming(bb::Claim::each), {{1, 1, 3}, {1, -1, -9}, {2.1, 9, -9}});
  CHECK(claims(result) == Row{1, 0, 1});
  CHECK(result.success == Row{1, 0, 0});
  CHECK(result.effect("a").success == Row{0, 0, 1});
  CHECK(result.best_wins == 1);
  CHECK(result.familywise_error == 1);
  CHECK(result.all_success == 0);
  CHECK(result.arm_sizes == Row{30, 30, 20, 10});
}

TEST_CASE("a claim on all needs one look, and ends on any futility") {
  const bb::JointDesign design = claiming(bb::Claim::all);
  CHECK(run(design, {{3, 3, 1}, {1, 3, 3}, {3, 1, 3}}).any_success == 0);
  CHECK(run(design, {{3, 3, 1}, {3, 3, 3}, {0, 0, 0}}).success == Row{0, 1, 0});
  const auto futile = run(design, {{3, 3, -1}, {3, 3, 3}, {3, 3, 3}});
  CHECK(futile.futility == Row{1, 0, 0});
  CHECK(futile.expected_size == 40);
}

TEST_CASE("claims in order stop at the first that does not pass") {
  const bb::JointDesign design = claiming(bb::Claim::in_order);
  CHECK(claims(run(design, {{1, 3, -1}, {3, 1, 3}, {3, 3, 3}})) == Row{1, 0, 0});
  CHECK(claims(run(design, {{1, -1, -1}, {3, 3, 1}, {3, 3, 3}})) == Row{1, 1, 0});
  CHECK(run(design, {{-1, 3, 3}, {3, 3, 3}, {3, 3, 3}}).futility == Row{1, 0, 0});
}

TEST_CASE("arms leave by rank after success and futility are judged") {
  const auto result = run(claiming(bb::Claim::each, {1, 1, 1}), {{3, 1.5, 1}, {0, 1, 9}, {0, 1, 9}});
  CHECK(claims(result) == Row{1, 0, 0});
  CHECK(result.effect("c").dropped == Row{1, 0, 0});
  CHECK(result.arm_sizes == Row{30, 10, 30, 10});

  const bb::JointDesign one = claiming(bb::Claim::any, {1, 1, 1});
  CHECK(run(one, {{fails, 0.1, fails}, {1, 1, 1}, {1, 1, 1}}).effect("b").chosen == 1);
  const auto unranked = run(one, {{fails, fails, fails}, {1, 1, 1.5}, {1, 1, 1}});
  CHECK(unranked.arm_sizes == Row{30, 20, 20, 30});
  CHECK(unranked.failed_fits == std::vector<std::int64_t>{1, 0, 0});
  CHECK_THAT(unranked.warnings.at(0).message, says("scripted"));
}

TEST_CASE("ties are broken at random") {
  const auto result = run(claiming(bb::Claim::any, {2, 1, 1}), {{1, 1, 1}, {1, 1, 1}, {1, 1, 1}}, 3000);
  for (const auto& effect : result.effects) {
    CHECK_THAT(effect.chosen, near(1.0 / 3, 0.035));
    CHECK_THAT(effect.dropped[0], near(1.0 / 3, 0.035));
  }
}

TEST_CASE("an effect may have its own thresholds, margin and direction") {
  const bb::JointDesign design{
      .sizes = {40},
      .success = {bb::z(2)},
      .effects = {
          {.name = "a", .margin = 1, .direction = bb::Direction::below},
          {.name = "c", .success = {0.9}, .margin = -2, .direction = bb::Direction::inside, .upper_margin = 2}}};
  const auto result = run(design, {{-1.1, 1.9, 0.1}});
  CHECK(claims(result) == Row{1, 0, 1});
  CHECK(result.effect("a").hypothesis_true == 1);
  CHECK(result.effect("c").false_success == 1);
  CHECK(claims(run(design, {{-0.9, 2.1, 1}})) == Row{0, 1, 0});
  CHECK_THAT(support::printed(design), says("P(a < 1)") && says("P(-2 < c < 2)"));
}

TEST_CASE("a joint design that cannot be run is refused") {
  const auto refusal = [](const bb::JointDesign& design) { return run(design, {{0, 0, 0}, {0, 0, 0}, {0, 0, 0}}); };
  CHECK_THROWS_WITH(refusal(claiming(bb::Claim::any, {1, 2, 2})), says("keep[1] = 2") && says("cannot come back"));
  CHECK_THROWS_WITH(refusal(claiming(bb::Claim::any, {2, 0, 0})), says("keep[1] = 0"));
  CHECK_THROWS_WITH(refusal(claiming(bb::Claim::any, {2, 1})), says("keep.size() = 2"));
  CHECK_THROWS_WITH(refusal(claiming(bb::Claim::all, {2, 1, 1})), says("keep must be left out"));
  CHECK_THROWS_WITH(refusal({.sizes = {4, 8}, .success = {0.9}}), says("success.size() = 1 must be 2"));
  CHECK_THROWS_WITH(refusal({.sizes = {4, 8}}), says("success.size() = 0 must be 2"));
  CHECK_THROWS_WITH(refusal({.sizes = {4}, .success = {0.9}, .effects = {{"b", {0.9, 0.9}}}}),
                    says("effects[0].success.size() = 2 must be 1"));
  CHECK_THROWS_WITH(refusal({.sizes = {4}, .success = {0.9}, .effects = {{"d"}}}), says("must be one of a, b, c"));
  CHECK_THROWS_WITH(refusal({.sizes = {4}, .success = {0.9}, .effects = {{"b"}, {"b"}}}), says("must be given once"));
  CHECK_THROWS_WITH(refusal({.sizes = {4}, .success = {0.9}, .effects = {{"b", {}, {0.95}}}}),
                    says("for b") && says("cross"));
  CHECK_THROWS_WITH(refusal({.sizes = {4, 8}, .success = {0.9, 0.9}, .futility = {bb::predictive(0.1), 0}}),
                    says("no predictive threshold"));
  CHECK_THROWS_WITH(refusal(usual).effect("d"), says("must be one of a, b, c"));
}

}  // namespace rules_test
