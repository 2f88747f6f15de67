// The shape, the bend and the clock, each on a trial whose stopping probabilities have a closed form.
#include <bartbvm/bartbvm.hpp>
#include <bartbvm/core/detail/normal.hpp>

#include "support/catch.hpp"
#include "support/quadratic.hpp"
#include "support/scripted.hpp"
#include "support/shaped_trials.hpp"

#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/uniform.hpp>

#include <cmath>
#include <numbers>
#include <stdexcept>
#include <vector>

namespace learnt_law_test {

namespace bb = bartbvm;
using bb::detail::normal_cdf;
using boost::math::uniform;
using support::near;
using support::says;
using support::Scripted;

bb::EmulateOptions over(const std::vector<int>& sizes) {
  return {.sizes = sizes, .points = 40, .replicates = 2000, .seed = 1, .regressor = support::Quadratic{}};
}

double silent_success(const bb::Emulator& emulator, const bb::DesignPrior& scenario, int size, double z) {
  const auto result = bb::evaluate(emulator, {.sizes = {size}, .success = {bb::z(z)}}, scenario, {.intervals = false});
  INFO(result);
  CHECK(result.warnings.empty());
  return result.assurance;
}

TEST_CASE("a delayed effect is followed between the listed sizes") {
  const support::DelayedEffect model;
  const bb::DesignPrior prior{{"effect", uniform{0, 0.3}}, {"sd", 1}};
  const auto emulator = bb::emulate(model, prior, over({60, 600}));
  // A straight line between the ends is 0.19 off at 200.
  for (const int size : {100, 200, 330}) {
    const double exact = normal_cdf(0.2 * model.exposed(size) / std::sqrt(size) - 1.5);
    CHECK_THAT(bb::evaluate(emulator, {.sizes = {size}, .success = {bb::z(1.5)}}, prior.with("effect", 0.2)).assurance,
               near(exact, 0.006));
  }
}

TEST_CASE("external controls slow the clock") {
  const support::ExternalControls model{.controls = 100};
  const bb::DesignPrior prior{{"effect", uniform{0, 0.3}}, {"sd", 1}};
  const auto emulator = bb::emulate(model, prior, over({100, 900}));
  const auto result = bb::evaluate(emulator, {.sizes = {150, 700}, .success = {0.5, 0.5}}, prior.with("effect", 0));
  // Sheppard's P(W₁ < 0 < W₂) is 0.095 here, and would be 0.173 on the paper's clock.
  const double exact = std::acos(std::sqrt(model.time(150) / model.time(700))) / (2 * std::numbers::pi);
  CHECK_THAT(result.success[1], near(exact, 0.002));
  CHECK(result.warnings.empty());
  CHECK_THAT(silent_success(emulator, prior.with("effect", 0.2), 300, 2),
             near(normal_cdf(0.2 * std::sqrt(model.time(300)) - 2), 0.006));
}

// With 80 children, the trial succeeds when the plain difference in means exceeds 0.240194. The posterior mean is then
// 0.418295, where a normal posterior's would be 0.324.
TEST_CASE("a mixture prior on the effect is followed, and so is its bound") {
  const bb::DesignPrior prior{{"control_mean", 0}, {"difference", boost::math::normal{0.4, 0.2}}, {"sd", 1}};
  const bb::Design design{.sizes = {80}, .success = {0.975}};
  const auto emulator = bb::emulate(support::childrens_trial(), prior, over({40, 120}));
  for (const double effect : {0.0, 0.3, 0.5}) {
    CHECK_THAT(bb::evaluate(emulator, design, prior.with("difference", effect), {.intervals = false}).assurance,
               near(normal_cdf((effect - 0.240194) * std::sqrt(20)), 0.008));
  }
  const bb::EffectBounds bounds = bb::effect_bounds(bb::prepare(emulator, prior, {.points = 256}), design);
  CHECK_THAT(bounds.looks[0].success.at(0).lower, near(0.418295, 0.01));
  CHECK(bounds.warnings.empty());

  const auto plain = bb::emulate(support::childrens_trial(), prior, over({80}));
  CHECK_THAT(support::printed(bb::effect_bounds(bb::prepare(plain, prior, {.points = 256}), design)),
             says("these bounds are for a normal posterior"));
}

TEST_CASE("a skew that changes sign with the parameters is followed") {
  // γ = (exp(a W) − 1) / a at no effect, with a from −0.25 to 0.25 over the sd.
  const Scripted model([](bb::Posterior posterior, const Scripted::Data& data, bb::Rng&) {
    const double skew = 1.1 * (data.sd - 1.025);
    posterior.mean = posterior.sd * std::expm1(skew * posterior.mean / posterior.sd) / skew;
    return posterior;
  });
  const bb::DesignPrior prior = support::normal_trial_prior().with("effect", uniform{0, 0.01});
  const auto emulator = bb::emulate(model, prior, over({100, 200}));
  for (const double sd : {0.85, 1.2}) {
    const double skew = 1.1 * (sd - 1.025);
    for (const double z : {-2.0, 0.0, 2.0})
      CHECK_THAT(silent_success(emulator, support::fixed_at(sd, 0), 150, z),
                 near(normal_cdf(-std::log1p(skew * z) / skew), 0.007));
  }
}

TEST_CASE("a pull that rises and falls along one parameter is followed") {
  const auto pull = [](double sd) { return 0.5 * std::sin(30 * sd); };
  const Scripted model([=](bb::Posterior posterior, const Scripted::Data& data, bb::Rng&) {
    posterior.mean += pull(data.sd) * posterior.sd;
    return posterior;
  });
  const auto emulator = bb::emulate(model, support::normal_trial_prior(), over({100, 200}));
  for (const double sd : {0.9, 1.0, 1.05, 1.15}) {
    const auto result = bb::evaluate(emulator, {.sizes = {150}, .success = {0.5}}, support::fixed_at(sd, 0));
    CHECK_THAT(result.assurance, near(normal_cdf(pull(sd)), 0.015));  // it swings by 0.19
  }
}

std::vector<int> analysed(const Scripted& model, const std::vector<int>& sizes) {
  const auto table = bb::train(model, support::normal_trial_prior(), {.sizes = sizes, .points = 2, .replicates = 2});
  CHECK(table.sizes == sizes);
  CHECK(table.rows[0].summaries.size() == sizes.size());
  return table.analysed_sizes;
}

TEST_CASE("the sizes between are evenly spread, and multiples of any block that divides those listed") {
  CHECK(analysed(Scripted(), {100}) == std::vector{100});
  CHECK(analysed(Scripted(), {100, 300}) == std::vector{100, 140, 180, 220, 300});
  CHECK(analysed(Scripted(), {100, 110, 120, 130}) == std::vector{100, 104, 110, 120, 130});
  CHECK(analysed(Scripted(), {10, 1'000'000}).size() == 13);
  for (const int size : analysed(Scripted(), {150, 450})) CHECK(size % 6 == 0);
}

TEST_CASE("a model that refuses the sizes between is trained without them, and says so there") {
  const Scripted picky([](const bb::Posterior& posterior, const Scripted::Data& data, bb::Rng&) {
    if (std::fmod(data.each, 50) != 0) throw std::invalid_argument("whole hundreds only");
    return posterior;
  });
  CHECK(analysed(picky, {100, 300}) == std::vector{100, 200, 300});
  const auto emulator = bb::emulate(picky, support::normal_trial_prior(), over({100, 200}));
  const auto at = [&](int size) {
    return bb::evaluate(emulator, {.sizes = {size}, .success = {0.9}}, support::fixed_at(1, 0.2)).warnings;
  };
  CHECK(at(200).empty());
  CHECK(at(150).at(0).kind == bb::Warning::Kind::not_measured);
}

TEST_CASE("a table whose summaries were edited is fitted as edited, and says that its error was not measured") {
  bb::TrainingTable table = bb::train(Scripted(), support::normal_trial_prior(), over({100, 300}));
  for (bb::TrainingRow& row : table.rows) {
    for (bb::TrainingSummary& at : row.summaries) at.z.value().mean += 1;
  }
  const auto emulator = bb::fit_emulator(Scripted(), table, {.regressor = support::Quadratic{}});
  const auto result = bb::evaluate(emulator, {.sizes = {100}, .success = {0.5}}, support::fixed_at(1, 0));
  CHECK_THAT(result.assurance, near(normal_cdf(1), 0.005));
  REQUIRE(result.warnings.size() == 1);
  CHECK(result.warnings[0].kind == bb::Warning::Kind::not_measured);
}

}  // namespace learnt_law_test
