#include <bartbvm/bartbvm.hpp>
#include <bartbvm/core/detail/normal.hpp>

#include "support/catch.hpp"

#include <boost/math/distributions/bernoulli.hpp>
#include <boost/math/distributions/beta.hpp>
#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/cauchy.hpp>
#include <boost/math/distributions/exponential.hpp>
#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/geometric.hpp>
#include <boost/math/distributions/hyperexponential.hpp>
#include <boost/math/distributions/lognormal.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/poisson.hpp>
#include <boost/math/distributions/triangular.hpp>
#include <boost/math/distributions/uniform.hpp>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>
#include <vector>

namespace marginal_test {

namespace bb = bartbvm;
namespace math = boost::math;
using bb::detail::infinity;
using support::near;
using support::says;

std::vector<double> probabilities() {
  std::vector<double> all{1e-12, 1e-7, 0.5, 1 - 1e-7, 1 - 1e-12};
  bb::Rng rng(1);
  for (int i = 0; i < 300; ++i) all.push_back(bb::detail::normal_cdf(9 * rng.uniform() - 4.5));
  return all;
}

// The quantile is right if Boost's own distribution function leads back to the probability.
template <class Distribution>
void check_inverts(const Distribution& distribution, const char* text) {
  const bb::Marginal marginal = distribution;
  CHECK(marginal.describe() == text);
  for (const double u : probabilities()) {
    INFO(text << " at " << u);
    REQUIRE_THAT(cdf(distribution, marginal.quantile(u)), near(u, 2e-9 * std::min(u, 1 - u) + 1e-12));
  }
}

TEST_CASE("a continuous marginal inverts its distribution function") {
  check_inverts(math::normal{0.25, 0.1}, "normal(0.25, 0.1)");
  check_inverts(math::normal{-3e-9, 1e-9}, "normal(-3e-09, 1e-09)");
  check_inverts(math::lognormal{0.4, 3}, "lognormal(0.4, 3)");
  check_inverts(math::cauchy{1, 2}, "cauchy(1, 2)");
  check_inverts(math::uniform{-1, 3}, "uniform(-1, 3)");
  check_inverts(math::triangular{0, 0.2, 1}, "triangular(0, 0.2, 1)");
  check_inverts(math::exponential{4}, "exponential(4)");
  check_inverts(math::beta_distribution<>{18, 42}, "beta(18, 42)");
  check_inverts(math::beta_distribution<>{0.05, 2}, "beta(0.05, 2)");
  check_inverts(math::gamma_distribution<>{0.3, 2}, "gamma(0.3, 2)");
  check_inverts(math::gamma_distribution<>{1e4, 1e-4}, "gamma(10000, 0.0001)");
  check_inverts(math::hyperexponential{{0.2, 0.8}, {1.0, 3.0}}, "hyperexponential({0.2, 0.8}, {1, 3})");
}

// Its formula fails as Boost's do, or else throws an exception of its own.
struct Failing {
  using value_type = double;
  using policy_type = math::policies::policy<>;
  bool as_boost;

  friend std::pair<double, double> support(const Failing& /*unused*/) { return {0, 1}; }
  friend double cdf(const Failing& self, double /*x*/) {
    if (self.as_boost) return math::log1p(-1.0);
    throw std::range_error("mine");
  }
  friend double cdf(const math::complemented2_type<Failing, double>& upper) { return cdf(upper.dist, upper.param); }
};

TEST_CASE("an error from inside Boost names the distribution, and a user's own passes through") {
  CHECK_THROWS_AS(bb::Marginal(Failing{true}), std::invalid_argument);
  CHECK_THROWS_AS(bb::Marginal(Failing{false}), std::range_error);
  try {
    const bb::Marginal certain = math::geometric{1};
    CHECK(certain.quantile(0.5) == 0);  // if this Boost can compute it
  } catch (const std::invalid_argument& error) {
    CHECK_THAT(error.what(), says("the cdf of geometric(1) at 0") && says("a constant"));
  }
}

TEST_CASE("a discrete marginal gives the smallest value that reaches the probability") {
  const auto check = [](const auto& distribution) {
    const bb::Marginal marginal = distribution;
    for (const double u : probabilities()) {
      const double k = marginal.quantile(u);
      REQUIRE(k == std::floor(k));
      REQUIRE(cdf(distribution, k) >= u);
      REQUIRE((k == 0 || cdf(distribution, k - 1) < u));
    }
  };
  check(math::poisson{3.5});
  check(math::poisson{900});
  check(math::binomial{12, 0.3});
  check(math::bernoulli{0.5});
}

TEST_CASE("a constant is a marginal") {
  CHECK(bb::Marginal(3).quantile(1e-15) == 3);
  CHECK(bb::Marginal(-0.2).quantile(1 - 1e-15) == -0.2);
  CHECK(bb::Marginal(0).quantile(0.4) == 0);
  CHECK(bb::Marginal(1.5).describe() == "1.5");
  CHECK_THROWS_WITH(bb::Marginal(infinity), says("constant = inf must be finite"));
  CHECK_THROWS_WITH(bb::Marginal(1).quantile(1), says("must lie in (0, 1)"));
}

TEST_CASE("truncation renormalises, even far in a tail") {
  const bb::Marginal half = bb::truncated(math::normal{}, 0);
  const bb::Marginal far = bb::truncated(math::exponential{1}, 300);
  const bb::Marginal left = bb::truncated(math::normal{}, -infinity, -20);
  for (const double u : {1e-4, 0.1, 0.5, 0.77, 0.9999}) {
    CHECK_THAT(half.quantile(u), near(bb::detail::normal_quantile((1 + u) / 2), 1e-9));
    CHECK_THAT(far.quantile(u), near(300 - std::log1p(-u), 1e-9));
    CHECK_THAT(left.quantile(u), near(bb::detail::normal_quantile(u * bb::detail::normal_cdf(-20)), 1e-9));
  }
  CHECK(half.quantile(1e-16) >= 0);
  CHECK(half.describe() == "normal(0, 1) truncated to [0, inf]");

  const bb::Marginal counts = bb::truncated(math::poisson{2}, 0.5, 3);  // masses 2 : 2 : 4/3
  CHECK(counts.support() == bb::Interval{1, 3});
  CHECK_THAT(counts.cdf(1), near(0.375, 1e-14));
  CHECK(counts.quantile(0.37) == 1);
  CHECK(counts.quantile(0.38) == 2);
  CHECK(counts.quantile(0.76) == 3);

  CHECK_THROWS_WITH(bb::truncated(math::normal{}, 2, 1), says("lower = 2 must not exceed upper = 1"));
  CHECK_THROWS_WITH(bb::truncated(math::uniform{0, 1}, 2, 3), says("has no probability in [2, 3]"));
  CHECK_THROWS_WITH(bb::truncated(math::normal{}, 1, 1), says("has no probability"));
}

TEST_CASE("a mixture inverts the weighted distribution functions") {
  const math::normal low{-2, 0.05};
  const math::normal high{1, 0.5};
  const bb::Marginal both = bb::mixture({{0.3, low}, {0.7, high}});
  for (const double u : probabilities()) {
    const double x = both.quantile(u);
    REQUIRE_THAT(0.3 * cdf(low, x) + 0.7 * cdf(high, x), near(u, 1e-10));
  }
  CHECK(both.describe() == "mixture(0.3: normal(-2, 0.05), 0.7: normal(1, 0.5))");
  CHECK_THROWS_WITH(bb::mixture({{0.3, low}, {0.3, high}}), says("must be 1"));
  CHECK_THROWS_WITH(bb::mixture({{-0.5, low}, {1.5, high}}), says("weight[0] = -0.5"));
}

TEST_CASE("mixtures keep atoms and gaps, and nest with truncation") {
  const bb::Marginal spike = bb::mixture({{0.4, 0}, {0.6, math::uniform{-1, 2}}});
  CHECK_THAT(spike.quantile(0.1), near(-0.5, 1e-9));
  CHECK(spike.quantile(0.2001) == 0);
  CHECK(spike.quantile(0.5999) == 0);
  CHECK_THAT(spike.quantile(0.8), near(1, 1e-9));

  const bb::Marginal gap = bb::mixture({{0.5, math::uniform{0, 1}}, {0.5, math::uniform{4, 5}}});
  CHECK_THAT(gap.quantile(0.5), near(1, 1e-9));
  CHECK_THAT(gap.quantile(0.5001), near(4.0002, 1e-9));

  const bb::Marginal nested = bb::mixture({{0.5, bb::truncated(spike, 0, 1)}, {0.5, 7}});
  CHECK_THAT(nested.cdf(0), near(1.0 / 3, 1e-14));
  CHECK_THAT(nested.quantile(5.0 / 12), near(0.5, 1e-9));
  CHECK(nested.quantile(0.51) == 7);
}

TEST_CASE("a design prior's component of weight 0 changes nothing") {
  const bb::Marginal alone = math::uniform{0.2, 0.4};
  const bb::Marginal mixed = bb::mixture({{1, alone}, {0, math::normal{}}});
  CHECK(mixed.support() == alone.support());
  for (const double u : probabilities()) REQUIRE(mixed.quantile(u) == alone.quantile(u));
}

// The standard logistic distribution, except that its tails are `fault` within `broken`.
struct Faulty {
  using value_type = double;
  using policy_type = math::policies::policy<>;
  bb::Interval broken;
  double fault;

  double tail(double x, double sign) const { return broken.contains(x) ? fault : 1 / (1 + std::exp(sign * x)); }
  friend double cdf(const Faulty& d, double x) { return d.tail(x, -1); }
  friend double cdf(const math::complemented2_type<Faulty, double>& c) { return c.dist.tail(c.param, 1); }
  friend std::pair<double, double> support(const Faulty& /*d*/) { return {-infinity, infinity}; }
};

TEST_CASE("a distribution whose cdf is not a probability is refused by name") {
  for (const double fault : {std::nan(""), infinity, -0.5}) {
    for (const bb::Interval broken : {bb::Interval{}, {-infinity, -3}, {0.4, 0.9}, {3, infinity}}) {
      CAPTURE(fault, broken.lower, broken.upper);
      CHECK_THROWS_WITH(bb::Marginal(Faulty{broken, fault}).quantile(0.5),
                        says("Marginal: the cdf of Faulty(...) at ") && says("must be a probability"));
    }
  }
  const bb::Marginal far_out = Faulty{{-infinity, -100}, std::nan("")};
  CHECK_THAT(far_out.quantile(0.75), near(std::log(3.0), 1e-9));
  CHECK_THROWS_WITH(far_out.quantile(1e-60), says("Faulty"));
  CHECK_THROWS_WITH(far_out.cdf(-200), says("at -200"));
  CHECK(bb::Marginal(Faulty{{-infinity, -40}, -1e-17}).cdf(-50) == 0);
}

}  // namespace marginal_test
