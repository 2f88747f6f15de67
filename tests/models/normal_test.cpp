#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "trials.hpp"

#include <boost/math/special_functions/beta.hpp>

#include <cmath>
#include <limits>

namespace normal_test {

namespace bb = bartbvm;
using bb::models::Normal;
using bb::models::NormalMixture;
using support::near;
using support::says;

Normal::Data two_samples() {
  return {.enrolled = {6, 9}, .arms = {{{.y = 1, .yy = 7}, {.y = 2.2, .yy = 10}}}, .residual_sd = 1.5};
}

double density(const NormalMixture& prior, double x) {
  double sum = 0;
  for (const auto& [weight, mean, sd] : prior.components())
    sum += weight / sd * std::exp(-std::pow((x - mean) / sd, 2) / 2);
  return sum;
}

TEST_CASE("a known sd and a normal prior give the conjugate posterior") {
  const auto posterior = trials::posterior(Normal{.known_sd = true, .effect_prior = {0.2, 0.5}}, two_samples());
  const double information = 1 / (2.25 * (1.0 / 6 + 1.0 / 9));
  CHECK_THAT(posterior.mean, near((1.2 * information + 0.2 * 4) / (information + 4), 1e-14));
  CHECK_THAT(posterior.sd, near(1 / std::sqrt(information + 4), 1e-14));
}

TEST_CASE("an unknown sd gives Student's t, as does the quadrature under a very wide prior") {
  const double scale = std::sqrt(17.0 / 13 * (1.0 / 6 + 1.0 / 9));
  for (const Normal& model : {Normal{}, Normal{.effect_prior = {0, 1e8}}}) {
    const auto posterior = trials::posterior(model, two_samples());
    CHECK_THAT(posterior.sd, near(scale * std::sqrt(13.0 / 11), 1e-11));
    CHECK_THAT(posterior.tail(posterior.mean), near(0.5, 1e-12));
    for (const double t : {0.3, 2.0, 25.0}) {
      const double expected = boost::math::ibeta(6.5, 0.5, 13 / (13 + t * t)) / 2;
      CHECK_THAT(posterior.tail(1.2 + t * scale), near(expected, 1e-11));
      CHECK_THAT(posterior.tail(1.2 + t * scale) / expected, near(1, 1e-6));
      CHECK_THAT(posterior.tail(1.2 - t * scale), near(1 - expected, 1e-11));
    }
  }
}

TEST_CASE("normal mixtures in conflict with the data match a grid over both means") {
  for (const bool known : {true, false}) {
    const Normal model{.known_sd = known,
                       .control_prior = {{0.8, -0.5, 0.3}, {0.2, 0, 2}},
                       .effect_prior = {{0.7, 0, 0.4}, {0.3, 0, 2}},
                       .sd_prior = {.sd = 2, .df = known ? 0.0 : 3.0}};
    double total = 0;
    double above = 0;
    double mean = 0;
    for (int j = -500; j <= 500; ++j) {
      const double effect = 1 + 0.02 * j;
      double mass = 0;
      for (int i = -100; i <= 100; ++i) {
        const double control = 0.1 * i;
        const double squares = 17 + 6 * std::pow(control - 1, 2) + 9 * std::pow(control + effect - 2.2, 2);
        mass += density(model.control_prior, control) * (known ? std::exp(-squares / 4.5) : std::pow(squares + 12, -9));
      }
      mass *= density(model.effect_prior, effect) * (j % 2 == 0 ? 2 : 4);  // Simpson's rule
      total += mass;
      mean += mass * effect;
      if (j >= 0) above += j == 0 ? mass / 2 : mass;
    }
    const auto posterior = trials::posterior(model, two_samples());
    CHECK_THAT(posterior.mean, near(mean / total, 1e-8));
    CHECK_THAT(posterior.tail(1), near(above / total, 1e-7));
  }
}

TEST_CASE("normal intervals are exact in a tiny trial that accrues in batches") {
  CHECK_THAT(trials::coverage(Normal{}, {5, 1, 3}, {2, 1, 4}, 40'000), near(0.9, 0.005));
  CHECK_THAT(trials::coverage(Normal{.baseline = true}, {5, 1, 3, 0.8}, {2, 1, 5}, 40'000), near(0.9, 0.005));
  const Normal known{.known_sd = true, .baseline = true, .allocation = {2, 1}};
  CHECK_THAT(trials::coverage(known, {5, 1, 3, -0.6}, {3, 6}, 40'000), near(0.9, 0.005));
}

TEST_CASE("a normal component of weight 0 changes nothing") {
  const auto plain = trials::posterior(Normal{.effect_prior = {0, 1}}, two_samples());
  const auto padded = trials::posterior(Normal{.effect_prior = {{1, 0, 1}, {0, 9, 9}}}, two_samples());
  CHECK(plain.mean == padded.mean);
  CHECK(plain.tail(0) == padded.tail(0));
}

TEST_CASE("too little normal data is a failure, and bad input is refused") {
  for (const int size : {0, 1, 2, 4}) CHECK(trials::fails(Normal{}, trials::draw(Normal{}, {0, 0, 1}, size)));
  CHECK(trials::fails(Normal{}, {.enrolled = {9, 9}}));
  CHECK_THROWS_WITH(trials::draw(Normal{}, {0, 0, -1}, 10), says("sd = -1"));
  CHECK_THROWS_WITH(trials::draw(Normal{.baseline = true}, {0, 0, 1, 1}, 10), says("correlation = 1"));
  CHECK_THROWS_WITH(NormalMixture(0, 0), says("components[0].sd = 0"));
  CHECK_THROWS_WITH((NormalMixture{{0.5, 0, 1}, {0.5, 0, std::numeric_limits<double>::infinity()}}),
                    says("flat component"));
  CHECK_THROWS_WITH((Normal{.known_sd = true, .sd_prior = {1, 4}}.parameters()), says("sd_prior.df = 4"));
}

}  // namespace normal_test
