#include <bartbvm/bartbvm.hpp>
#include <bartbvm/concepts/detail/gamma.hpp>

#include "support/catch.hpp"

#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/math/special_functions/trigamma.hpp>

#include <cmath>

namespace gamma_test {

TEST_CASE("log gamma and its derivatives match Boost's in long double") {
  const auto close_to = [](double expected) { return support::near(expected, 2e-14 * (1 + std::abs(expected))); };
  for (int step = -60; step <= 90; ++step) {
    const double x = std::pow(10, step / 10.0);
    CAPTURE(x);
    CHECK_THAT(bartbvm::detail::log_gamma(x), close_to(boost::math::lgamma(x)));
    CHECK_THAT(bartbvm::detail::digamma(x), close_to(boost::math::digamma(x)));
    CHECK_THAT(bartbvm::detail::trigamma(x) / boost::math::trigamma(x), close_to(1));
  }
}

}  // namespace gamma_test
