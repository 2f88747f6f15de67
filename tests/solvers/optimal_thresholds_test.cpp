#include <bartbvm/bartbvm.hpp>

#include "solvers/fixtures.hpp"
#include "support/catch.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>

namespace optimal_thresholds_test {

namespace bb = bartbvm;
using namespace fixtures;
using support::near;
using support::says;

const bb::Design looks{.sizes = {200, 400, 600}};
constexpr bb::Costs costs{.false_success = 20'000, .missed_effect = 5'000, .patient = 1};

// No random move of the thresholds, small or large, may lower the cost.
void check_unbeaten(const bb::Design& best, const std::function<double(const bb::Design&)>& cost) {
  const double least = cost(best);
  bb::Rng rng(6);
  for (int trial = 0; trial < 40; ++trial) {
    bb::Design moved = best;
    const auto move = [&](const bb::Threshold& from) {
      return std::clamp(from.z(), -4.0, 4.0) + rng.normal(0, trial % 2 == 0 ? 0.02 : 0.7);
    };
    for (std::size_t k = 0; k < best.sizes.size(); ++k) {
      moved.success[k] = bb::z(move(best.success[k]));
      moved.futility[k] = bb::z(std::min(move(best.futility[k]), moved.success[k].z()));
    }
    CHECK(cost(moved) >= least - 1e-6 * std::abs(least));
  }
}

TEST_CASE("backward induction finds the least cost of direct search, in either direction") {
  bb::Design mirrored = looks;
  mirrored.direction = bb::Direction::below;
  for (const bb::Design& design : {looks, mirrored}) {
    const bb::DesignPrior given = prior(design == looks ? 0.15 : -0.15);
    const bb::Design best = bb::optimal_thresholds(plain(), design, given, costs);
    CHECK_THAT(bb::evaluate(bb::prepare(plain(), given), best).expected_cost(costs), near(1432.73, 1.4));
    CHECK_THAT(best.success[0].z(), near(1.588, 0.003));
    CHECK_THAT(best.futility[1].z(), near(-0.309, 0.003));
  }
}

TEST_CASE("a trial 900 times the size, with effects a thirtieth as large, has the same thresholds") {
  const bb::Design best = bb::optimal_thresholds(plain(), {.sizes = {180'000, 360'000, 540'000}},
                                                 prior(0.15 / 30, 0.2 / 30), bb::Costs{20'000, 5'000, 1.0 / 900});
  CHECK_THAT(best.success[1].z(), near(1.218, 0.003));
  CHECK_THAT(best.futility[0].z(), near(-1.037, 0.003));
}

TEST_CASE("one look succeeds where the design prior's own posterior odds pass the ratio of the costs") {
  const double information = 400 / (lambda * lambda);
  const double needed = 0.841621233572914 * std::sqrt(information + 25);  // a posterior probability of 0.8
  const bb::Design best = bb::optimal_thresholds(plain(), {.sizes = {400}}, prior(), costs);
  CHECK_THAT(best.success[0].z(), near((needed - 0.15 * 25) / std::sqrt(information), 1e-3));
}

TEST_CASE("no nearby design costs less, with a corrected emulator, equivalence or a close look") {
  const auto check = [](const bb::Emulator& emulator, const bb::Design& design) {
    const bb::PreparedPrior ready = prepared(emulator);
    check_unbeaten(bb::optimal_thresholds(ready, design, costs),
                   [&](const bb::Design& other) { return bb::evaluate(ready, other).expected_cost(costs); });
  };
  check(sceptical(), looks);
  check(plain(), {.sizes = {300, 900}, .margin = -0.25, .direction = bb::Direction::inside, .upper_margin = 0.25});
  check(plain(), {.sizes = {200, 999, 1000}});
  check(plain(), {.sizes = {200, 600}, .success_criteria = {{.thresholds = {0.5, 0.5}, .margin = 0.1}}});
}

TEST_CASE("an analysis prior only relabels the thresholds, so the least cost is the same") {
  const bb::PreparedPrior ready = bb::prepare(sceptical(), prior());
  const bb::Design best = as_flat(bb::optimal_thresholds(ready, looks, costs));
  CHECK_THAT(bb::evaluate(bb::prepare(plain(), prior()), best).expected_cost(costs), near(1432.73, 1.4));
}

TEST_CASE("a user's loss is made least") {
  const bb::PreparedPrior ready = prepared(plain());
  const bb::Loss regret = [](double effect, bb::Decision decision, int look) {
    const double worth = 20'000 * (effect - 0.1);
    return 200.0 * (look + 1) + std::max(0.0, decision == bb::Decision::success ? -worth : worth);
  };
  const bb::Loss two_sided = [](double effect, bb::Decision decision, int look) {
    return 20.0 * look + ((decision == bb::Decision::success) == (std::abs(effect - 0.2) < 0.2) ? 0 : 1000);
  };
  for (const bb::Loss& loss : {regret, two_sided}) {
    check_unbeaten(bb::optimal_thresholds(ready, looks, loss),
                   [&](const bb::Design& other) { return *bb::evaluate(ready, other, {.loss = loss}).expected_loss; });
  }
}

TEST_CASE("lopsided costs stop at once or never, and skips can be kept") {
  const bb::PreparedPrior ready = prepared(plain());
  const bb::Costs dear{.false_success = 10, .missed_effect = 10, .patient = 1};
  CHECK_THAT(bb::evaluate(ready, bb::optimal_thresholds(ready, looks, dear)).expected_size, near(200, 1e-6));
  const bb::Costs unforgiving{.false_success = 1000, .patient = 1};
  CHECK_THAT(bb::evaluate(ready, bb::optimal_thresholds(ready, looks, unforgiving)).expected_cost(unforgiving),
             near(200, 1e-4));

  const bb::Design kept =
      bb::optimal_thresholds(ready, {.sizes = looks.sizes, .success = {1, 0.9, 0.9}}, costs, {.keep_skips = true});
  CHECK(kept.success[0].probability() == 1);
  CHECK(kept.futility.empty());
  CHECK_THROWS_WITH(bb::optimal_thresholds(ready, looks, bb::Costs{.patient = -1}), says("costs.patient = -1"));
  CHECK_THROWS_WITH(bb::optimal_thresholds(ready, looks, bb::Loss{}), says("is empty"));
}

}  // namespace optimal_thresholds_test
