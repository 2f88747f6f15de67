#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"

#include <cstddef>
#include <stdexcept>
#include <vector>

namespace messages_test {

namespace models = bartbvm::models;

TEST_CASE("in_words joins text, numbers and settings") {
  CHECK(models::in_words("Follow-up is ", 28, " days. Prior: ", models::NormalPrior{0, 10}) ==
        "Follow-up is 28 days. Prior: N(0, 10²)");
  CHECK(models::in_words(std::vector{0.5, 1.0 / 3}) == "0.5, 0.3333333333");
}

TEST_CASE("reject_argument names the model, the argument, its value and the rule") {
  CHECK_THROWS_AS(models::reject_argument("Relapses", "visits", 30, "is too many"), std::invalid_argument);
  CHECK_THROWS_WITH(
      models::reject_argument("Relapses", "visits", std::size_t{100'000}, "must lie in [", 0.5, ", ", 12, "]"),
      "Relapses: visits = 100000 must lie in [0.5, 12]");
}

}  // namespace messages_test
