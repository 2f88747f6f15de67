// A sparse quadratic, fitted by weighted least squares: the smooth part of a surface, at next to no cost.
#pragma once

#include <bartbvm/bart/detail/inputs.hpp>
#include <bartbvm/bart/detail/polynomial.hpp>
#include <bartbvm/bart/detail/term_selection.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// Orthonormal `columns` equal to the given ones times `transform`, by Gram-Schmidt done twice.
// Columns after the first `count` are only made orthogonal to those. The sampler needs the columns themselves, and a
// Cholesky factor of their cross-products would lose twice as many digits where terms are nearly collinear.
struct Orthonormal {
  Eigen::MatrixXd columns;
  Eigen::MatrixXd transform;

  Orthonormal(Eigen::MatrixXd given, Eigen::Index count)
      : columns(std::move(given)), transform(Eigen::MatrixXd::Zero(columns.cols(), columns.cols())) {
    for (Eigen::Index j = 0; j < columns.cols(); ++j) {
      transform(j, j) = 1;
      const Eigen::Index before = std::min(j, count);
      for (Eigen::Index step = 0; step < 2 * before; ++step) {
        const double overlap = remove_part_along(column_of(columns, step % before), column_of(columns, j));
        add_scaled(column_of(transform, j), -overlap, column_of(transform, step % before));
      }
      if (j >= count) continue;
      const double norm = std::sqrt(sum_of_squares(column_of(columns, j)));
      scale_by(column_of(columns, j), 1 / norm);
      scale_by(column_of(transform, j), 1 / norm);
    }
  }
};

// Every term on offer. Products of two inputs are left out where there would be too many to search.
BARTBVM_SET_UP inline TrendValues candidate_terms(const Eigen::MatrixXd& x, int degree) {
  TrendValues all;
  std::vector<int> varying;
  for (Eigen::Index j = 0; j < x.cols(); ++j) {
    const auto [low, high] = std::ranges::minmax(column_of(x, j));
    all.centres.push_back((low + high) / 2);
    all.half_ranges.push_back((high - low) / 2);
    if (all.half_ranges.back() > 0) varying.push_back(static_cast<int>(j));
  }
  if (degree < 1) return all;
  for (const int j : varying) all.add_term(j, -1, -1);
  if (degree < 2) return all;
  const bool products = varying.size() * varying.size() <= 20'000'000 / static_cast<std::size_t>(x.rows() + 5000);
  for (std::size_t a = 0; a < varying.size(); ++a) {
    for (std::size_t b = products ? 0 : a; b <= a; ++b) all.add_term(varying[b], varying[a], -1);
  }
  return all;
}

// `weights` are relative precisions; empty means equal. `degree` is 0, 1 or 2.
BARTBVM_SET_UP inline Trend fit_trend(const Eigen::MatrixXd& x, const Eigen::VectorXd& y,
                                      const Eigen::VectorXd& weights = {}, int degree = 2) {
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
  const auto linear = std::count(all.second.begin(), all.second.end(), -1) - 1;
  std::vector<Eigen::Index> terms = select_terms(Trend(all).weighted_terms(x, roots), response, linear);

  // A term that entered early as a stand-in for later ones leaves again, once it is within two standard errors of 0.
  while (true) {
    chosen = {.centres = all.centres, .half_ranges = all.half_ranges};
    for (const Eigen::Index term : terms) {
      if (term > 0)
        chosen.add_term(all.first[static_cast<std::size_t>(term)], all.second[static_cast<std::size_t>(term)], -1);
    }
    const auto count = static_cast<Eigen::Index>(terms.size());
    const Orthonormal basis(Trend(chosen).weighted_terms(x, roots), count);
    Eigen::VectorXd residual = response;
    Eigen::VectorXd coefficients = Eigen::VectorXd::Zero(count);
    for (Eigen::Index k = 0; k < count; ++k) {
      const double overlap = remove_part_along(column_of(basis.columns, k), span_of(residual));
      add_scaled(span_of(coefficients), overlap, column_of(basis.transform, k));
    }
    const double sd = std::sqrt(sum_of_squares(span_of(residual)) / static_cast<double>(x.rows() - count));
    Eigen::Index weakest = 0;
    double least = 2 * std::max(sd, 1e-13);
    for (Eigen::Index k = 1; k < count; ++k) {
      const double strength = std::abs(coefficients[k]) / std::sqrt(sum_of_squares(values_in_row(basis.transform, k)));
      if (strength < least) {
        least = strength;
        weakest = k;
      }
    }
    if (weakest == 0) {
      chosen.coefficients = mapped(span_of(coefficients), [&](double coefficient) { return scale * coefficient; });
      chosen.coefficients[0] += centre;
      chosen.residual_sd = scale * sd;
      return Trend(std::move(chosen));
    }
    terms.erase(terms.begin() + weakest);
  }
}

}  // namespace bartbvm::detail
