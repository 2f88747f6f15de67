#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "trials.hpp"

#include <boost/math/special_functions/beta.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numbers>
#include <vector>

namespace binary_test {

namespace bb = bartbvm;
using bb::models::BetaMixture;
using bb::models::Binary;
using bb::models::Scale;
using bb::models::SingleArmBinary;
using support::near;
using support::says;

constexpr std::array scales{Scale::difference, Scale::log_odds_ratio, Scale::log_risk_ratio};
constexpr boost::math::policies::policy<boost::math::policies::promote_double<false>> in_double;

// P(effect > x) for Beta(a, b) against Beta(c, d), by a fine tanh-sinh rule on the control rate, with Boost's ibeta.
double brute_force(const std::array<double, 4>& shapes, Scale scale, double x) {
  const auto [a, b, c, d] = shapes;
  const double ratio = std::exp(x);
  const double first = scale == Scale::difference ? std::max(0.0, -x) : 0;
  const double last = std::min(1.0, scale == Scale::difference       ? 1 - x
                                    : scale == Scale::log_risk_ratio ? 1 / ratio
                                                                     : 1);
  const double log_norm = boost::math::lgamma(a) + boost::math::lgamma(b) - boost::math::lgamma(a + b);
  constexpr double step = 1.0 / 256;
  double sum = boost::math::ibeta(a, b, first, in_double);
  for (int node = -1300; node <= 1300; ++node) {
    const double odds = std::exp(std::numbers::pi * std::sinh(node * step));
    const double from_first = (last - first) * odds / (1 + odds);
    const double to_last = (last - first) / (1 + odds);
    const double p = first + from_first;
    const double q = 1 - last + to_last;
    const double density = std::exp((a - 1) * std::log(p) + (b - 1) * std::log(q) - log_norm);
    if (density < 1e-60) continue;
    std::array<double, 2> bound{ratio * p / (q + ratio * p), q / (q + ratio * p)};  // and its complement
    if (scale == Scale::difference) bound = {std::max(x, 0.0) + from_first, std::max(-x, 0.0) + to_last};
    if (scale == Scale::log_risk_ratio) bound = {ratio * p, std::max(1 - ratio, 0.0) + ratio * to_last};
    const double above =
        bound[0] < 0.5 ? boost::math::ibetac(c, d, bound[0], in_double) : boost::math::ibeta(d, c, bound[1], in_double);
    sum += step * std::numbers::pi * std::cosh(node * step) * from_first / (1 + odds) * density * above;
  }
  return sum;
}

bb::Posterior with_shapes(const std::array<double, 4>& shapes, Scale scale) {
  const auto [a, b, c, d] = shapes;
  return trials::posterior(Binary{.scale = scale, .control_prior = {a, b}, .treated_prior = {c, d}}, {});
}

TEST_CASE("two betas' tails match brute force on every scale") {
  bb::Rng rng(3);
  const auto shape = [&] { return 0.2 * std::exp(8 * rng.uniform()); };
  std::vector<std::array<double, 4>> cases{{0.5, 1, 0.5, 1}, {1, 1, 1, 1}, {0.5, 300, 24.5, 0.5}, {31, 71, 45, 57}};
  for (int i = 0; i < 16; ++i) cases.push_back({shape(), shape(), shape(), shape()});
  for (const auto& shapes : cases) {
    for (const Scale scale : scales) {
      const bb::Posterior posterior = with_shapes(shapes, scale);
      for (const double z : {-4.0, -0.7, 0.3, 2.0, 6.0, -posterior.mean / posterior.sd}) {
        double x = posterior.mean + z * posterior.sd;
        if (std::abs(x) < 1e-12) x = 0;
        if (scale == Scale::difference && std::abs(x) >= 1) continue;
        const double expected = brute_force(shapes, scale, x);
        CAPTURE(shapes, scale, x);
        CHECK_THAT(posterior.tail(x), near(expected, std::min(1e-10, 1e-8 * expected + 1e-40)));
      }
    }
  }
}

TEST_CASE("tails stay in order for extreme shapes and margins") {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  for (const std::array<double, 4>& shapes : std::vector<std::array<double, 4>>{
           {1e-3, 1e-3, 1e-3, 1e-3}, {1e-3, 50, 2e-3, 40}, {1e-6, 20, 20, 1e-6}, {3e5, 7e5, 3.01e5, 6.99e5}}) {
    for (const Scale scale : scales) {
      const bb::Posterior posterior = with_shapes(shapes, scale);
      double before = 1;
      for (const double x : {-infinity, -1e9, -900.0, -1.0, -0.999, -0.1, -1e-200, 0.0, 1e-9, 0.5, 40.0, infinity}) {
        CAPTURE(shapes, scale, x);
        CHECK(posterior.tail(x) <= before + 1e-8);
        before = posterior.tail(x);
      }
      CHECK(before == 0);
    }
    // The series at 0 and the quadrature beside it share nothing.
    const bb::Posterior odds = with_shapes(shapes, Scale::log_odds_ratio);
    CHECK_THAT(odds.tail(1e-13), near(odds.tail(0), 1e-8));
  }
}

TEST_CASE("a beta mixture's mean and sd are those of its tail") {
  const Binary::Data data{.enrolled = {20, 40}, .responses = {9, 25}};
  for (const Scale scale : scales) {
    const auto posterior =
        trials::posterior(Binary{.scale = scale, .control_prior = BetaMixture(12, 40).robust(0.2)}, data);
    const double step = posterior.sd / 4;
    double mean = 0;
    double square = 0;
    for (int k = -60; k <= 60; ++k) {
      const double x = posterior.mean + k * step;
      const double mass = posterior.tail(x - step / 2) - posterior.tail(x + step / 2);
      mean += mass * x;
      square += mass * std::pow(k * step, 2);
    }
    CHECK_THAT(mean, near(posterior.mean, 1e-6));
    CHECK_THAT(std::sqrt(square - step * step / 12), near(posterior.sd, 1e-5));
  }
}

TEST_CASE("the robust historical prior gives RBesT's operating characteristics") {
  const BetaMixture historical{{0.4612914, 33.9513487, 103.0146367},
                               {0.1917812, 19.4400089, 41.5205219},
                               {0.1893896, 12.2692310, 55.9202833},
                               {0.1575378, 2.2521243, 5.4812202}};
  const Binary model{.control_prior = historical.robust(0.2), .treated_prior = {0.5, 1}};
  const auto mass = [](int n, int y, double p) {
    return std::pow(p, y) * std::pow(1 - p, n - y) / ((n + 1) * boost::math::beta(y + 1.0, n - y + 1.0, in_double));
  };
  const auto power = [&](double control, double treated) {
    double sum = 0;
    for (int y0 = 0; y0 <= 6; ++y0) {
      for (int y1 = 0; y1 <= 24; ++y1) {
        const bool success = trials::posterior(model, {.enrolled = {6, 24}, .responses = {y0, y1}}).tail(0) > 0.95;
        if (success) sum += mass(6, y0, control) * mass(24, y1, treated);
      }
    }
    return sum;
  };
  CHECK_THAT(power(0.25545885, 0.25545885 + 0.368), near(0.7999, 6e-5));
  CHECK_THAT(power(0.25, 0.25), near(0.0179, 6e-5));
  CHECK_THAT(power(0.5, 0.5), near(0.1899, 6e-5));
}

TEST_CASE("a beta component of weight 0 changes nothing") {
  const Binary::Data data{.enrolled = {20, 20}, .responses = {0, 20}};
  const auto plain = trials::posterior(Binary{.control_prior = {3, 7}}, data);
  const auto padded = trials::posterior(Binary{.control_prior = {{0, 1, 1}, {1, 3, 7}}}, data);
  CHECK(plain.mean == padded.mean);
  CHECK(plain.sd == padded.sd);
  CHECK(plain.tail(0.6) == padded.tail(0.6));
}

TEST_CASE("no events and all events give a binary posterior") {
  for (const Scale scale : scales) {
    for (const double rate : {0.0, 1.0}) {
      const Binary model{.scale = scale};
      CHECK_THAT(trials::posterior(model, trials::draw(model, {rate, 0}, 40)).tail(0), near(0.5, 1e-12));
    }
  }
}

TEST_CASE("tied arms give exactly one half") {
  const BetaMixture prior = BetaMixture(3, 7).robust(0.2);
  for (int responses = 0; responses <= 5000; responses += 250) {
    const Binary::Data tied{.enrolled = {5000, 5000}, .responses = {responses, responses}};
    CHECK(trials::posterior(Binary{.control_prior = prior, .treated_prior = prior}, tied).tail(0) == 0.5);
  }
}

TEST_CASE("binary data follow the parameters") {
  const auto treated = [](const Binary& model, double second) {
    const auto data = trials::draw(model, {0.2, second}, 30'000'000);
    return data.responses[1] / static_cast<double>(data.enrolled[1]);
  };
  CHECK_THAT(treated({.allocation = {2, 1}}, 0.1), near(0.3, 5e-4));
  CHECK_THAT(treated({.scale = Scale::log_odds_ratio}, std::log(2)), near(1.0 / 3, 5e-4));
  CHECK_THAT(treated({.scale = Scale::log_risk_ratio}, std::log(2)), near(0.4, 5e-4));
  const Binary by_arm{.scale = Scale::log_risk_ratio, .by_arm = true};
  CHECK_THAT(treated(by_arm, 0.6), near(0.6, 5e-4));
  CHECK_THAT(by_arm.true_effect(std::array{0.2, 0.6}), near(std::log(3), 1e-14));
}

TEST_CASE("one arm's tail is the incomplete beta function") {
  const SingleArmBinary::Data data{.enrolled = 30, .responses = 11};
  const double expected = boost::math::ibetac(11.5, 20, 0.4, in_double);
  const std::array margins{0.2, std::log(8.0 / 3), std::log(2.0)};
  for (std::size_t i = 0; i < scales.size(); ++i) {
    const SingleArmBinary model{.reference = 0.2, .scale = scales[i], .prior = {0.5, 1}};
    CHECK_THAT(model.true_effect(std::array{0.4}), near(margins[i], 1e-14));
    const auto posterior = trials::posterior(model, data);
    CHECK_THAT(posterior.tail(margins[i]), near(expected, 1e-13));
    CHECK(posterior.tail(1e4) == 0);
    CHECK(posterior.tail(-1e4) == 1);
  }
}

TEST_CASE("bad binary input is refused") {
  CHECK_THROWS_WITH(trials::draw(Binary{}, {0.8, 0.3}, 10), says("give a treated rate of 1.1"));
  CHECK_THROWS_WITH(trials::draw(Binary{}, {0.8}, 10), says("the length of truth = 1"));
  CHECK_THROWS_WITH(trials::fit(Binary{}, {.enrolled = {2, 2}, .responses = {3, 0}}), says("data.responses = 3"));
  CHECK_THROWS_WITH(BetaMixture(0, 1), says("components[0].a = 0"));
  CHECK_THROWS_WITH((BetaMixture{{0.5, 1, 1}, {0.2, 2, 2}}), says("the sum of the weights = 0.7"));
  CHECK_THROWS_WITH(BetaMixture().robust(2), says("weight = 2"));
  CHECK_THROWS_WITH((SingleArmBinary{.reference = 0, .scale = Scale::log_odds_ratio}.parameters()),
                    says("reference = 0"));
}

TEST_CASE("one arm needs its reference, though that may be 0") {
  CHECK_THROWS_WITH(SingleArmBinary{}.parameters(), says("reference must be set"));
  CHECK_THROWS_WITH(trials::fit(SingleArmBinary{}, {}), says("reference must be set"));
  // One response in one patient gives Beta(2, 1), whose tail is 1 - x².
  const auto posterior = trials::posterior(SingleArmBinary{.reference = 0}, {.enrolled = 1, .responses = 1});
  CHECK_THAT(posterior.tail(0.3), near(0.91, 1e-13));
}

}  // namespace binary_test
