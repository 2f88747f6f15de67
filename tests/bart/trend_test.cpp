#include <bartbvm/bart/detail/trend.hpp>
#include <bartbvm/bartbvm.hpp>

#include "bart/regression_sets.hpp"
#include "bart/samples.hpp"
#include "support/catch.hpp"

#include <Eigen/Core>

#include <cmath>

namespace trend_test {

using bartbvm::Rng;
using bartbvm::detail::fit_trend;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using support::near;
using support::rmse;

VectorXd quadratic(const MatrixXd& x) {
  return samples::values(x, [](const auto& u) { return 3 + u(0) - 2 * u(1) * u(1) + u(0) * u(3); });
}

TEST_CASE("A trend finds an exact quadratic, and no other term") {
  Rng rng(1);
  for (const int columns : {4, 25}) {
    const MatrixXd x = samples::hypercube(60, columns, rng);
    const auto trend = fit_trend(x, quadratic(x));
    const MatrixXd fresh = samples::hypercube(50, columns, rng);
    CHECK(rmse(trend.predict(fresh), quadratic(fresh)) < 1e-12);
    CHECK(trend.term_count() == 6);  // centring the inputs adds the linear terms of u(1) and u(3)
    CHECK(trend.residual_sd() < 1e-12);
    CHECK(trend.predict(fresh.row(37))[0] == trend.predict(fresh)[37]);
  }
}

TEST_CASE("A trend is the weighted least-squares line") {
  Rng rng(2);
  const MatrixXd x = samples::hypercube(30, 1, rng);
  const VectorXd y = samples::noisy(5 * x.col(0), 0.1, rng);
  const VectorXd weights = samples::values(x, [&](const auto&) { return rng.exponential(); });
  const double centre = weights.dot(x.col(0)) / weights.sum();
  const VectorXd offsets = x.col(0).array() - centre;
  const VectorXd weighted = weights.cwiseProduct(offsets);
  const VectorXd line = (weighted.dot(y) / weighted.dot(offsets) * offsets).array() + weights.dot(y) / weights.sum();
  const auto trend = fit_trend(x, y, weights, 1);
  CHECK(rmse(trend.predict(x), line) < 1e-12);
  CHECK_THAT(trend.residual_sd(), near(std::sqrt(weights.dot((y - line).cwiseAbs2()) / weights.mean() / 28), 1e-12));
}

TEST_CASE("Pure noise seldom gains a trend") {
  Rng rng(3);
  for (const int rows : {5, 12, 40}) {
    int gained = 0;
    for (int fit = 0; fit < 400; ++fit) {
      const VectorXd y = samples::noisy(VectorXd::Zero(rows), 1, rng);
      gained += fit_trend(samples::hypercube(rows, 4, rng), y).term_count() > 1 ? 1 : 0;
    }
    CHECK(gained <= 20);
  }
}

TEST_CASE("A trend finds effects that hide one another") {
  Rng rng(4);
  const MatrixXd x = samples::hypercube(20, 8, rng);
  const VectorXd sums = x.rowwise().sum();
  CHECK(rmse(fit_trend(x, samples::noisy(sums, 0.01, rng)).predict(x), sums) < 0.015);
}

TEST_CASE("A trend copes with degenerate data") {
  Rng rng(5);
  for (int rows = 1; rows <= 5; ++rows) {
    const MatrixXd x = samples::hypercube(rows, 3, rng);
    const auto trend = fit_trend(x, x.col(1));
    CHECK(trend.term_count() == (rows < 4 ? 1U : 2U));
    CHECK_THAT(trend.predict(x).mean(), near(x.col(1).mean(), 1e-12));
    CHECK(std::isfinite(trend.residual_sd()));
  }
  MatrixXd x = samples::hypercube(30, 4, rng);
  CHECK(fit_trend(x, VectorXd::Constant(30, 0.3)).predict(x) == VectorXd::Constant(30, 0.3));
  x.col(2).setConstant(2);
  x.col(3) = -3 * x.col(0);
  CHECK(rmse(fit_trend(x, quadratic(x)).predict(x), quadratic(x)) < 1e-12);
}

TEST_CASE("A trend stops a quarter of the range past its data") {
  const MatrixXd x = VectorXd::LinSpaced(9, 0, 4);
  const auto trend = fit_trend(x, x.col(0).cwiseAbs2());
  CHECK_THAT(trend.predict(MatrixXd::Constant(1, 1, 4.5))[0], near(20.25, 1e-10));
  CHECK_THAT(trend.predict(MatrixXd::Constant(1, 1, 1e300))[0], near(25, 1e-10));
  CHECK_THAT(trend.predict(MatrixXd::Constant(1, 1, -50))[0], near(1, 1e-10));
}

TEST_CASE("The bound on the F test's p-value holds, and is tight in the tail") {
  const auto check = [](double ratio, int added, int freedom, double exact) {
    const double bound = std::exp(bartbvm::detail::log_chance_of_fit(ratio, added, freedom));
    CHECK(bound > 0.9999 * exact);
    CHECK(bound < 1.1 * exact);
  };
  check(0.9, 2, 150, std::pow(0.9, 75));
  check(0.01, 1, 2, 1 - std::sqrt(0.99));
  check(0.1, 4, 9, std::pow(0.1, 4.5) * (1 + 4.5 * 0.9));
  check(1 / (1 + 4.781 * 4.781 / 9), 1, 9, 0.001);  // Student's t with 9 degrees of freedom, from tables
}

}  // namespace trend_test
