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
#include <string>
#include <utility>
#include <vector>

namespace bart_validation {

namespace bb = bartbvm;
using Eigen::MatrixXd;
using Eigen::VectorXd;

TEST_CASE("Soft BART is as accurate as the R package, and its intervals cover") {
  struct Reference {
    std::string set;
    double rmse;
    double coverage;
  };
  const std::string source = "SoftBart 1.0.3 with its defaults, mean of three seeds";
  for (const Reference& reference : {Reference{"log_lambda", 0.00258, 0.98}, Reference{"friedman", 0.451, 0.96},
                                     Reference{"friedman_sparse", 0.412, 0.99}, Reference{"steps", 0.280, 0.98}}) {
    const auto set = support::regression_set(reference.set);
    double rmse = 0;
    double coverage = 0;
    for (const std::uint64_t seed : {1U, 2U, 3U}) {
      const auto fitted = bb::fit_soft_bart(set.x, set.y, {.seed = seed}).intervals(set.test_x);
      rmse += support::rmse(fitted.mean, set.test_f) / 3;
      const auto covered =
          (fitted.lower.array() <= set.test_f.array() && set.test_f.array() <= fitted.upper.array()).count();
      coverage += static_cast<double>(covered) / static_cast<double>(3 * set.test_f.size());
    }
    support::record_at_most("Soft BART test RMSE, " + reference.set, source, reference.rmse, rmse,
                            1.1 * reference.rmse);
    support::record_at_least("Soft BART 95% coverage, " + reference.set, source, reference.coverage, coverage, 0.9);
  }
}

TEST_CASE("The soft BART sampler passes the full joint-distribution test") {
  const auto verdict = joint_distribution::run(200'000, 25);
  INFO(verdict.statistic);
  support::record_at_most("Soft BART sampler, largest absolute z of 16 statistics",
                          "joint-distribution test, 200,000 draws from the prior", 0, verdict.z, 3.8);
}

TEST_CASE("The default regressor predicts left-out points of the logistic trial") {
  constexpr int rows = 40;
  std::vector<double> errors;
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    bb::Rng rng(seed);
    MatrixXd x = samples::hypercube(rows, 4, rng);
    VectorXd y = samples::noisy(samples::logistic_log_lambda(x), 0.0005, rng);
    double squares = 0;
    for (int i = 0; i < rows; ++i) {
      x.row(0).swap(x.row(i));  // brings each row to the top once
      std::swap(y[0], y[i]);
      const auto surface = bb::SoftBart{}.fit({.x = x.bottomRows(rows - 1), .y = y.tail(rows - 1), .seed = seed});
      squares += std::pow(surface.predict(x.row(0))[0] - y[0], 2);
    }
    errors.push_back(std::sqrt(squares / rows));
  }
  std::sort(errors.begin(), errors.end());
  support::record_at_most(
      "Leave-one-out RMSE of the logistic trial's exact log λ plus noise, median of five hypercubes",
      "SoftBart 1.0.3 on Golchi and Hagar's 40 points", 0.0041, errors[2], 0.0045);
}

TEST_CASE("The default regressor's intervals cover smooth surfaces and flat ones") {
  const auto coverage = [](int columns, double noise, const auto& truth) {
    double sum = 0;
    for (std::uint64_t seed = 0; seed < 20; ++seed) {
      bb::Rng rng(seed, 1);
      const MatrixXd x = samples::hypercube(60, columns, rng);
      const auto surface = bb::SoftBart{}.fit({.x = x, .y = samples::noisy(truth(x), noise, rng), .seed = seed});
      const MatrixXd fresh = samples::hypercube(200, columns, rng);
      sum += samples::coverage(surface.draws(fresh), truth(fresh)) / 20;
    }
    return sum;
  };
  const auto record = [](const std::string& surface, double ours) {
    support::record_at_least("Default regressor 95% coverage, " + surface, "the true function", 0.95, ours, 0.88);
  };
  record("logistic log λ", coverage(4, 0.0005, samples::logistic_log_lambda));
  record("pure noise", coverage(6, 0.02, [](const MatrixXd& x) -> VectorXd { return VectorXd::Zero(x.rows()); }));
  record("effects near the noise", coverage(6, 0.02, [](const MatrixXd& x) {
           return samples::values(x, [](const auto& u) { return 0.02 * u(0) + 0.03 * u(1) * u(1) + 0.01 * u(2); });
         }));
}

}  // namespace bart_validation
