// A sparse quadratic, fitted by weighted least squares: the smooth part of a surface, at next to no cost.
#pragma once

#include <bartbvm/bart/inputs.hpp>
#include <bartbvm/bart/term_selection.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// The sum over terms of coefficient × z[first] × z[second], where z is an input mapped from its training range to
// [-1, 1] and the index -1 stands for the factor 1. Term 0 is the intercept.
struct TrendValues {
  std::vector<double> centres{};      // one per input
  std::vector<double> half_ranges{};  // 0 for a constant input, which no term uses
  std::vector<int> first{-1};         // one per term
  std::vector<int> second{-1};
  std::vector<double> coefficients{0.0};
  double residual_sd = 0;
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
    std::vector<double> z(values_.centres.size() + 1);
    std::vector<double> terms(term_count());
    for (Eigen::Index i = 0; i < x.rows(); ++i) {
      fill_terms(x, i, z, terms);
      Eigen::Index cell = i;
      for (std::size_t start = 0; start < coefficients.size(); start += terms.size(), cell += x.rows()) {
        double sum = 0;
        for (std::size_t k = terms.size(); k-- > 0;) sum += coefficients[start + k] * terms[k];
        target[cell] += sum;
      }
    }
  }

  // Rows × terms, each row times its root weight.
  Eigen::MatrixXd weighted_terms(const Eigen::MatrixXd& x, const Eigen::VectorXd& roots) const {
    Eigen::MatrixXd columns(x.rows(), static_cast<Eigen::Index>(term_count()));
    std::vector<double> z(values_.centres.size() + 1);
    std::vector<double> terms(term_count());
    for (Eigen::Index i = 0; i < x.rows(); ++i) {
      fill_terms(x, i, z, terms);
      for (std::size_t k = 0; k < terms.size(); ++k) columns(i, static_cast<Eigen::Index>(k)) = roots[i] * terms[k];
    }
    return columns;
  }

 private:
  void fill_terms(const Eigen::MatrixXd& x, Eigen::Index row, std::vector<double>& z,
                  std::vector<double>& terms) const {
    constexpr double limit = 1 + 2 * extrapolation_reach;
    z[0] = 1;
    double* factors = z.data() + 1;
    for (std::size_t j = 0; j < values_.centres.size(); ++j) {
      const double offset = x(row, static_cast<Eigen::Index>(j)) - values_.centres[j];
      factors[j] = values_.half_ranges[j] > 0 ? std::clamp(offset / values_.half_ranges[j], -limit, limit) : 0;
    }
    for (std::size_t k = 0; k < terms.size(); ++k) terms[k] = factors[values_.first[k]] * factors[values_.second[k]];
  }

  TrendValues values_;
};

// Orthonormal `columns` equal to the given ones times `transform`, by Gram-Schmidt done twice.
struct Orthonormal {
  Eigen::MatrixXd columns;
  Eigen::MatrixXd transform;

  explicit Orthonormal(Eigen::MatrixXd given)
      : columns(std::move(given)), transform(Eigen::MatrixXd::Identity(columns.cols(), columns.cols())) {
    for (Eigen::Index j = 0; j < columns.cols(); ++j) {
      for (Eigen::Index step = 0; step < 2 * j; ++step) {
        const double overlap = columns.col(step % j).dot(columns.col(j));
        columns.col(j) -= overlap * columns.col(step % j);
        transform.col(j) -= overlap * transform.col(step % j);
      }
      const double norm = columns.col(j).norm();
      columns.col(j) /= norm;
      transform.col(j) /= norm;
    }
  }
};

// Every term on offer. Products of two inputs are left out where there would be too many to search.
inline TrendValues candidate_terms(const Eigen::MatrixXd& x, int degree) {
  TrendValues all;
  std::vector<int> varying;
  for (Eigen::Index j = 0; j < x.cols(); ++j) {
    const auto [low, high] = std::ranges::minmax(column_of(x, j));
    all.centres.push_back((low + high) / 2);
    all.half_ranges.push_back((high - low) / 2);
    if (all.half_ranges.back() > 0) varying.push_back(static_cast<int>(j));
  }
  const auto offer = [&](int first, int second) {
    all.first.push_back(first);
    all.second.push_back(second);
  };
  if (degree < 1) return all;
  for (const int j : varying) offer(j, -1);
  if (degree < 2) return all;
  const bool products = varying.size() * varying.size() <= 20'000'000 / static_cast<std::size_t>(x.rows() + 5000);
  for (std::size_t a = 0; a < varying.size(); ++a) {
    for (std::size_t b = products ? 0 : a; b <= a; ++b) offer(varying[b], varying[a]);
  }
  return all;
}

// `weights` are relative precisions; empty means equal. `degree` is 0, 1 or 2.
inline Trend fit_trend(const Eigen::MatrixXd& x, const Eigen::VectorXd& y, const Eigen::VectorXd& weights = {},
                       int degree = 2) {
  check_regression("fit_trend", x, y, weights);
  const TrendValues all = candidate_terms(x, degree);
  TrendValues chosen{.centres = all.centres, .half_ranges = all.half_ranges};
  const auto [low, high] = std::ranges::minmax(span_of(y));
  const double centre = chosen.coefficients[0] = (low + high) / 2;
  const double scale = high - low;
  if (scale == 0) return Trend(std::move(chosen));

  const Eigen::VectorXd roots = root_weights(weights, x.rows());
  Eigen::VectorXd response(y.size());
  for (Eigen::Index i = 0; i < y.size(); ++i) response[i] = roots[i] * ((y[i] - centre) / scale);
  const auto linear = std::ranges::count(all.second, -1) - 1;
  std::vector<Eigen::Index> terms = select_terms(Trend(all).weighted_terms(x, roots), response, linear);

  // A term that entered early as a stand-in for later ones leaves again, once it is within two standard errors of 0.
  while (true) {
    chosen.first.clear();
    chosen.second.clear();
    for (const Eigen::Index term : terms) {
      chosen.first.push_back(all.first[static_cast<std::size_t>(term)]);
      chosen.second.push_back(all.second[static_cast<std::size_t>(term)]);
    }
    const Orthonormal basis(Trend(chosen).weighted_terms(x, roots));
    const Eigen::Index count = basis.columns.cols();
    Eigen::VectorXd residual = response;
    Eigen::VectorXd coefficients = Eigen::VectorXd::Zero(count);
    for (Eigen::Index k = 0; k < count; ++k) {
      const double overlap = residual.dot(basis.columns.col(k));
      residual -= overlap * basis.columns.col(k);
      coefficients += overlap * basis.transform.col(k);
    }
    const double sd = residual.norm() / std::sqrt(static_cast<double>(x.rows() - count));
    Eigen::Index weakest = 0;
    double least = 2 * std::max(sd, 1e-13);
    for (Eigen::Index k = 1; k < count; ++k) {
      const double strength = std::abs(coefficients[k]) / basis.transform.row(k).norm();
      if (strength < least) {
        least = strength;
        weakest = k;
      }
    }
    if (weakest == 0) {
      chosen.coefficients.clear();
      for (const double coefficient : coefficients) chosen.coefficients.push_back(scale * coefficient);
      chosen.coefficients[0] += centre;
      chosen.residual_sd = scale * sd;
      return Trend(std::move(chosen));
    }
    terms.erase(terms.begin() + weakest);
  }
}

}  // namespace bartbvm::detail
