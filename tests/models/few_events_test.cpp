#include <bartbvm/core/normal.hpp>
#include <bartbvm/models/counts.hpp>
#include <bartbvm/models/piecewise_exponential.hpp>

#include "support/catch.hpp"
#include "trials.hpp"

#include <array>
#include <cmath>
#include <limits>

namespace few_events_test {

namespace models = bartbvm::models;
using bartbvm::detail::normal_quantile;
using support::near;

// P(effect > x), summed over a grid of the log control rate and the effect. `x` is a multiple of the step.
double summed_tail(const models::Poisson& model, const models::Poisson::Data& data, double x) {
  constexpr double step = 0.02;
  std::array<double, 2> mass{};
  for (int i = -2000; i < 2000; ++i) {
    for (int j = 0; j < 250; ++j) {
      const double effect = (i + 0.5) * step;
      // The grid follows the arm with more events, whose rate is the better known.
      const double log_rate = -12 + 0.05 * j - (data.events[1] > data.events[0] ? effect : 0);
      const std::array p{log_rate, effect};
      mass[effect > x ? 1 : 0] += std::exp(model.log_likelihood<double>(p, data) + model.log_prior<double>(p));
    }
  }
  return mass[1] / (mass[0] + mass[1]);
}

TEST_CASE("few events in an arm give the Poisson posterior's own tail") {
  for (const models::Poisson& model : {models::Poisson{}, models::Poisson{.log_rate_prior = {-4, 0.5}}}) {
    for (const std::array<double, 2> events : {std::array<double, 2>{30, 0}, {0, 12}, {8, 1}, {4, 3}}) {
      const models::Poisson::Data data{.events = events, .exposure = {500, 1000}};
      const bartbvm::Posterior posterior = trials::posterior(model, data);
      for (const double x : {-1.0, 0.0}) {
        CAPTURE(events[0], events[1], x, model.log_rate_prior.sd);
        CHECK_THAT(normal_quantile(trials::tail(posterior, x)),
                   near(normal_quantile(summed_tail(model, data, x)), 0.02));
      }
    }
  }
}

TEST_CASE("few events in an arm give the hazard ratio's beta tail under flat priors") {
  constexpr models::NormalPrior flat{0, std::numeric_limits<double>::infinity()};
  const models::PiecewiseExponential model{.cuts = {7}, .log_hazard_prior = flat, .effect_prior = flat};
  const models::PiecewiseExponential::Data data{.periods = {{{6, 1}, {90, 90}}, {{4, 0}, {40, 40}}}};
  // The treated share of the hazard is Beta(1, 10).
  CHECK_THAT(trials::tail(trials::posterior(model, data), 0), near(std::pow(0.5, 10), 2e-5));
}

TEST_CASE("no treated events against thirty is overwhelming evidence, with an empty period too") {
  const models::PiecewiseExponential::Data data{
      .periods = {{{20, 0}, {900, 950}}, {{10, 0}, {800, 950}}, {{0, 0}, {700, 950}}, {}}};
  CHECK(trials::tail(trials::posterior(models::PiecewiseExponential{}, data), 0) < 1e-8);
}

}  // namespace few_events_test
