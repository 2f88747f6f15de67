#include <bartbvm/bartbvm.hpp>

#include "solvers/fixtures.hpp"
#include "support/catch.hpp"

#include <string>
#include <vector>

namespace compare_test {

namespace bb = bartbvm;
using namespace fixtures;
using support::near;
using support::says;

const std::vector<bb::NamedDesign> designs{{"fixed", {.sizes = {600}, .success = {0.975}}},
                                           {"staged", {.sizes = {300, 600}, .success = {0.995, 0.975}}}};

TEST_CASE("a comparison has each design under each prior") {
  const bb::Comparison comparison =
      bb::compare(plain(), designs, {{"hopeful", prior(0.3, 0.1)}, {"null", prior(), 0.0}},
                  {.costs = bb::Costs{.patient = 2}, .accrual = bb::Accrual{.rate = 10, .delay = 3}});
  const double error = lambda / std::sqrt(600);
  CHECK_THAT(comparison.at("fixed", "hopeful").assurance,
             near(cdf((0.3 - 1.959964 * error) / std::hypot(0.1, error)), 1e-4));
  CHECK_THAT(comparison.at("fixed", "null").assurance, near(0.025, 1e-9));
  CHECK_THAT(comparison.at("staged", "null").expected_size, near(600 - 0.005 * 300, 1e-6));
  const std::string table = support::printed(comparison);
  for (const char* part : {"staged", "expected cost", "1200.00", "expected duration", "63.00"})
    CHECK_THAT(table, says(part));
  CHECK_THROWS_WITH(comparison.at("other", "null"), says("must be one of fixed, staged"));
}

TEST_CASE("a bad comparison is refused with the design's name") {
  const bb::PreparedPrior ready = prepared(plain());
  CHECK_THROWS_WITH(bb::compare(ready, {designs[0], designs[0]}), says("must differ from the others"));
  CHECK_THROWS_WITH(bb::compare(ready, {{"broken", {.sizes = {10}, .success = {2}}}}), says("design \"broken\""));
  CHECK_THROWS_WITH(bb::compare(plain(), designs, {}), says("priors.size() = 0"));
}

}  // namespace compare_test
