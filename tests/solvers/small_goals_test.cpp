// Minimax, fixed looks and a look at every block, on an emulator of a trial whose λ is 2.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "support/quadratic.hpp"

#include <vector>

namespace small_goals_test {

namespace bb = bartbvm;
using support::near;
using support::says;

bb::OptimalDesign best(const bb::DesignGoal& goal) {
  const bb::DesignPrior prior{{"control_mean", 0}, {"difference", 0.4}, {"sd", 1}};
  const bb::EmulateOptions options{.sizes = {200}, .points = 8, .replicates = 100, .regressor = support::Quadratic{}};
  return bb::optimal_design(bb::emulate(bb::models::Normal{.known_sd = true}, prior, options), prior, goal);
}

TEST_CASE("a minimax design ends where one look would, and stops early with what that leaves") {
  // One look needs (2 (1.96 + 0.8416) / 0.4)² = 196.2 patients.
  const auto found =
      best({.assurance = 0.8, .smallest = 50, .largest = 400, .most_looks = 2, .block = 10, .minimax = true});
  CHECK(found.design.sizes.back() == 200);
  CHECK(found.evaluation.expected_size < 180);
  CHECK(bb::stopping(found.design, {.effect = 0.4, .lambda = 2}).power >= 0.8 - 1e-6);
}

TEST_CASE("fixing the looks that the free search chose gives its expected size") {
  const auto free = best({.assurance = 0.8, .smallest = 50, .largest = 400, .most_looks = 2});
  const auto fixed = best({.assurance = 0.8, .looks = free.design.sizes});
  CHECK(fixed.design.sizes == free.design.sizes);
  CHECK_THAT(fixed.evaluation.expected_size, near(free.evaluation.expected_size, 0.01));
  CHECK_THROWS_WITH(best({.assurance = 0.8, .looks = {50, 100}}), says("cannot be met by a last look at 100"));
}

TEST_CASE("a look at every block takes up to ten looks, and names the engine that takes more") {
  bb::DesignGoal goal{
      .assurance = 0.8, .smallest = 70, .largest = 280, .block = 70, .minimax = true, .continuous = true};
  CHECK(best(goal).design.sizes == std::vector{70, 140, 210});
  goal.block = 1;
  CHECK_THROWS_WITH(best(goal), says("must be at most 10") && says("Exact"));
}

}  // namespace small_goals_test
