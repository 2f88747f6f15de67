#include <bartbvm/bartbvm.hpp>
#include <bartbvm/models/detail/gamma_functions.hpp>

#include "support/catch.hpp"

#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/math/special_functions/trigamma.hpp>

#include <cmath>

namespace gamma_functions_test {

TEST_CASE("log gamma and its derivatives match Boost's") {
  const auto close_to = [](double expected) { return support::near(expected, 2e-14 * (1 + std::abs(expected))); };
  for (int step = -60; step <= 90; ++step) {
    const double x = std::pow(10, step / 10.0);
    CAPTURE(x);
    CHECK_THAT(bartbvm::detail::log_gamma_function(x), close_to(boost::math::lgamma(x)));
    CHECK_THAT(bartbvm::detail::digamma_function(x), close_to(boost::math::digamma(x)));
    CHECK_THAT(bartbvm::detail::trigamma_function(x) / boost::math::trigamma(x), close_to(1));
  }
}

}  // namespace gamma_functions_test
