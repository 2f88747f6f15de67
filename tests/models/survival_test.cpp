// Survival's times against their closed forms, and its analyses against R's survival 3.8.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"

#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <numbers>
#include <variant>
#include <vector>

namespace survival_test {

namespace bb = bartbvm;
namespace models = bb::models;
using models::Survival;
using support::near;
using support::says;

const models::NormalPrior flat{0, std::numeric_limits<double>::infinity()};
const bb::Enrolment steady{.periods = {{0, 10}}};

// A time below 0 stands for one that is censored.
models::SurvivalData observed(const std::vector<double>& control, const std::vector<double>& treated) {
  models::SurvivalData data;
  for (const int arm : {0, 1}) {
    for (const double time : arm == 0 ? control : treated) data.patients.push_back({std::abs(time), time > 0, arm});
  }
  return data;
}

const models::SurvivalData tied = observed({3, 5, 5, -5, 8, 9, 11, 11, -14, 15, 18, 21, -24, -24},
                                           {-2, 5, 7, -10, 11, 13, -16, 19, 20, 22, -24, -24, -24, -24, -24});

void check_posterior(const bb::Fit& fit, double mean, double sd) {
  CHECK_THAT(std::get<bb::Posterior>(fit).mean, near(mean, 1e-6));
  CHECK_THAT(std::get<bb::Posterior>(fit).sd, near(sd, 1e-6));
}

TEST_CASE("tied times give coxph's estimate, a Poisson glm's, and survfit's restricted means") {
  check_posterior(models::cox_posterior(tied, flat), -0.8104867052, 0.4989177147);
  check_posterior(models::piecewise_posterior(tied, {6, 12}, flat), -0.7891407072, 0.4967297955);
  check_posterior(models::restricted_mean_posterior(tied, 20), 16.66558442 - 12.76142857,
                  std::hypot(1.664382112, 1.414024909));
}

// Six controls have their events while ten treated patients stay at risk.
double log_density_with_no_treated_event(double beta) {
  double sum = -beta * beta / 8;
  for (int controls = 1; controls <= 6; ++controls) sum -= std::log(controls + 10 * std::exp(beta));
  return sum;
}

TEST_CASE("an arm with no events has the tail of quadrature, or fails under a flat prior") {
  const auto data = observed({1, 2, 3, 4, 5, 6}, std::vector<double>(10, -9));
  std::array<double, 2> mass{};
  for (int i = -20'000; i < 20'000; ++i)
    mass[i < -1000 ? 0 : 1] += std::exp(log_density_with_no_treated_event((i + 0.5) / 1000));
  CHECK_THAT(std::get<bb::Posterior>(models::cox_posterior(data, {0, 2})).tail(-1) / (mass[1] / (mass[0] + mass[1])),
             near(1, 1e-3));
  CHECK_THAT(std::get<bb::FitFailure>(models::cox_posterior(data, flat)).reason, says("an arm has no events"));
  CHECK_THAT(std::get<bb::FitFailure>(models::restricted_mean_posterior(data, 10)).reason, says("horizon"));
  check_posterior(models::cox_posterior({}, {0.5, 2}), 0.5, 2);
}

TEST_CASE("failed fits are counted") {
  const Survival model{.patients = 8, .enrolment = {.periods = {{0, 1e9}}}, .effect_prior = flat};
  const auto result = bb::simulate(model, {.sizes = {2}, .success = {0.9}},
                                   {{"control_median", 1}, {"log_hazard_ratio", 0}, {"dropout", 0}}, {.trials = 2000});
  // Both events are in one arm; or they are not, and nobody of the first's arm has been followed as long as the second.
  CHECK_THAT(result.failed, near(3.0 / 7 + 4.0 / 7 * 3 / 16, 0.045));
}

// The treated arm, whose law takes in the control arm's.
void check_law(const Survival& model, const std::vector<double>& truth, const std::function<double(double)>& survival) {
  constexpr int draws = 20'000;
  const std::array times{1.0, 3.0, 6.0, 12.0, 30.0};
  std::array<double, 5> alive{};
  bb::Rng rng(3);
  for (int i = 0; i < draws; ++i) {
    const double time = Survival::event_times(model.patient(1, truth, rng));
    for (std::size_t j = 0; j < times.size(); ++j) alive[j] += time > times[j] ? 1.0 / draws : 0;
  }
  for (std::size_t j = 0; j < times.size(); ++j) CHECK_THAT(alive[j], near(survival(times[j]), 0.014));
}

TEST_CASE("times follow each hazard, effect, cure and dropout") {
  const double half = std::log(0.5);
  check_law({}, {8, half, 0}, [](double t) { return std::exp2(-t / 16); });
  check_law({.hazard = models::Hazard::weibull, .delayed_effect = true}, {8, 2, half, 0, 4},
            [](double t) { return std::exp2(-(t < 4 ? t * t : 16 + (t * t - 16) / 2) / 64); });
  check_law({.hazard = models::Hazard::piecewise, .cuts = {2, 5}}, {0.2, 0, 0.1, half, 0},
            [](double t) { return std::exp(-0.1 * std::min(t, 2.0) - 0.05 * std::max(t - 5, 0.0)); });
  check_law({.delayed_effect = true, .effect_periods = {{3, 0}}}, {4, half, 0, 2},
            [](double t) { return std::exp2(-(t - std::clamp(t - 2, 0.0, 3.0) / 2) / 4); });
  check_law({.cure = true}, {4, half, 0, 0.3}, [](double t) { return std::sqrt(0.3 + 0.7 * std::exp2(-t / 4)); });
  check_law({}, {std::numbers::ln2 / 0.1, 0, 0.3}, [](double t) { return 1 + std::expm1(-0.4 * t) / 4; });
}

TEST_CASE("the true gain in restricted mean survival is the area between the curves, and is what is estimated") {
  const Survival model{.patients = 200,
                       .enrolment = steady,
                       .size_counts = bb::Unit::time,
                       .delayed_effect = true,
                       .analysis = models::SurvivalAnalysis::restricted_mean,
                       .horizon = 12};
  const double gain = std::exp(-0.3) * (std::expm1(-0.9) / 0.1 - std::expm1(-0.45) / 0.05);
  CHECK_THAT(model.true_effect(std::array{std::numbers::ln2 / 0.1, std::log(0.5), 0.02, 3.0}), near(gain, 1e-9));
  const auto result = bb::simulate(model, {.sizes = {26}, .success = {0.975}},
                                   {{"control_median", std::numbers::ln2 / 0.1},
                                    {"log_hazard_ratio", std::log(0.5)},
                                    {"dropout", 0.02},
                                    {"effect_onset", 3}},
                                   {.trials = 1500});
  CHECK_THAT(result.estimate->bias.value, near(0, 4 * result.estimate->bias.error));
  CHECK_THAT(result.estimate->coverage.value, near(0.95, 0.025));
}

TEST_CASE("the allocation holds in every block") {
  const Survival model{
      .patients = 30, .enrolment = steady, .size_counts = bb::Unit::time, .allocation = {.treated = 2}};
  const auto treated = [](const models::SurvivalData& data) {
    return static_cast<double>(std::ranges::count(data.patients, 1, &models::SurvivalTime::arm));
  };
  const auto result = bb::simulate(model, {.sizes = {20}, .success = {0.9}},
                                   {{"control_median", 5}, {"log_hazard_ratio", 0}, {"dropout", 0}}, {.trials = 50},
                                   {{"treated", treated}});
  CHECK(result.output("treated").values == std::vector<double>(50, 20));
}

TEST_CASE("settings and data outside their limits are refused") {
  const auto names = [](const Survival& model) { return model.parameters(); };
  CHECK_THROWS_WITH(names({.hazard = models::Hazard::piecewise, .cuts = {4, 2}}),
                    says("cuts[1] = 2") && says("in order"));
  CHECK_THROWS_WITH(names({.effect_periods = {{4, 1}, {2, 0}}}), says("effect_periods[1].from = 2"));
  CHECK_THROWS_WITH(names({.cuts = {4}}), says("need Hazard::piecewise"));
  CHECK_THROWS_WITH(names({.horizon = 4}), says("horizon = 4"));
  CHECK_THROWS_WITH(models::cox_posterior({{{-1, true, 0}}}), says("patients[0].time = -1"));
  CHECK_THROWS_WITH(models::piecewise_posterior({{{1, true, 2}}}, {}), says("patients[0].arm = 2"));
}

}  // namespace survival_test
