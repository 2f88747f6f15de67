// A Regressor that is not soft BART: least squares on the inputs and their squares, with no uncertainty.
// Being quick, it also stands in wherever a test is not about the regression.
#pragma once

#include <bartbvm/bartbvm.hpp>

#include <Eigen/Core>

namespace support {

struct Quadratic {
  static Eigen::MatrixXd terms(const Eigen::MatrixXd& x) {
    Eigen::MatrixXd all = Eigen::MatrixXd::Ones(x.rows(), 1 + 2 * x.cols());
    all.middleCols(1, x.cols()) = x;
    all.rightCols(x.cols()) = x.cwiseAbs2();
    return all;
  }

  struct Fitted {
    Eigen::VectorXd coefficients;
    Eigen::VectorXd predict(const Eigen::MatrixXd& x) const { return terms(x).lazyProduct(coefficients); }
    Eigen::MatrixXd draws(const Eigen::MatrixXd& x) const { return predict(x); }
  };

  // Gram-Schmidt, leaving out a term that the earlier ones explain.
  Fitted fit(const bartbvm::RegressionData& data) const {
    Eigen::MatrixXd columns = terms(data.x);
    Eigen::MatrixXd recipe = Eigen::MatrixXd::Identity(columns.cols(), columns.cols());
    Fitted fitted{Eigen::VectorXd::Zero(columns.cols())};
    for (Eigen::Index j = 0; j < columns.cols(); ++j) {
      const double square = columns.col(j).squaredNorm();
      if (square < 1e-16) continue;
      fitted.coefficients += columns.col(j).dot(data.y) / square * recipe.col(j);
      for (Eigen::Index k = j + 1; k < columns.cols(); ++k) {
        const double share = columns.col(j).dot(columns.col(k)) / square;
        columns.col(k) -= share * columns.col(j);
        recipe.col(k) -= share * recipe.col(j);
      }
    }
    return fitted;
  }
};

}  // namespace support
