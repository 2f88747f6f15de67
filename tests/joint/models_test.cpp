// The data and the analyses of models with several effects.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "support/joint_trials.hpp"

#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace models_test {

namespace bb = bartbvm;
using support::near;
using support::says;
namespace models = bb::models;

TEST_CASE("a joint Laplace fit and MCMC give the normal posterior's means, sds and correlation") {
  const support::TwoDoses::Data data{.patients = {10, 40, 20}, .sums = {5, 40, 30}};
  const double correlation = 0.1 / std::sqrt(0.125 * 0.15);
  bb::Rng rng(1);
  const auto check = [&](const bb::JointPosterior& fit, double tolerance) {
    CHECK_THAT(std::get<bb::Posterior>(fit.effects.at(0)).mean, near(0.5, tolerance));
    CHECK_THAT(std::get<bb::Posterior>(fit.effects.at(1)).mean, near(1, tolerance));
    CHECK_THAT(std::get<bb::Posterior>(fit.effects[1]).sd, near(std::sqrt(0.15), tolerance));
    CHECK_THAT(fit.correlations.at(0).at(1), near(correlation, tolerance));
  };
  check(bb::laplace(support::TwoDoses{}, data), 1e-9);
  const auto sampled = bb::analyse(bb::with_analysis(support::TwoDoses{}, bb::Mcmc{}), data, rng);
  check(sampled, 0.04);
  CHECK_THAT(std::get<bb::Posterior>(sampled.effects[1]).tail(0), near(support::phi(1 / std::sqrt(0.15)), 0.003));

  const auto empty = bb::laplace(support::TwoDoses{}, {.patients = {10, 0, 20}});
  CHECK(std::holds_alternative<bb::FitFailure>(empty.effects.at(1)));
  CHECK(empty.correlations.empty());
}

TEST_CASE("each treatment keeps the controls who enrolled while it did") {
  const auto model = models::multi_arm(models::NegativeBinomial{}, {.treatments = 3});
  CHECK(model.parameters() == std::vector<std::string>{"control_rate", "log_rate_ratio_1", "log_rate_ratio_2",
                                                       "log_rate_ratio_3", "dispersion"});
  const std::array truth{2.0, 0.0, 0.0, 1.0, 0.5};
  decltype(model)::Data data;
  bb::Rng rng(1);
  model.accrue(data, std::array<bb::Intake, 4>{{{900}, {900}, {900}, {900}}}, truth, rng);
  const double early = data[0].groups[0].events[0];
  CHECK(data[2].groups[0].events[0] == early);
  CHECK(data[1].groups[0].events[1] != data[0].groups[0].events[1]);
  model.accrue(data, std::array<bb::Intake, 4>{{{500}, {0, false}, {0}, {500}}}, truth, rng);
  CHECK(data[0].enrolled == std::array{900, 900});
  CHECK(data[1].enrolled == std::array{1400, 900});
  CHECK(data[1].groups[0].events[0] == data[2].groups[0].events[0]);
  CHECK(data[1].groups[0].events[0] > early);
  CHECK_THAT(std::get<bb::Posterior>(bb::analyse(model, data, rng).effects[2]).mean, near(1, 0.13));
}

TEST_CASE("places are dealt in the arms' shares, in blocks or at random") {
  const auto arms = [](models::Randomisation how, std::vector<int> sizes) {
    const bb::JointDesign design{.sizes = std::move(sizes), .success = {1, 1, 1}};
    return bb::simulate(support::normal_doses(2, {2, 3, how}), design, support::differences({0, 0}), {.trials = 2000});
  };
  CHECK(arms(models::Randomisation::blocked, {3, 24, 70}).arm_sizes == std::vector<double>{30, 20, 20});
  for (const auto how : {models::Randomisation::blocked, models::Randomisation::simple}) {
    const auto result = arms(how, {3, 5, 24});
    CHECK_THAT(result.expected_size, near(24, 1e-9));
    CHECK_THAT(result.arm_sizes[0], near(24 * 3 / 7.0, 0.2));
    CHECK_THAT(result.arm_sizes[2], near(24 * 2 / 7.0, 0.2));
  }
}

TEST_CASE("survival looks count the control arm's events, and an arm that leaves enrols no more") {
  const models::Survival two_arms{.patients = 90, .enrolment = {.periods = {{0, 3}}, .arrivals = bb::Arrivals::even}};
  const auto model = models::multi_arm(two_arms, {.treatments = 2});
  // Everyone but the second dose's patients dies at once.
  const bb::DesignPrior prior{
      {"control_median", 1e-6}, {"log_hazard_ratio_1", 0}, {"log_hazard_ratio_2", -40}, {"dropout", 0}};
  const auto result =
      bb::simulate(model, {.sizes = {10, 25}, .success = {1, 0.975}, .keep = {1, 1}, .direction = bb::Direction::below},
                   prior, {.trials = 200});
  CHECK(result.effect("log_hazard_ratio_2").assurance == 1);
  CHECK(result.arm_sizes[0] == 25);
  CHECK_THAT(result.arm_sizes[1], near(9.5, 0.15));
  CHECK_THAT(result.arm_sizes[2], near(24.5, 0.15));
  CHECK_THAT(result.timeline->look_times[0].mean, near(29.0 / 3, 0.08));
  CHECK_THAT(result.timeline->duration.mean, near(74.0 / 3, 0.08));
  CHECK_THAT(result.timeline->events.mean, near(25 + result.arm_sizes[1], 1e-9));
  CHECK_THROWS_WITH(bb::simulate(model, {.sizes = {91}, .success = {0.9}}, prior),
                    says("at most 30, the control arm's share"));
}

// The correlation of two figures of the treated arm, over so many draws of a few cohorts.
template <class M, class Figure>
double correlation_of(const M& model, const std::vector<double>& truth, std::size_t first, std::size_t second,
                      const Figure& figure, double mean) {
  constexpr int draws = 6000;
  bb::Rng rng(2);
  std::array<double, 5> sums{};
  for (int draw = 0; draw < draws; ++draw) {
    typename M::Data data;
    for (const int count : {2, 1, 7}) model.accrue(data, std::array<bb::Intake, 2>{{{0}, {count}}}, truth, rng);
    const double x = figure(data[first]);
    const double y = figure(data[second]);
    sums = {sums[0] + x / draws, sums[1] + y / draws, sums[2] + x * x / draws, sums[3] + y * y / draws,
            sums[4] + x * y / draws};
  }
  CHECK_THAT(sums[1] / mean, near(1, 0.025));
  return (sums[4] - sums[0] * sums[1]) / std::sqrt((sums[2] - sums[0] * sums[0]) * (sums[3] - sums[1] * sums[1]));
}

TEST_CASE("normal endpoints have the correlation in their means, and its square in their variances") {
  const auto model = models::multi_endpoint(models::Normal{}, {.endpoints = 3, .pairwise = true});
  CHECK(model.parameters().back() == "correlation_2_3");
  const std::vector<double> truth{0, 0, 1, 0, 0, 2, 1, 1, 3, 0.2, -0.5, 0.7};
  const auto mean = [](const models::Normal::Data& own) { return own.arms[1].y; };
  CHECK_THAT(correlation_of(model, truth, 0, 2, mean, 3), near(-0.5, 0.04));
  CHECK_THAT(correlation_of(model, truth, 1, 2, [](const auto& own) { return own.arms[1].yy; }, 81), near(0.49, 0.045));
}

TEST_CASE("binary endpoints have their rates and their correlations") {
  const auto model = models::multi_endpoint(models::Binary{}, {.endpoints = 3, .pairwise = true});
  const std::vector<double> truth{0.4, 0.5, 0.5, 0.1, -0.1, 0.1, 0.4, -0.1, 0.25};
  const auto responses = [](const models::Binary::Data& own) { return own.responses[1]; };
  CHECK_THAT(correlation_of(model, truth, 0, 1, responses, 4), near(0.4, 0.045));
  CHECK_THAT(correlation_of(model, truth, 0, 2, responses, 6), near(-0.1, 0.05));
  CHECK_THAT(correlation_of(model, truth, 1, 2, responses, 6), near(0.25, 0.05));
}

TEST_CASE("correlations that the outcomes cannot have are refused") {
  const auto model = models::multi_endpoint(models::Binary{});
  const bb::DesignPrior prior{{"control_rate_1", 0.1},
                              {"control_rate_2", 0.5},
                              {"difference_1", 0.1},
                              {"difference_2", 0.1},
                              {"correlation", 0.4}};
  const auto cause =
      says("correlation = 0.4 must lie in [-0.3333, 0.3333]: two binary outcomes with the control rates 0.1 and 0.5");
  CHECK_THROWS_WITH(bb::simulate(model, {.sizes = {100}, .success = {0.9}}, prior), cause);
  CHECK_THROWS_WITH(bb::emulate(model, prior, {.sizes = {100}}), cause);

  const auto three = models::multi_endpoint(models::Normal{}, {.endpoints = 3});
  decltype(three)::Data data;
  bb::Rng rng;
  CHECK_THROWS_WITH(
      three.accrue(data, std::array<bb::Intake, 2>{}, std::vector{0.0, 0., 0., 0., 0., 0., 1., 1., 1., -0.6}, rng),
      says("positive definite"));
  CHECK_THROWS_WITH(models::multi_endpoint(models::Normal{.baseline = true}), says("baseline must be false"));
  CHECK_THROWS_WITH(models::multi_arm(models::Binary{}, {}), says("treatments = 0"));
}

struct Forgetful : support::TwoDoses {
  static void accrue(Data& data, std::span<const bb::Intake> intakes, bb::Point truth, bb::Rng& rng) {
    TwoDoses::accrue(data = {}, intakes, truth, rng);
  }
};

struct ShortOfArms : support::TwoDoses {
  static bb::Arms arms() { return {.shares = {1, 1}}; }
};

struct Copying : support::TwoDoses {
  static void accrue(Data, std::span<const bb::Intake>, bb::Point, bb::Rng&) {}
};

static_assert(bb::JointLikelihood<support::TwoDoses> && !bb::Model<support::TwoDoses>);
static_assert(!bb::JointModel<Copying> && !bb::JointModel<models::Binary>);
static_assert(bb::TwoArms<models::Poisson> && bb::TwoArms<models::RecurrentEvents> &&
              !bb::TwoArms<models::SingleArmBinary>);

TEST_CASE("slips in a user's model are named") {
  const bb::JointDesign design{.sizes = {30, 60}, .success = {0.99, 0.99}};
  CHECK_THROWS_WITH(bb::simulate(Forgetful{}, design, support::two_doses(0, 0)), says("not overwrite them"));
  CHECK_THROWS_WITH(bb::simulate(ShortOfArms{}, design, support::two_doses(0, 0)), says("arms().shares = 2 must be 3"));
}

}  // namespace models_test
