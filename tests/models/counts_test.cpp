#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "trials.hpp"

#include <boost/math/special_functions/gamma.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <vector>

namespace counts_test {

namespace bb = bartbvm;
using bb::models::NegativeBinomial;
using bb::models::Poisson;
using support::near;
using support::says;

constexpr bb::models::NormalPrior flat{0, std::numeric_limits<double>::infinity()};

double log_mass(double y, double mean, double dispersion) {
  using boost::math::lgamma;
  const double r = 1 / dispersion;
  return lgamma(y + r) - lgamma(r) - lgamma(y + 1) + r * std::log(r / (r + mean)) + y * std::log(mean / (r + mean));
}

TEST_CASE("flat priors give the Poisson rate ratio and its textbook error") {
  const Poisson model{.log_rate_prior = flat, .effect_prior = flat};
  const auto posterior = trials::posterior(model, {.events = {40, 25}, .exposure = {100, 125}});
  CHECK_THAT(posterior.mean, near(std::log(0.5), 1e-6));
  CHECK_THAT(posterior.sd, near(std::sqrt(1.0 / 40 + 1.0 / 25), 1e-6));
  CHECK(trials::fails(model, {.events = {40, 0}, .exposure = {100, 125}}));
}

TEST_CASE("Poisson counts follow the exposures") {
  const auto data =
      trials::draw(Poisson{.exposures = {0.5, 1, 3}, .allocation = {2, 1}}, {2, std::log(0.7)}, 3'000'000);
  CHECK_THAT(data.exposure[1] / 2e6, near(1.5, 0.003));
  CHECK_THAT(data.events[0] / data.exposure[0], near(2, 0.005));
  CHECK_THAT(data.events[1] / data.exposure[1], near(1.4, 0.005));
}

TEST_CASE("negative binomial counts have their law, drawn together or one by one") {
  for (const int batch : {2, 40'000}) {
    bb::Rng rng(1);
    const std::vector<int> batches(static_cast<std::size_t>(40'000 / batch), batch);
    const auto data = trials::draw(NegativeBinomial{.exposures = {2}}, {3, 0, 0.8}, batches, rng);
    double rest = 40'000;
    for (std::size_t y = 0; y < data.frequencies.size(); ++y) {
      const double expected = 40'000 * std::exp(log_mass(static_cast<double>(y), 6, 0.8));
      CHECK_THAT(data.frequencies[y], near(expected, 4 * std::sqrt(expected)));
      rest -= expected;
    }
    CHECK_THAT(static_cast<double>(data.larger_counts.size()), near(rest, 4 * std::sqrt(rest)));
  }
}

TEST_CASE("the negative binomial likelihood is the sum over patients") {
  const NegativeBinomial model{.exposures = {1, 3}};
  NegativeBinomial::Data data{.groups = {{{2, 1}, {4, 2}}, {{1, 1}, {31, 50}}}, .larger_counts = {50}};
  data.frequencies[0] = data.frequencies[4] = data.frequencies[2] = data.frequencies[31] = 1;
  const auto gap = [&](double rate, double ratio, double k) {
    const std::array p{std::log(rate), std::log(ratio), std::log(k)};
    return model.log_likelihood<double>(p, data) - log_mass(0, rate, k) - log_mass(4, rate, k) -
           log_mass(2, rate * ratio, k) - log_mass(31, 3 * rate, k) - log_mass(50, 3 * rate * ratio, k);
  };
  CHECK_THAT(gap(2, 0.5, 0.3), near(gap(7, 1.4, 2), 1e-10));
}

TEST_CASE("negative binomial intervals cover, with no dispersion or with large counts") {
  CHECK_THAT(trials::coverage(NegativeBinomial{.exposures = {0.5, 2}}, {1, -0.3, 1}, {300}, 2000), near(0.9, 0.025));
  CHECK_THAT(trials::coverage(NegativeBinomial{}, {1, -0.3, 0}, {300}, 2000), near(0.905, 0.025));
  CHECK_THAT(trials::coverage(NegativeBinomial{}, {40, -0.3, 0.3}, {100}, 500), near(0.9, 0.05));
}

TEST_CASE("no events give a posterior for counts, and bad input is refused") {
  CHECK(trials::posterior(Poisson{}, trials::draw(Poisson{}, {0, 0}, 50)).sd > 3);
  CHECK(trials::posterior(NegativeBinomial{}, trials::draw(NegativeBinomial{}, {0, 0, 1}, 50)).sd > 3);
  CHECK_THROWS_WITH(trials::draw(Poisson{}, {-1, 0}, 10), says("control_rate = -1"));
  CHECK_THROWS_WITH(trials::draw(Poisson{}, {1, 900}, 10), says("expected count"));
  CHECK_THROWS_WITH(trials::draw(NegativeBinomial{}, {1, 0, -1}, 10), says("dispersion = -1"));
  CHECK_THROWS_WITH(Poisson{.exposures = {}}.parameters(), says("the number of exposures = 0"));
}

}  // namespace counts_test
