#include <bartbvm/bart/detail/backfitting.hpp>
#include <bartbvm/bartbvm.hpp>

#include "bart/joint_distribution.hpp"
#include "bart/regression_sets.hpp"
#include "bart/samples.hpp"
#include "support/catch.hpp"
#include "support/record.hpp"

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <string>

namespace bart_validation {

namespace bb = bartbvm;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr const char* r_package = "SoftBart 1.0.3 on the same data";

double share_covered(const bb::FittedIntervals& fitted, const VectorXd& truth) {
  const auto covered = (fitted.lower.array() <= truth.array() && truth.array() <= fitted.upper.array()).count();
  return static_cast<double>(covered) / static_cast<double>(truth.size());
}

// Means over three seeds, as the references are. The R package runs one chain, so only ours of one is like for like;
// that is also the fit that the benchmarks time.
TEST_CASE("Soft BART's error is at most a tenth above the R package's, and it covers as the manual says") {
  struct Reference {
    std::string set;
    double rmse;
    double coverage;
  };
  for (const Reference& reference : {Reference{"log_lambda", 0.00258, 0.98}, Reference{"friedman", 0.451, 0.96},
                                     Reference{"friedman_sparse", 0.412, 0.99}, Reference{"steps", 0.280, 0.98}}) {
    const auto set = support::regression_set(reference.set);
    const auto rows = static_cast<double>(set.test_f.size());
    for (const int chains : {1, 4}) {
      double rmse = 0;
      double coverage = 0;
      for (const std::uint64_t seed : {1U, 2U, 3U}) {
        const auto fitted = bb::fit_soft_bart(set.x, set.y, {.chains = chains, .seed = seed}).intervals(set.test_x);
        REQUIRE((fitted.lower.allFinite() && fitted.upper.allFinite()));
        rmse += support::rmse(fitted.mean, set.test_f) / 3;
        coverage += share_covered(fitted, set.test_f) / 3;
      }
      const std::string name = reference.set + (chains == 1 ? ", one chain" : ", the default four chains");
      support::record_at_most("Soft BART test RMSE, " + name, r_package, reference.rmse, rmse, 1.1 * reference.rmse);
      // The seeds share their test rows, so they do not add to the count. Those rows are the same on every machine, so
      // two standard errors are allowance enough.
      const double least = 0.95 - 2 * support::binomial_error(0.95, rows);
      support::record_at_least("Soft BART 95% coverage, " + name, r_package, reference.coverage, coverage, least);
    }
  }
}

// Four of 12 inputs matter, through a kink and smooth terms.
double kinked(int kind, const Eigen::RowVectorXd& u) {
  switch (kind) {
    case 0:
      return 2 * std::abs(u[0] - 0.5) + 0.5 * std::sin(3 * u[1]) + 0.6 * u[2] * u[3];
    case 1:
      return 2 * std::max(0.0, u[0] - 0.4) + 0.6 * std::sin(std::numbers::pi * u[1] * u[2]) + 0.3 * u[3];
    case 2:
      return std::abs(u[0] - 0.5) + u[1] * u[1] + 0.5 * std::sin(6 * u[2]) + 0.15 * u[3];
    default:
      return 1.5 * std::max(0.0, u[0] + u[1] - 1) + 0.5 * std::exp(u[2]) + 0.2 * u[3];
  }
}

support::RegressionSet kinked_set(int kind) {
  bb::Rng rng(100 + static_cast<std::uint64_t>(kind));
  support::RegressionSet set{MatrixXd(150, 12), VectorXd(150), MatrixXd(320, 12), VectorXd(320)};
  const auto fill_row = [&](MatrixXd& x, Eigen::Index i) {
    for (double& value : x.row(i)) value = rng.uniform();
    return kinked(kind, x.row(i));
  };
  for (Eigen::Index i = 0; i < set.y.size(); ++i) set.y[i] = rng.normal(fill_row(set.x, i), 0.1);
  for (Eigen::Index i = 0; i < set.test_f.size(); ++i) set.test_f[i] = fill_row(set.test_x, i);
  return set;
}

// The references are from PlainBackfitter in the place of BriskBackfitter, at the same defaults.
TEST_CASE("Soft BART depends little on its seed where the function has a kink") {
  constexpr int kinds = 4;
  constexpr int seeds = 8;
  double rmse = 0, rmse_sd = 0, prediction_sd = 0, coverage = 0;
  for (int kind = 0; kind < kinds; ++kind) {
    const auto set = kinked_set(kind);
    const auto rows = static_cast<double>(set.test_f.size());
    MatrixXd means(set.test_f.size(), seeds);
    VectorXd errors(seeds);
    for (int k = 0; k < seeds; ++k) {
      const auto fitted =
          bb::fit_soft_bart(set.x, set.y, {.seed = static_cast<std::uint64_t>(k) + 1}).intervals(set.test_x);
      means.col(k) = fitted.mean;
      errors[k] = support::rmse(fitted.mean, set.test_f);
      coverage += share_covered(fitted, set.test_f) / (kinds * seeds);
    }
    rmse += errors.mean() / kinds;
    rmse_sd += std::sqrt((errors.array() - errors.mean()).square().sum() / (seeds - 1)) / kinds;
    prediction_sd += std::sqrt((means.colwise() - means.rowwise().mean()).squaredNorm() / (rows * (seeds - 1))) / kinds;
  }
  const std::string plain = "one plain pass a draw, 20 seeds";
  // Half the reference, and three standard errors of an sd with these degrees of freedom.
  const double share = 0.5 * (1 + 3 / std::sqrt(2.0 * kinds * (seeds - 1)));
  support::record_at_most("Soft BART test RMSE, kinked sets", plain, 0.0509, rmse, 0.0509);
  support::record_at_most("Soft BART sd of the test RMSE over seeds, kinked sets", plain, 0.0015, rmse_sd,
                          share * 0.0015);
  support::record_at_most("Soft BART sd of a prediction over seeds, kinked sets", plain, 0.007, prediction_sd,
                          share * 0.007);
  support::record_at_least("Soft BART 95% coverage, kinked sets", "the true function", 0.95, coverage, 0.93);
}

TEST_CASE("The soft BART samplers pass the full joint-distribution test") {
  const auto record = [](const std::string& sampler, const joint_distribution::Verdict& verdict) {
    INFO(verdict.statistic);
    support::record_at_most(sampler + " sampler, largest absolute z of 17 statistics",
                            "joint-distribution test, 200,000 draws from the prior", 0, verdict.z, 3.8);
  };
  record("Soft BART", joint_distribution::run<bb::detail::BriskBackfitter>(200'000, 25));
  record("Default regressor", joint_distribution::run<bb::detail::PlainBackfitter>(200'000, 25));
}

TEST_CASE("The default regressor's error on a surface like log λ is no more than the R package's") {
  const auto set = support::regression_set("log_lambda");
  double rmse = 0;
  for (const std::uint64_t seed : {1U, 2U, 3U})
    rmse +=
        support::rmse(bb::SoftBart{}.fit({.x = set.x, .y = set.y, .seed = seed}).predict(set.test_x), set.test_f) / 3;
  support::record_at_most("Default regressor test RMSE, log_lambda", r_package, 0.00258, rmse, 0.00258);
}

constexpr int sets = 100;

// The least mean over the data sets that agrees with this true coverage, at three standard errors. One fit's intervals
// hit or miss together, so the error comes from the sd of a data set's coverage, which is 0.04 to 0.06 on these
// surfaces. It is fixed here because a run's own sd would let a more erratic regressor lower its floor.
double least_for(double truth) {
  constexpr double sd_over_sets = 0.06;
  return truth - 3 * sd_over_sets / std::sqrt(sets);
}

double coverage_of(int columns, double noise, VectorXd (*truth)(const MatrixXd&)) {
  double coverage = 0;
  double variance = 0;
  for (int set = 0; set < sets; ++set) {
    const auto seed = static_cast<std::uint64_t>(set);
    bb::Rng rng(seed, 1);
    const MatrixXd x = samples::hypercube(60, columns, rng);
    const auto surface = bb::SoftBart{}.fit({.x = x, .y = samples::noisy(truth(x), noise, rng), .seed = seed});
    const MatrixXd fresh = samples::hypercube(200, columns, rng);
    const MatrixXd draws = surface.draws(fresh);
    coverage += samples::coverage(draws, truth(fresh)) / sets;
    variance += (draws.colwise() - surface.predict(fresh)).array().square().mean() / sets;
  }
  // Wide enough intervals always cover. These must be narrower than one observation's.
  CHECK(std::sqrt(variance) < noise);
  return coverage;
}

void record_coverage(const std::string& surface, double coverage) {
  support::record_at_least("Default regressor 95% coverage, " + surface, "the true function, 100 data sets", 0.95,
                           coverage, least_for(0.95));
}

TEST_CASE("The default regressor's intervals cover surfaces that are flat or near the noise") {
  record_coverage("pure noise",
                  coverage_of(6, 0.02, [](const MatrixXd& x) -> VectorXd { return VectorXd::Zero(x.rows()); }));
  record_coverage("effects near the noise", coverage_of(6, 0.02, [](const MatrixXd& x) {
                    return samples::values(
                        x, [](const auto& u) { return 0.02 * u(0) + 0.03 * u(1) * u(1) + 0.01 * u(2); });
                  }));
}

TEST_CASE("The default regressor's intervals cover a curved surface with little noise as often as the manual says") {
  constexpr double admitted = 0.91;  // in docs/soft-bart.md
  const double coverage = coverage_of(4, 0.0005, samples::logistic_log_lambda);
  support::record_shortfall("Default regressor 95% coverage, logistic log λ", "the true function, 100 data sets", 0.95,
                            coverage, least_for(0.95), least_for(admitted));
}

}  // namespace bart_validation
