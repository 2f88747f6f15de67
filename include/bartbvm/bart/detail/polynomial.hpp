// A polynomial of low order in the inputs, as plain numbers, and its evaluation.
#pragma once

#include <bartbvm/bart/detail/inputs.hpp>
#include <bartbvm/bart/detail/lanes.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// The sum over terms of coefficient × z[first] × z[second] × z[third], where z is an input mapped from its training
// range to [-1, 1] and the index -1 stands for the factor 1. Term 0 is the intercept.
struct TrendValues {
  std::vector<double> centres{};      // one per input
  std::vector<double> half_ranges{};  // 0 for a constant input, which no term uses
  std::vector<int> first{-1};         // one per term
  std::vector<int> second{-1};
  std::vector<int> third{-1};
  std::vector<double> coefficients{0.0};
  double residual_sd = 0;

  void add_term(int a, int b, int c) {
    first.push_back(a);
    second.push_back(b);
    third.push_back(c);
  }

  int order(std::size_t term) const {
    return (first[term] < 0 ? 0 : 1) + (second[term] < 0 ? 0 : 1) + (third[term] < 0 ? 0 : 1);
  }
};

class Trend {
 public:
  Trend() = default;

  // For numbers that fit_trend made, or that check_trend has passed.
  explicit Trend(TrendValues values) : values_(std::move(values)) {}

  const TrendValues& values() const { return values_; }
  std::size_t term_count() const { return values_.first.size(); }

  // Of a row of average weight; 0 when there is only one row.
  double residual_sd() const { return values_.residual_sd; }

  Eigen::VectorXd predict(const Eigen::MatrixXd& x) const {
    check_new_rows("Trend::predict", x, values_.centres.size());
    Eigen::VectorXd fitted = Eigen::VectorXd::Zero(x.rows());
    add_to(fitted.data(), x, values_.coefficients);
    return fitted;
  }

  // `coefficients` holds one or more sets, and `target` a column of x.rows() for each.
  void add_to(double* target, const Eigen::MatrixXd& x, std::span<const double> coefficients) const {
    for_each_batch(x, [&](Eigen::Index first_row, std::size_t rows, const std::vector<Batch>& terms) {
      Eigen::Index cell = first_row;
      for (std::size_t start = 0; start < coefficients.size(); start += terms.size(), cell += x.rows()) {
        Batch sum{};
        for (std::size_t k = terms.size(); k-- > 0;) {
          across_batch([&](std::size_t i) { sum.lanes[i] += coefficients[start + k] * terms[k].lanes[i]; });
        }
        const auto sums = std::bit_cast<Rows>(sum);
        for (std::size_t i = 0; i < rows; ++i) target[cell + static_cast<Eigen::Index>(i)] += sums[i];
      }
    });
  }

  // Rows × terms, each row times its root weight.
  Eigen::MatrixXd weighted_terms(const Eigen::MatrixXd& x, const Eigen::VectorXd& roots) const {
    Eigen::MatrixXd columns(x.rows(), static_cast<Eigen::Index>(term_count()));
    for_each_batch(x, [&](Eigen::Index first_row, std::size_t rows, const std::vector<Batch>& terms) {
      for (std::size_t k = 0; k < terms.size(); ++k) {
        const auto values = std::bit_cast<Rows>(terms[k]);
        double* cells = &columns(first_row, static_cast<Eigen::Index>(k));
        for (std::size_t i = 0; i < rows; ++i) cells[i] = roots[first_row + static_cast<Eigen::Index>(i)] * values[i];
      }
    });
    return columns;
  }

 private:
  using Batch = LaneBatch<DoubleLanes>;
  using Rows = std::array<double, gate_batch * double_lanes>;

  // Calls visit(first row, rows, terms). The last batch is padded, so that every row is computed alike.
  template <class Visit>
  void for_each_batch(const Eigen::MatrixXd& x, const Visit& visit) const {
    constexpr double limit = 1 + 2 * extrapolation_reach;
    std::vector<Batch> one_then_z(values_.centres.size() + 1);
    std::vector<Batch> terms(term_count());
    Batch* z = one_then_z.data() + 1;
    across_batch([&](std::size_t i) { z[-1].lanes[i] = DoubleLanes{} + 1.0; });
    constexpr auto batch_rows = static_cast<Eigen::Index>(gate_batch * double_lanes);
    for (Eigen::Index first_row = 0; first_row < x.rows(); first_row += batch_rows) {
      const auto rows = static_cast<std::size_t>(std::min(batch_rows, x.rows() - first_row));
      for (std::size_t j = 0; j < values_.centres.size(); ++j) {
        const double* inputs = &x(first_row, static_cast<Eigen::Index>(j));
        Rows mapped{};
        for (std::size_t i = 0; i < rows && values_.half_ranges[j] > 0; ++i) {
          mapped[i] = std::clamp((inputs[i] - values_.centres[j]) / values_.half_ranges[j], -limit, limit);
        }
        z[j] = std::bit_cast<Batch>(mapped);
      }
      for (std::size_t k = 0; k < terms.size(); ++k) {
        across_batch([&](std::size_t i) {
          terms[k].lanes[i] =
              z[values_.first[k]].lanes[i] * z[values_.second[k]].lanes[i] * z[values_.third[k]].lanes[i];
        });
      }
      visit(first_row, rows, terms);
    }
  }

  TrendValues values_;
};

}  // namespace bartbvm::detail
