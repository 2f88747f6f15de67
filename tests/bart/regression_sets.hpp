// The synthetic regression sets of tests/bart/data, for tests and benchmarks.
#pragma once

#include <Eigen/Core>

#include <charconv>
#include <cmath>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace support {

struct RegressionSet {
  Eigen::MatrixXd x;
  Eigen::VectorXd y;  // noisy
  Eigen::MatrixXd test_x;
  Eigen::VectorXd test_f;  // the true function
};

// A file of numbers under one line of headings.
inline Eigen::MatrixXd read_numbers(const std::string& path) {
  std::ifstream file(path);
  std::string line;
  if (!std::getline(file, line)) throw std::runtime_error("cannot read " + path);
  std::vector<double> cells;
  Eigen::Index rows = 0;
  for (; std::getline(file, line); ++rows) {
    std::istringstream fields(line);
    for (std::string field; std::getline(fields, field, ',');) {
      if (std::from_chars(field.data(), field.data() + field.size(), cells.emplace_back()).ec != std::errc{}) {
        throw std::runtime_error(path + " holds a field that is not a number");
      }
    }
  }
  if (rows == 0) throw std::runtime_error(path + " has no rows");
  return Eigen::Map<Eigen::MatrixXd>(cells.data(), static_cast<Eigen::Index>(cells.size()) / rows, rows).transpose();
}

// "log_lambda", "friedman", "friedman_sparse" or "steps".
inline RegressionSet regression_set(const std::string& name) {
  const std::string stem = BARTBVM_TEST_DIR "/bart/data/" + name;
  const Eigen::MatrixXd train = read_numbers(stem + "_train.csv");
  const Eigen::MatrixXd test = read_numbers(stem + "_test.csv");
  const Eigen::Index inputs = train.cols() - 1;
  return {train.leftCols(inputs), train.col(inputs), test.leftCols(inputs), test.col(inputs)};
}

inline double rmse(const Eigen::VectorXd& fitted, const Eigen::VectorXd& truth) {
  return std::sqrt((fitted - truth).squaredNorm() / static_cast<double>(truth.size()));
}

}  // namespace support
