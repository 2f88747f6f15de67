#include <bartbvm/bartbvm.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/spline.hpp>
#include <bartbvm/emulator/detail/law_sums.hpp>
#include <bartbvm/method/clock.hpp>
#include <bartbvm/method/power.hpp>
#include <bartbvm/method/shape.hpp>

#include "support/catch.hpp"

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

namespace shape_test {

using namespace bartbvm::detail;
using support::near;

// E γ, E γ², E γ³ and E γ⁴, summed over the law's own probabilities.
std::array<double, 4> moments_of(const ZLaw& law) {
  std::array<double, 4> sums{};
  for (int step = -2000; step < 2000; ++step) {
    const double share = method::power(law, step / 100.0) - method::power(law, (step + 1) / 100.0);
    REQUIRE(share >= -1e-15);
    for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += share * std::pow((step + 0.5) / 100, k + 1);
  }
  return sums;
}

TEST_CASE("a skewed law has the mean, spread and skewness asked for") {
  for (const double skewness : {-0.9, 0.05, 0.6}) {
    const auto moments = moments_of({.skew = method::skew_of(skewness)});
    CHECK_THAT(moments[0], near(0, 1e-4));
    CHECK_THAT(moments[1], near(1, 1e-3));
    CHECK_THAT(moments[2], near(skewness, 0.005));
  }
}

TEST_CASE("tails change the kurtosis and leave the variance") {
  for (const double tails : {-0.03, 0.01}) {
    const auto moments = moments_of({.tails = tails});
    CHECK_THAT(moments[1], near(1, 0.001));
    CHECK_THAT(moments[3] - 3, near(11 * tails, 2 * std::abs(tails)));
  }
  for (const double beyond_the_limit : {-1.0, 1.0})
    CHECK_THAT(moments_of({.tails = beyond_the_limit})[0], near(0, 1e-9));
}

TEST_CASE("a small change of law moves a bound as the first-order formula says") {
  const ZLaw law{.mean = 0.4, .spread = 1.2};
  const ZLaw other{.mean = 0.4001, .spread = 1.1998, .skew = 0.0003, .tails = -0.0001};
  for (const double z : {-2.0, 0.0, 1.0, 2.5}) {
    const double w = method::bound(law, z);
    CHECK_THAT(method::change_in_bound(law, other, w), near(method::bound(other, z) - w, 3e-6));
  }
}

TEST_CASE("a warp whose coefficients lie on a line is that line, past its ends too") {
  Warp warp;
  for (std::size_t k = 0; k < Warp::terms; ++k) warp.coefficients[k] = 0.3 - 0.2 * Warp::centre(k);
  for (const double z : {-20.0, -6.0, -0.37, 2.25, 6.0, 9.0}) {
    CHECK_THAT(warp.offset(z), near(0.3 - 0.2 * z, 1e-12));
    CHECK_THAT(warp.slope(z), near(0.8, 1e-9));
  }
}

TEST_CASE("a spline follows a parabola between its knots, and its tangent beyond") {
  const auto parabola = [](double x) { return 2 - x + 0.7 * x * x; };
  for (const auto& knots : {std::vector{1.0, 2.5, 6.0}, std::vector{1.0, 1.2, 3.0, 3.5, 6.0}}) {
    const std::vector<double> values = mapped(knots, parabola);
    const Spline spline(knots);
    for (const double x : {1.0, 1.1, 2.9, 5.0, 6.0})
      CHECK_THAT(dot(spline.weights(x), values), near(parabola(x), 1e-12));
    CHECK_THAT(dot(spline.weights(8), values), near(parabola(6) + 2 * 7.4, 1e-11));
  }
  CHECK(Spline({1, 3}).weights(4) == std::vector{-0.5, 1.5});
}

TEST_CASE("ranks in small blocks give the correlation of W without bias, whatever rising function hides it") {
  constexpr double correlation = 0.8;
  bartbvm::Rng rng(1);
  LawSums sums;
  for (int block = 0; block < 3000; ++block) {
    std::vector<double> first;
    std::vector<double> second;
    for (int trial = 0; trial < 20; ++trial) {
      first.push_back(rng.normal());
      second.push_back(std::exp(3 * rng.normal(correlation * first.back(), 0.6)));
    }
    sums.add_ranks(centred_ranks(first), centred_ranks(second));
  }
  const double found = method::correlation_of_ranks(sums.terms[LawSums::ranks] / sums.terms[LawSums::rank_weight]);
  CHECK_THAT(found, near(correlation, 0.006));  // the plain Spearman correlation would give 0.773
  CHECK_THAT(method::clock_speed(std::sqrt(100.0 / 250), 100, 250), near(1, 1e-12));
  CHECK(centred_ranks({5, 1, 5, 0}) == std::vector<double>{2, -1, 2, -3});
}

TEST_CASE("z_at inverts bound") {
  Warp warp;
  for (std::size_t i = 0; i < warp.coefficients.size(); ++i) warp.coefficients[i] = 0.6 * std::sin(Warp::centre(i));
  const ZLaw law{.mean = 0.7, .spread = 1.2, .skew = -0.2, .tails = 0.1, .warp = &warp};
  for (const double w : {-3.0, -1.0, 0.0, 0.4, 2.5})
    CHECK_THAT(method::bound(law, method::z_at(law, w)), near(w, 1e-4));
}

}  // namespace shape_test
