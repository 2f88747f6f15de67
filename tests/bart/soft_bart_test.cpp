#include <bartbvm/bartbvm.hpp>

#include "bart/regression_sets.hpp"
#include "bart/samples.hpp"
#include "support/catch.hpp"

#include <Eigen/Core>

#include <cmath>
#include <limits>
#include <numbers>
#include <stop_token>
#include <thread>

namespace soft_bart_test {

namespace bb = bartbvm;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using support::near;
using support::rmse;
using support::says;

static_assert(bb::Surface<bb::SoftBartFit>);

bb::SoftBartOptions brief() { return {.chains = 2, .burn_in = 150, .draws = 150, .seed = 1, .threads = 1}; }

struct Wave {
  bb::Rng rng{3};
  MatrixXd x = samples::hypercube(60, 3, rng);
  VectorXd y = samples::noisy(truth(x), 0.05, rng);

  static VectorXd truth(const MatrixXd& at) {
    return samples::values(at, [](const auto& u) { return std::sin(5 * u(0)) + u(2); });
  }
};

TEST_CASE("Soft BART recovers a function, its noise and the inputs that matter") {
  Wave data;
  const auto fit = bb::fit_soft_bart(data.x, data.y, brief());
  const MatrixXd x = samples::hypercube(100, 3, data.rng);
  CHECK(rmse(fit.predict(x), Wave::truth(x)) < 0.07);
  CHECK_THAT(fit.noise_sd(), near(0.05, 0.02));
  CHECK(fit.r_hat() < 1.3);
  const double wave_variance = 0.5 - std::sin(10.0) / 20 - std::pow((1 - std::cos(5.0)) / 5, 2);
  CHECK_THAT(fit.importance()[0], near(wave_variance / (wave_variance + 1.0 / 12), 0.03));
  CHECK(fit.importance()[1] < 0.005);
  CHECK_THAT(fit.importance().sum(), near(1, 1e-12));
  CHECK_THAT(support::printed(fit), says("split R-hat") && says("importance") && says("noise sd"));

  const MatrixXd draws = fit.draws(x);
  REQUIRE(draws.cols() == 300);
  CHECK(rmse(draws.rowwise().mean(), fit.predict(x)) < 1e-12);
  CHECK(rmse(draws.rightCols(150).rowwise().mean(), fit.chain_means(x).col(1)) < 1e-12);
  for (const double level : {0.01, 0.5, 0.95, 0.9999}) {
    const auto intervals = fit.intervals(x, level);
    CHECK(intervals.mean == fit.predict(x));
    for (Eigen::Index i = 0; i < x.rows(); i += 9) {
      CHECK_THAT(intervals.lower[i], near(samples::quantile(draws.row(i), (1 - level) / 2), 1e-12));
      CHECK_THAT(intervals.upper[i], near(samples::quantile(draws.row(i), (1 + level) / 2), 1e-12));
    }
  }
}

TEST_CASE("Soft BART gives the same bits whatever the threads and the other rows", "[threads]") {
  Wave data;
  auto options = brief();
  const auto serial = bb::fit_soft_bart(data.x, data.y, options);
  options.threads = 3;
  const auto threaded = bb::fit_soft_bart(data.x, data.y, options);
  const MatrixXd x = samples::hypercube(900, 3, data.rng);
  VectorXd elsewhere;
  std::thread other([&] { elsewhere = threaded.predict(x); });
  const VectorXd all = threaded.predict(x);
  other.join();
  CHECK(all == elsewhere);
  CHECK(all == serial.predict(x));
  for (const Eigen::Index i : {0, 13, 63, 64, 899}) CHECK(serial.predict(x.row(i))[0] == all[i]);
  options.seed = 2;
  CHECK(bb::fit_soft_bart(data.x, data.y, options).predict(x.topRows(5)) != all.head(5));
}

TEST_CASE("Soft BART discounts rows of low weight") {
  Wave data;
  auto options = brief();
  options.weights = VectorXd::Ones(60);
  for (Eigen::Index i = 0; i < 60; i += 3) {
    data.y[i] += data.rng.normal(0, 5);
    options.weights[i] = 1e-4;
  }
  const VectorXd weighted = bb::fit_soft_bart(data.x, data.y, options).predict(data.x);
  CHECK(rmse(weighted, Wave::truth(data.x)) < 0.08);
  CHECK(rmse(bb::fit_soft_bart(data.x, data.y, brief()).predict(data.x), Wave::truth(data.x)) > 0.3);
  options.weights *= 1024;
  CHECK(bb::fit_soft_bart(data.x, data.y, options).predict(data.x) == weighted);
}

TEST_CASE("Soft BART copes with awkward data") {
  Wave data;
  SECTION("a constant response") {
    const auto fit = bb::fit_soft_bart(data.x, VectorXd::Constant(60, 0.1), brief());
    CHECK(fit.predict(data.x) == VectorXd::Constant(60, 0.1));
    CHECK(fit.intervals(data.x).upper == VectorXd::Constant(60, 0.1));
    CHECK(fit.importance() == VectorXd::Zero(3));
    CHECK(fit.r_hat() == 1);
    CHECK_THAT(support::printed(fit), says("No input"));
  }
  SECTION("one input, and no noise") {
    const MatrixXd x = data.x.col(0);
    CHECK(rmse(bb::fit_soft_bart(x, x.col(0), brief()).predict(x), x.col(0)) < 0.003);
  }
  SECTION("a constant input") {
    data.x.col(1).setConstant(7);
    const auto fit = bb::fit_soft_bart(data.x, data.y, brief());
    const VectorXd fitted = fit.predict(data.x);
    CHECK(rmse(fitted, Wave::truth(data.x)) < 0.07);
    data.x.col(1).setConstant(-1);
    CHECK(fit.predict(data.x) == fitted);
  }
  SECTION("no input that varies") {
    // The fit is a constant, whose prior shrinks the mean of y towards the middle of its range. That prior is normal,
    // with a half-Cauchy sd whose scale is a quarter of the range.
    const double middle = (data.y.maxCoeff() + data.y.minCoeff()) / 2;
    const double offset = data.y.mean() - middle;
    const double error_variance = (data.y.array() - data.y.mean()).square().sum() / (59 * 60);
    double total = 0, shrunk = 0;
    for (int k = 0; k < 1000; ++k) {
      const double sd = (data.y.maxCoeff() - middle) / 2 * std::tan(std::numbers::pi / 2 * (k + 0.5) / 1000);
      const double variance = sd * sd + error_variance;
      const double likelihood = std::exp(-offset * offset / (2 * variance)) / std::sqrt(variance);
      total += likelihood;
      shrunk += likelihood * offset * sd * sd / variance;
    }
    for (const Eigen::Index columns : {0, 2}) {
      const MatrixXd x = MatrixXd::Zero(60, columns);
      CHECK_THAT(bb::fit_soft_bart(x, data.y, {.threads = 1}).predict(x.topRows(1))[0],
                 near(middle + shrunk / total, 0.015));
    }
  }
  SECTION("more inputs than rows") {
    const MatrixXd x = samples::hypercube(30, 60, data.rng);
    const auto fit = bb::fit_soft_bart(x, samples::noisy(x.col(41), 0.02, data.rng), brief());
    CHECK(fit.importance()[41] > 0.9);
    CHECK_THAT(support::printed(fit), says("others"));
  }
  SECTION("an input that spans many orders of magnitude") {
    const VectorXd truth = Wave::truth(data.x);
    for (double& value : data.x.col(0)) value = std::exp(20 * value);
    CHECK(rmse(bb::fit_soft_bart(data.x, data.y, brief()).predict(data.x), truth) < 0.12);
  }
  SECTION("extreme units") {
    const auto fit = bb::fit_soft_bart(data.x * 1e-200, data.y * 1e90, brief());
    CHECK(rmse(fit.predict(data.x * 1e-200) / 1e90, Wave::truth(data.x)) < 0.07);
    CHECK(fit.predict(MatrixXd::Constant(1, 3, 1e308)).allFinite());
  }
  SECTION("one or two rows, one draw, no rows to predict") {
    CHECK(bb::fit_soft_bart(data.x.topRows(1), data.y.head(1)).predict(data.x.row(5))[0] == data.y[0]);
    const auto fit = bb::fit_soft_bart(data.x.topRows(2), data.y.head(2), {.chains = 1, .burn_in = 0, .draws = 1});
    CHECK(fit.intervals(data.x).lower == fit.predict(data.x));
    CHECK_THAT(support::printed(fit), says("too few draws"));
    CHECK(fit.intervals(MatrixXd(0, 3)).mean.size() == 0);
  }
}

TEST_CASE("Soft BART keeps evenly spaced draws") {
  Wave data;
  bb::SoftBartOptions options{.chains = 2, .burn_in = 10, .draws = 30, .threads = 1};
  const MatrixXd all = bb::fit_soft_bart(data.x, data.y, options).draws(data.x);
  options.kept = 20;
  const MatrixXd few = bb::fit_soft_bart(data.x, data.y, options).draws(data.x);
  REQUIRE(few.cols() == 20);
  for (Eigen::Index k = 0; k < 20; ++k) CHECK(few.col(k) == all.col(3 * k + 2));
}

TEST_CASE("Soft BART names what is wrong with its input") {
  Wave data;
  const auto fit_with = [&](const bb::SoftBartOptions& options) { return bb::fit_soft_bart(data.x, data.y, options); };
  CHECK_THROWS_WITH(fit_with({.chains = 0}), says("fit_soft_bart: chains = 0 must lie in"));
  CHECK_THROWS_WITH(fit_with({.burn_in = -1}), says("burn_in = -1"));
  CHECK_THROWS_WITH(fit_with({.draws = 0}), says("draws = 0"));
  CHECK_THROWS_WITH(fit_with({.draws = 1'000'000}), says("set `kept`"));
  CHECK_THROWS_WITH(fit_with({.threads = -1}), says("threads = -1"));
  CHECK_THROWS_WITH(fit_with({.trees = 0}), says("trees = 0"));
  CHECK_THROWS_WITH(fit_with({.kept = -1}), says("kept = -1"));
  CHECK_THROWS_WITH(fit_with({.weights = VectorXd::Ones(3)}), says("weights.size() = 3"));
  CHECK_THROWS_WITH(fit_with({.weights = VectorXd::Zero(60)}), says("weights[0] = 0 must be positive"));
  CHECK_THROWS_WITH(bb::fit_soft_bart(data.x, data.y.head(5)), says("y.size() = 5 must equal x.rows() = 60"));
  CHECK_THROWS_WITH(bb::fit_soft_bart(MatrixXd(0, 2), VectorXd()), says("x.rows() = 0"));
  CHECK_THROWS_WITH(bb::fit_soft_bart(data.x, data.y * 1e200), says("must not exceed 1e+100"));
  std::stop_source source;
  source.request_stop();
  CHECK_THROWS_AS(fit_with({.threads = 1, .stop = source.get_token()}), bb::Cancelled);

  const auto fit = fit_with({.chains = 1, .burn_in = 1, .draws = 1});
  CHECK_THROWS_WITH(fit.predict(MatrixXd::Zero(2, 4)), says("x.cols() = 4 must be 3"));
  CHECK_THROWS_WITH(fit.intervals(data.x, 95), says("level = 95"));
  data.y[7] = std::numeric_limits<double>::infinity();
  CHECK_THROWS_WITH(fit_with({}), says("y[7] = inf must be finite"));
  data.x(4, 2) = std::numeric_limits<double>::quiet_NaN();
  CHECK_THROWS_WITH(fit_with({}), says("x(4, 2) = nan must be finite"));
  CHECK_THROWS_WITH(fit.draws(data.x), says("x(4, 2) = nan must be finite"));
}

}  // namespace soft_bart_test
