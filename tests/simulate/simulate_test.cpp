#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "support/quadratic.hpp"
#include "support/scripted.hpp"

#include <boost/math/special_functions/binomial.hpp>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <stop_token>
#include <vector>

namespace simulate_test {

namespace bb = bartbvm;
using bb::Characteristics;
using support::fixed_at;
using support::near;
using support::says;
using support::Scripted;

const bb::Design design{.sizes = {100, 200, 300}, .success = {0.99, 0.98, 0.95}, .futility = {0.3, 0.5, 0}};

TEST_CASE("simulate honours every kind of rule") {
  std::vector<bb::Design> designs(5, design);
  designs[0].binding = false;
  designs[1].margin = 0.4;
  designs[1].direction = bb::Direction::below;
  designs[2].margin = -0.3;
  designs[2].direction = bb::Direction::inside;
  designs[2].upper_margin = 0.45;
  designs[3].success_criteria = {{.thresholds = {0.5, 0.5, 0.5}, .margin = 0.3}};
  designs[3].futility_criteria = {{.thresholds = {0.01, 1, 1}, .margin = 0.4}};
  designs[4].success[0] = 1;
  designs[4].futility[1] = bb::predictive(0.2);
  for (const bb::Design& tried : designs) {
    const auto result = bb::simulate(Scripted(), tried, fixed_at(1, 0.15), {.trials = 40'000});
    const auto exact = bb::stopping(tried, {.effect = 0.15, .lambda = 2});
    for (std::size_t k = 0; k < 3; ++k) {
      CHECK_THAT(result.success[k], near(exact.success[k], 4 * std::sqrt(exact.success[k] / 40'000)));
      CHECK_THAT(result.futility[k], near(exact.futility[k], 4 * std::sqrt(exact.futility[k] / 40'000)));
    }
    CHECK(result.assurance_ignoring_futility.has_value() == !tried.binding);
  }
  const bb::Design harsh{.sizes = {100, 300}, .success = {1, 0.975}, .futility = {0.9, 0}, .binding = false};
  CHECK_THAT(*bb::simulate(Scripted(), harsh, fixed_at(1, 0), {.trials = 40'000}).assurance_ignoring_futility,
             near(0.025, 0.003));
}

TEST_CASE("a simulation's errors are the spread over seeds") {
  const auto cost = [](const Characteristics& c) { return c.expected_cost({5000, 300, 1}); };
  const std::vector<bb::detail::AnyFigure> figures{
      &Characteristics::assurance, &Characteristics::missed_effect_given_true, &Characteristics::expected_loss, cost};
  std::vector<bb::Simulation> runs;
  runs.reserve(100);
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    runs.push_back(
        bb::simulate(Scripted(), design, support::normal_trial_prior(),
                     {.trials = 500, .seed = seed, .threads = 1, .loss = [](double effect, bb::Decision, int look) {
                        return effect * look;
                      }}));
  }
  for (const auto& figure : figures) {
    double sum = 0;
    double squares = 0;
    double reported = 0;
    for (const auto& run : runs) {
      sum += *figure(run) / 100;
      squares += std::pow(*figure(run), 2) / 100;
      reported += std::pow(run.error(figure), 2) / 100;
    }
    CHECK_THAT(std::sqrt((squares - sum * sum) / reported), near(1, 0.22));
  }
}

TEST_CASE("the estimate at stopping has the bias, error and coverage of theory") {
  // The posterior mean is half the estimate, whose sd is 0.2, and the posterior sd is 0.2 / √2.
  const auto result =
      bb::simulate(support::sceptical(0.2), {.sizes = {100}, .success = {0.9}}, fixed_at(1, 0.4), {.trials = 40'000});
  const auto [bias, squared_error, coverage] = *result.estimate;
  CHECK_THAT(bias.value, near(-0.2, 4 * bias.error));
  CHECK_THAT(bias.error, near(0.1 / 200, 2e-5));
  CHECK_THAT(squared_error.value, near(0.05, 4 * squared_error.error));
  CHECK_THAT(coverage.value, near(bb::detail::normal_cdf(1.959964 * std::sqrt(2) - 2), 4 * coverage.error));
}

TEST_CASE("a failed interim fit goes on, and a failed last fit is its own outcome") {
  const auto result = bb::simulate(support::failing(0.5), {.sizes = {100, 200}, .success = {0.9, 0.9}}, fixed_at(1, 5),
                                   {.trials = 20'000, .examples = 20});
  CHECK_THAT(result.success[0], near(0.5, 0.015));
  CHECK_THAT(result.success[1], near(0.25, 0.015));
  CHECK_THAT(result.failed, near(1 - result.assurance, 1e-12));
  CHECK(result.missed_effect == 0);
  CHECK(result.failed_fits[1] == std::llround(20'000 * result.failed));
  CHECK(result.warnings.at(0).kind == bb::Warning::Kind::failed_fits);
  CHECK_THAT(result.warnings.at(0).message, says("The first failure: bad luck"));
  CHECK_THAT(support::printed(result), says("failed last fit") && says("fit failed: bad luck"));
  CHECK_FALSE(bb::simulate(support::failing(1), design, fixed_at(1, 0), {.trials = 5}).estimate);
}

TEST_CASE("example trials are the first trials") {
  const auto result = bb::simulate(Scripted(), design, support::normal_trial_prior(), {.trials = 50, .examples = 50});
  double size = 0;
  for (const bb::ExampleTrial& trial : result.examples) {
    const bb::ExampleLook& last = trial.looks.back();
    size += last.size / 50.0;
    CHECK_THAT(last.probability, near(bb::detail::normal_cdf(last.mean / last.sd), 1e-12));
    CHECK((last.decision == bb::Decision::success) ==
          (last.probability > design.success[trial.looks.size() - 1].probability()));
  }
  CHECK_THAT(result.expected_size, near(size, 1e-9));
}

TEST_CASE("simulate runs until its precision is met, on any threads", "[threads]") {
  const auto run = [](const bb::SimulateOptions& options) {
    return bb::simulate(Scripted(), design, support::normal_trial_prior(), options);
  };
  const auto result = run({.precision = 0.004, .threads = 3});
  CHECK_THAT(result.error(&Characteristics::assurance), near(0.00395, 0.00005));
  CHECK(result.warnings.empty());
  const auto fixed = run({.trials = result.trials, .threads = 1});
  CHECK(fixed.success == result.success);
  CHECK(fixed.estimate->bias == result.estimate->bias);
  CHECK(run({.trials = 2000, .precision = 0.004}).warnings.at(0).kind == bb::Warning::Kind::imprecise);
  CHECK(run({.trials = 100, .effect = 0}).hypothesis_true == 0);

  std::stop_source source;
  CHECK_THROWS_AS(run({.progress = [&](const bb::Progress&) { source.request_stop(); }, .stop = source.get_token()}),
                  bb::Cancelled);
  CHECK_THROWS_WITH(run({.trials = 0}), says("simulate: trials = 0"));
  CHECK_THROWS_WITH(run({.precision = 0}), says("precision = 0"));
}

TEST_CASE("a prior predictive has the prior's variance plus the data's") {
  const auto estimate = [](const Scripted::Data& data) { return data.sum[1] / data.each; };
  const auto prior = support::normal_trial_prior().with("nuisance", 1.0);
  const auto result = bb::prior_predictive(Scripted(), prior, estimate, {.size = 100});
  CHECK_THAT(result.mean, near(0.2, 0.01));
  CHECK_THAT(result.sd, near(0.25, 0.007));
  CHECK_THAT(result.quantile(0.975), near(0.69, 0.025));
  CHECK_THROWS_WITH(bb::prior_predictive(Scripted(), prior, estimate, {}), says("size = 0"));
}

TEST_CASE("a simulated binary trial matches enumeration") {
  const support::BorrowedControl model{{}, 18, 42};
  const auto binomial = [](int k) {
    return std::exp(std::log(boost::math::binomial_coefficient<double>(80, static_cast<unsigned>(k))) +
                    k * std::log(0.3) + (80 - k) * std::log(0.7));
  };
  bb::Rng rng;
  double futility = 0;
  for (int control = 0; control <= 60; ++control) {
    for (int treated = 0; treated <= 60; ++treated) {
      if (model.analyse({80, {1.0 * control, 1.0 * treated}}, rng).tail(0) < 0.2)
        futility += binomial(control) * binomial(treated);
    }
  }
  const auto result = bb::simulate(model, {.sizes = {160}, .success = {0.995}, .futility = {0.2}}, fixed_at(0.3, 0),
                                   {.trials = 50'000});
  CHECK_THAT(result.futility[0], near(futility, 0.006));
}

TEST_CASE("an effect within rounding of the margin is null") {
  const bb::Design non_inferior{.sizes = {100}, .success = {0.9}, .margin = -0.1};
  const auto on_margin = bb::simulate(Scripted(), non_inferior, fixed_at(1, 0.2 - 0.3), {.trials = 1000});
  CHECK(on_margin.hypothesis_true == 0);
  CHECK_THAT(on_margin.false_success, near(0.1, 0.04));
  CHECK(bb::simulate(Scripted(), non_inferior, fixed_at(1, -0.1 + 1e-10), {.trials = 10}).hypothesis_true == 1);
}

}  // namespace simulate_test
