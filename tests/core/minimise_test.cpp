#include <bartbvm/bartbvm.hpp>
#include <bartbvm/core/detail/minimise.hpp>

#include "support/catch.hpp"

#include <cmath>

namespace minimise_test {

using namespace bartbvm::detail;
using support::near;

Minimum least(const Programme& programme, const Numbers& start) {
  return Minimiser(programme, {{-5, 5}, {-5, 5}}).from(start);
}

TEST_CASE("the minimiser follows a curved valley, and stops at a constraint or a bound") {
  const Minimum valley = least(
      [](const Numbers& x) { return Numbers{std::pow(1 - x[0], 2) + 10 * std::pow(x[1] - x[0] * x[0], 2)}; }, {-1, 1});
  CHECK(valley.converged);
  CHECK_THAT(valley.x[0], near(1, 0.002));

  const Minimum disc =
      least([](const Numbers& x) { return Numbers{x[0] + x[1], x[0] * x[0] + x[1] * x[1] - 2}; }, {3, 0});
  CHECK(disc.converged);
  CHECK_THAT(disc.value, near(-2, 1e-6));
  CHECK_THAT(least([](const Numbers& x) { return Numbers{x[0] - x[1]}; }, {0, 0}).value, near(-10, 1e-9));
}

TEST_CASE("the minimiser reaches the tip of a thin wedge between two constraints") {
  const Minimum tip = least(
      [](const Numbers& x) { return Numbers{0.01 * x[1], x[0] - 0.001 * (x[1] - 1), -x[0] - 0.001 * (x[1] - 1)}; },
      {2, -3});
  CHECK(tip.converged);
  CHECK_THAT(tip.x[1], near(1, 1e-4));
}

TEST_CASE("a search that fails says so") {
  CHECK_FALSE(least([](const Numbers& x) { return Numbers{x[1], x[0] * x[0] + 1}; }, {1, 1}).converged);
  CHECK_FALSE(least([](const Numbers& x) { return Numbers{x[1], 1 - x[0], x[0] + 1}; }, {0, 0}).converged);
}

}  // namespace minimise_test
