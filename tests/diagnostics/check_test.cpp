#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "support/quadratic.hpp"
#include "support/scripted.hpp"

#include <cmath>

namespace check_test {

namespace bb = bartbvm;
using support::near;
using support::says;
using support::Scripted;

const bb::Design design{.sizes = {100, 200, 300}, .success = {0.99, 0.98, 0.95}, .futility = {0.3, 0.5, 0}};

TEST_CASE("check gives a verdict that allows for Monte Carlo error") {
  const auto prior = support::normal_trial_prior();
  const auto verdict = [&](const Scripted& model, int trials) {
    const auto emulator =
        bb::emulate(model, prior, {.sizes = {100}, .replicates = 2, .regressor = support::Quadratic{}});
    return bb::check(bb::evaluate(emulator, design, prior), bb::simulate(model, design, prior, {.trials = trials}))
        .verdict;
  };
  CHECK(verdict(Scripted(), 60'000) == bb::Verdict::agrees);
  CHECK(verdict(Scripted(), 100) == bb::Verdict::undecided);
  CHECK(verdict(support::sceptical(0.15), 2000) == bb::Verdict::disagrees);
  bb::Evaluation other;
  other.design = design;
  CHECK_THROWS_WITH(bb::check(other, {}), says("same design"));
}

TEST_CASE("deviations are Monte Carlo noise when the formula holds, and large when it does not") {
  const auto chi_square = [](const Scripted& model) {
    const auto emulator =
        bb::emulate(model, support::normal_trial_prior(),
                    {.sizes = {100}, .points = 100, .replicates = 2, .regressor = support::Quadratic{}});
    const auto result = bb::deviations(bb::cross_validate(emulator), design, {.trials = 500});
    REQUIRE(result.rows.size() == 300);
    CHECK_THAT(support::printed(result), says("futility by 200"));
    double squares = 0;
    double noise = 0;
    for (const auto& row : result.rows) {
      squares += std::pow(row.predicted_success - row.simulated_success.value, 2) +
                 std::pow(row.predicted_futility - row.simulated_futility.value, 2);
      noise += std::pow(row.simulated_success.error, 2) + std::pow(row.simulated_futility.error, 2);
    }
    return squares / noise;
  };
  CHECK_THAT(chi_square(Scripted()), near(1, 0.4));
  CHECK(chi_square(support::sceptical(0.15)) > 50);
}

TEST_CASE("a result that no run made is refused") {
  const auto emulator = bb::emulate(Scripted(), support::normal_trial_prior(),
                                    {.sizes = {100}, .replicates = 2, .regressor = support::Quadratic{}});
  CHECK_THROWS_WITH(bb::deviations({emulator}, design), says("must come from cross_validate"));
  CHECK_THROWS_WITH(bb::Simulation{}.error(&bb::Characteristics::assurance), says("must come from simulate"));
}

}  // namespace check_test
