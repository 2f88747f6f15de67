#include <bartbvm/bartbvm.hpp>
#include <bartbvm/models/detail/beta_law.hpp>

#include "support/catch.hpp"

#include <boost/math/special_functions/gamma.hpp>

#include <cmath>

namespace beta_law_test {

TEST_CASE("Stirling's log gamma matches Boost's") {
  for (int step = -60; step <= 90; ++step) {
    const double x = std::pow(10, step / 10.0);
    const double expected = boost::math::lgamma(x);
    CAPTURE(x);
    CHECK_THAT(bartbvm::detail::stirling_log_gamma(x), support::near(expected, 2e-14 * (1 + std::abs(expected))));
  }
}

}  // namespace beta_law_test
