// A report's sentences say what its figures count, and when to doubt them.
#include <bartbvm/bartbvm.hpp>

#include "report/readers.hpp"
#include "support/catch.hpp"

#include <cstddef>
#include <span>
#include <vector>

namespace words_test {

namespace bb = bartbvm;
namespace models = bb::models;
using support::says;

const models::Normal normal{.known_sd = true};
const bb::DesignPrior normal_prior{{"control_mean", 0}, {"difference", 0.3}, {"sd", 1}};

struct OneOfTwoSizes {
  static bb::Interval hypothesis() { return {.lower = 0}; }
  static int most_looks() { return 5; }
  static bb::Step next(std::span<const bb::LookSeen> looks) {
    if (looks.size() == 2) return {.end = looks[1].z > 2 ? bb::Decision::success : bb::Decision::none};
    return {.size = looks.empty() ? 20 : looks[0].z > 1 ? 30 : 60};
  }
};

TEST_CASE("a policy has no planned last size, so an accrual gives it no enrolment") {
  const bb::Accrual accrual{10, 3};
  const bb::Simulation result = bb::simulate(normal, OneOfTwoSizes{}, normal_prior, {.trials = 100});
  CHECK_THROWS_WITH(result.expected_enrolment(accrual), says("with_follow_up"));
  const bb::Report report = bb::make_report(bb::Simulator(normal, {.precision = 0.05}), normal_prior,
                                            std::vector<bb::NamedRule>{{"A", OneOfTwoSizes{}}}, {.accrual = accrual});
  CHECK_THAT(report.html, says("units of time and analyses") && !says("and enrols"));
}

}  // namespace words_test
