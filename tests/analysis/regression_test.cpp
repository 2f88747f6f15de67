// Laplace on patient-level likelihoods, written as users write them.
#include <bartbvm/bartbvm.hpp>

#include "analysis/formula_model.hpp"
#include "support/catch.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Core>

#include <array>
#include <cmath>
#include <vector>

namespace regression_test {

using formula::posterior;
using formula::reason;
using support::near;
using support::says;

struct Logistic : formula::NoData {
  Eigen::MatrixXd x;
  Eigen::VectorXd y;

  // An intercept, a treatment, and covariates in units from 0.01 to 100, far from centred.
  Logistic(int rows, int columns, bartbvm::Rng& rng) : x(rows, columns), y(rows) {
    for (int i = 0; i < rows; ++i) {
      double logit = -0.5 + 0.6 * (i % 2);
      for (int j = 0; j < columns; ++j) {
        const double z = rng.normal();
        x(i, j) = j == 0 ? 1 : (j == 1 ? i % 2 : std::pow(10.0, j % 5 - 2) * (z + 20));
        if (j > 1) logit += 0.2 * z;
      }
      y(i) = rng.bernoulli(bartbvm::inv_logit(logit)) ? 1 : 0;
    }
  }

  Eigen::Index dimension() const { return x.cols(); }
  template <class T>
  T log_likelihood(bartbvm::Parameters<T> p, const Data&) const {
    using Vector = Eigen::Matrix<T, Eigen::Dynamic, 1>;
    const Vector logit = x * Eigen::Map<const Vector>(p.data(), x.cols());
    T sum = 0.0;
    for (Eigen::Index i = 0; i < x.rows(); ++i) sum += y(i) * logit(i) - log(1 + exp(logit(i)));
    return sum;
  }
  template <class T>
  T effect(bartbvm::Parameters<T> p) const {
    return p[1];
  }
};

TEST_CASE("Laplace agrees with reweighted least squares on 25 badly scaled covariates") {
  bartbvm::Rng rng(1);
  const Logistic model(200, 25, rng);
  Eigen::VectorXd beta = Eigen::VectorXd::Zero(25);
  Eigen::LDLT<Eigen::MatrixXd> information;
  for (int step = 0; step < 10; ++step) {
    const Eigen::VectorXd p = (model.x * beta).unaryExpr([](double logit) { return bartbvm::inv_logit(logit); });
    const Eigen::MatrixXd weighted = (p.array() * (1 - p.array())).matrix().asDiagonal() * model.x;
    information.compute(model.x.transpose().lazyProduct(weighted));
    beta += information.solve(model.x.transpose() * (model.y - p));
  }
  const auto fit = posterior(bartbvm::laplace(model, {}));
  CHECK_THAT(fit.mean, near(beta(1), 1e-8));
  CHECK_THAT(fit.sd, near(std::sqrt(information.solve(Eigen::VectorXd::Unit(25, 1)).eval()(1)), 1e-7));
}

TEST_CASE("collinear or separating covariates never give an estimate") {
  bartbvm::Rng rng(2);
  for (int i = 0; i < 20; ++i) {
    Logistic collinear(80, 5, rng);
    collinear.x.col(4) = 0.3 * collinear.x.col(2) - 7 * collinear.x.col(0);
    CHECK_THAT(reason(bartbvm::laplace(collinear, {})), says("unidentified"));

    Logistic separated(40, 4, rng);
    for (int row = 0; row < 40; ++row) {
      if (i % 2 == 0) separated.y(row) = separated.x(row, 2) > 20 ? 1 : 0;
      if (i % 2 == 1 && row % 2 == 1) separated.y(row) = 1;
    }
    CHECK_THAT(reason(bartbvm::laplace(separated, {})), says("separation"));
  }
}

// Three doses saturate an Emax curve, so it passes through their means, and Emax has a closed form.
TEST_CASE("Laplace finds an Emax curve from zero in any units") {
  bartbvm::Rng rng(4);
  for (const double unit : {1.0, 3.0, 10.0, 100.0, 1e4}) {
    for (int trial = 0; trial < 5; ++trial) {
      CAPTURE(unit, trial);
      const std::array doses{0.0, 15.0, 100.0};
      std::array<double, 3> means{};
      for (std::size_t k = 0; k < 3; ++k) means[k] = unit * rng.normal(5 + 3 * doses[k] / (doses[k] + 15), 0.125);
      const auto density = [&](auto p) {
        auto sum = -192 * p[3];
        for (std::size_t k = 0; k < 3; ++k) {
          const auto miss = means[k] - p[1] - p[0] * doses[k] / (doses[k] + exp(p[2]));
          sum -= 32 * (miss * miss + unit * unit) * exp(-2 * p[3]);
        }
        return sum;
      };
      const double emax = (100 - 15) / (100 / (means[2] - means[0]) - 15 / (means[1] - means[0]));
      CHECK_THAT(posterior(bartbvm::laplace(formula::model<4>(density), {})).mean / emax, near(1, 1e-6));
    }
  }
}

// With two arms, the fitted means are the sample means whatever the dispersion. On Poisson data the dispersion's
// estimate is often infinite, where the differences of lgamma turn to noise.
TEST_CASE("a negative binomial fit is right or fails, and never fails under a prior") {
  bartbvm::Rng rng(3);
  for (int trial = 0; trial < 60; ++trial) {
    std::vector<int> counts(40);
    std::array<double, 2> totals{};
    for (std::size_t i = 0; i < 40; ++i) {
      totals[i % 2] += counts[i] = rng.poisson(trial % 3 == 0 ? rng.gamma(2, 3) : 6);
    }
    for (const double precision : {0.0, 0.04}) {
      CAPTURE(trial, precision);
      const auto density = [&](auto p) {
        const auto size = exp(p[2]);
        auto sum = -precision / 2 * p[2] * p[2];
        for (std::size_t i = 0; i < 40; ++i) {
          const auto mean = exp(i % 2 == 0 ? p[1] : p[1] + p[0]);
          sum += lgamma(counts[i] + size) - lgamma(size) + size * log(size / (size + mean)) +
                 counts[i] * log(mean / (size + mean));
        }
        return sum;
      };
      const auto fit = bartbvm::laplace(formula::model<3>(density), {});
      if (precision == 0 && trial % 3 != 0 && reason(fit) != "none") {
        CHECK_THAT(reason(fit), says("log_prior"));
      } else {
        CHECK_THAT(posterior(fit).mean, near(std::log(totals[1] / totals[0]), 1e-6));
      }
    }
  }
}

}  // namespace regression_test
