#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "support/quadratic.hpp"
#include "support/scripted.hpp"

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

namespace emulate_test {

namespace bb = bartbvm;
using support::near;
using support::says;
using support::Scripted;

TEST_CASE("an emulator learns lambda, and which parameter sets it") {
  const auto emulator =
      bb::emulate(Scripted(), support::normal_trial_prior(), {.sizes = {100}, .points = 30, .replicates = 20});
  for (const double sd : {0.85, 1.0, 1.2}) CHECK_THAT(emulator.lambda({sd, 0.3}), near(2 * sd, 0.003));
  CHECK(emulator.lambda_interval({1, 0.3}).contains(emulator.lambda({1, 0.3})));
  CHECK(emulator.importance()[0] > 0.99);
  CHECK_THAT(support::printed(emulator), says("Plain emulator, size 100") && says("0 of 600 fits failed"));
  CHECK_THROWS_WITH(emulator.lambda({1}), says("point.size() = 1 must be 2"));
}

TEST_CASE("the sampling estimator learns the spread of the posterior mean") {
  // A prior as informative as the data halves the estimate and divides the posterior sd by √2.
  const auto model = support::sceptical(0.2);
  bb::EmulateOptions options{.sizes = {100}, .points = 10, .replicates = 2000, .regressor = support::Quadratic{}};
  CHECK_THAT(bb::emulate(model, support::fixed_at(1, 0.2), options).lambda({1, 0.1}), near(std::sqrt(2), 1e-9));
  options.estimator = bb::LambdaEstimator::sampling_sd;
  CHECK_THAT(bb::emulate(model, support::fixed_at(1, 0.2), options).lambda({1, 0.1}), near(1, 0.03));
}

struct OneParameter {
  using Data = std::array<double, 2>;
  auto parameters() const { return std::array{"mean"}; }
  double true_effect(bb::Point truth) const { return truth[0]; }
  void accrue(Data& data, int count, bb::Point truth, bb::Rng& rng) const {
    data[0] += count;
    data[1] += rng.normal(count * truth[0], 3 * std::sqrt(count));
  }
  bb::Posterior analyse(const Data& data, bb::Rng& /*rng*/) const {
    return {data[1] / data[0], 3 / std::sqrt(data[0])};
  }
};

TEST_CASE("constant lambda, one parameter, a fixed parameter and five points simply work") {
  for (const auto& sizes : {std::vector{50}, std::vector{50, 80}}) {
    const bb::EmulateOptions options{.sizes = sizes, .points = 5, .replicates = 50};
    CHECK_THAT(bb::emulate(OneParameter{}, {{"mean", boost::math::normal{1, 0.5}}}, options).lambda({0.7}),
               near(3, 1e-9));
    CHECK_THAT(bb::emulate(Scripted(), support::fixed_at(1.5, 0.3), options).lambda({1.5, 0}), near(3, 1e-9));
  }
}

TEST_CASE("a fitted emulator does not depend on the threads", "[threads]") {
  const auto lambda = [](int threads) {
    return bb::emulate(support::sceptical(0.3), support::normal_trial_prior(),
                       {.sizes = {50, 100},
                        .points = 8,
                        .replicates = 20,
                        .threads = threads,
                        .regressor = bb::SoftBart{.burn_in = 50, .draws = 50}})
        .lambda({1.1, 0.1});
  };
  CHECK(lambda(1) == lambda(3));
}

TEST_CASE("a table made by hand is fitted, and a wrong one is refused") {
  bb::TrainingTable table{.parameters = {"mean"}, .box = {{0, 1}}, .sizes = {100}};
  for (const double mean : {0.0, 0.3, 0.6, 1.0})
    table.rows.push_back({{mean}, mean, {{.fits = 10, .lambda = {std::exp(mean)}}}});
  const auto fit = [&] { return bb::fit_emulator(OneParameter{}, table, {.regressor = support::Quadratic{}}); };
  CHECK_THAT(fit().lambda({0.5}), near(std::exp(0.5), 1e-12));
  CHECK_FALSE(bb::cross_validate(fit()).power_rmse);
  CHECK_THROWS_WITH(bb::fit_emulator(Scripted(), table), says("must be those of the training table (mean)"));
  SECTION("another effect") {
    table.rows[2].effect = 0.7;
    CHECK_THROWS_WITH(fit(), says("true_effect = 0.6 must be 0.7"));
  }
  SECTION("no lambda") {
    table.rows[1].summaries[0].lambda.value = 0;
    CHECK_THROWS_WITH(fit(), says("rows[1].summaries[0].lambda.value = 0"));
  }
}

TEST_CASE("cross-validation predicts each point from the others alone") {
  auto table = bb::train(Scripted(), support::normal_trial_prior(), {.sizes = {100}, .points = 20, .replicates = 1000});
  table.rows[3].summaries[0].lambda.value *= 1.5;
  const auto result = bb::cross_validate(bb::fit_emulator(Scripted(), table, {.regressor = support::Quadratic{}}));
  const auto& outlier = result.rows[3];
  const double lambda = 2 * table.rows[3].point[0];
  const double power = std::erfc((1.959964 - 10 * outlier.effect / lambda) / std::sqrt(2)) / 2;
  CHECK_THAT(outlier.lambda.simulated, near(1.5 * lambda, 1e-9));
  CHECK_THAT(outlier.lambda.predicted, near(lambda, 0.005));
  CHECK_THAT(outlier.power->predicted, near(power, 0.003));
  CHECK_THAT(outlier.power->simulated, near(power, 0.05));
  CHECK(result.log_lambda_rmse > std::log(1.5) / std::sqrt(20));
}

TEST_CASE("a point's own replicates have no part in its held-out prediction at another margin") {
  const auto sizes = GENERATE(std::vector{100}, std::vector{100, 300});
  const bb::Design design{.sizes = {100, 300}, .success = {0.95, 0.95}, .margin = -0.1};
  auto table = bb::train(support::sceptical(0.3), support::normal_trial_prior(),
                         {.sizes = sizes, .points = 12, .replicates = 200});
  const auto predicted = [&] {
    const auto emulator = bb::fit_emulator(support::sceptical(0.3), table, {.regressor = support::Quadratic{}});
    return bb::deviations(bb::cross_validate(emulator), design, {.trials = 1}).rows;
  };
  const auto before = predicted();
  const auto spoil = [](bb::TrainingSummary& at) {
    bb::ZSummary& z = at.z.value();
    z.mean += 0.1;  // more would call for a warp, which all the points share
    z.slopes = {.covariance = 0.2, .variance = 0.1, .skewness = 0.5, .misfit = 0.1};
    z.pivot.value().mean += 1;
  };
  for (bb::TrainingSummary& at : table.rows[0].summaries) spoil(at);
  for (bb::detail::SizeRecord& record : table.rows[0].records) spoil(record.summary);
  const auto after = predicted();
  double moved = 0;
  for (std::size_t i = 0; i < before.size(); ++i) {
    const double change = std::abs(after[i].predicted_success - before[i].predicted_success);
    if (before[i].point == 0) CHECK(change == 0);
    moved += change;
  }
  if (sizes.size() == 2) CHECK(moved > 0.01);  // the other points did learn from it
}

TEST_CASE("cross-validation of a corrected emulator follows an informative prior", "[threads]") {
  const auto emulator =
      bb::emulate(support::sceptical(0.15), support::normal_trial_prior(),
                  {.sizes = {100, 300}, .points = 30, .regressor = bb::SoftBart{.burn_in = 50, .draws = 50}});
  for (const bool below : {false, true}) {
    const auto result = bb::cross_validate(emulator, {.folds = 3, .threshold = 0.7, .below = below, .threads = 2});
    CHECK(result.rows.size() == 60);
    CHECK(result.log_lambda_rmse < 0.003);
    CHECK(*result.power_rmse < 0.02);
  }
  CHECK_THROWS_WITH(bb::cross_validate(emulator, {.folds = 1}), says("folds = 1"));
  CHECK_THROWS_WITH(bb::cross_validate(emulator, {.threshold = 1}), says("threshold = 1"));
}

}  // namespace emulate_test
