// Forward selection of polynomial terms, under a test that allows for the search.
#pragma once

#include <bartbvm/core/detail/columns.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

namespace bartbvm::detail {

// log Γ(halves / 2), by the recurrence and Stirling's series. std::lgamma writes a global that threads would race on,
// and Boost's would be compiled into every program that fits a surface.
inline double log_gamma_of_half(Eigen::Index halves) {
  double z = static_cast<double>(halves) / 2;
  double product = 1;
  while (z < 8) product *= z++;
  const double stirling = (z - 0.5) * std::log(z) - z + 0.5 * std::log(2 * std::numbers::pi) + 1 / (12 * z);
  return stirling - 1 / (360 * z * z * z) - std::log(product);
}

// The log of an upper bound, tight in the tail, on the F test's p-value: the chance that `added` useless terms shrink
// the residual sum of squares to the share `ratio`, leaving `freedom` degrees of freedom. That is the incomplete beta
// function I(ratio; freedom / 2, added / 2), whose hypergeometric series is bounded here by a geometric one.
inline double log_chance_of_fit(double ratio, Eigen::Index added, Eigen::Index freedom) {
  const double a = static_cast<double>(freedom) / 2;
  const double b = static_cast<double>(added) / 2;
  const double decay = ratio * std::max(1.0, (a + b) / (a + 1));
  if (!(decay < 1)) return 0;
  const double log_beta = log_gamma_of_half(freedom) + log_gamma_of_half(added) - log_gamma_of_half(freedom + added);
  return a * std::log(ratio) + b * std::log1p(-ratio) - std::log(a) - log_beta - std::log1p(-decay);
}

// The Bonferroni factor for taking `chosen` of `available` terms. Each count gets 1 / ((k + 1)(k + 2)) of the level,
// which sums to 1, and shares it among its subsets.
inline double log_search_cost(Eigen::Index chosen, Eigen::Index available) {
  double cost = std::log(static_cast<double>((chosen + 1) * (chosen + 2)));
  for (Eigen::Index i = 0; i < chosen; ++i) {
    cost += std::log(static_cast<double>(available - i) / static_cast<double>(i + 1));
  }
  return cost;
}

// Column 0 of `candidates` is the intercept, always chosen; the next `linear` are linear terms; the rest are of second
// order. Terms enter greedily and are kept once they are significant together: where several inputs matter equally,
// each hides the others, and none would pass alone. Pure noise gains a term in about 3% of fits.
inline std::vector<Eigen::Index> select_terms(Eigen::MatrixXd candidates, Eigen::VectorXd residual,
                                              Eigen::Index linear) {
  const double log_level = std::log(0.15);
  const Eigen::Index rows = candidates.rows();
  const Eigen::Index most_terms = std::min<Eigen::Index>(64, rows - std::max<Eigen::Index>(2, rows / 4));
  const Eigen::Index look_ahead = std::min<Eigen::Index>(linear + 2, 32);
  Eigen::VectorXd least_norms(candidates.cols());  // below these, a column is collinear with those chosen
  for (Eigen::Index j = 0; j < candidates.cols(); ++j) least_norms[j] = 1e-6 * sum_of_squares(column_of(candidates, j));

  std::vector<Eigen::Index> path;
  Eigen::VectorXd unit(rows);
  const auto enter = [&](Eigen::Index term) {
    path.push_back(term);
    std::copy_n(&candidates(0, term), rows, unit.data());
    scale_by(span_of(unit), 1 / std::sqrt(sum_of_squares(span_of(unit))));
    for (Eigen::Index j = 0; j < candidates.cols(); ++j) remove_part_along(span_of(unit), column_of(candidates, j));
    remove_part_along(span_of(unit), span_of(residual));
    return sum_of_squares(span_of(residual));
  };

  double squares = enter(0);
  const double rounding = 1e-24 * squares;
  double kept_squares = squares;
  std::size_t kept = 1;
  std::array<Eigen::Index, 2> available{linear, candidates.cols() - 1 - linear};  // by order
  std::array<Eigen::Index, 2> pending{};
  const auto order = [&](Eigen::Index term) { return term <= linear ? 0U : 1U; };
  for (Eigen::Index terms = 2; terms <= most_terms && squares > rounding; ++terms) {
    if (pending[0] + pending[1] == look_ahead) break;
    std::array<Eigen::Index, 2> best{};
    std::array<double, 2> gains{};
    for (Eigen::Index j = 1; j < candidates.cols(); ++j) {
      const double norm = sum_of_squares(column_of(candidates, j));
      if (!(norm > least_norms[j])) continue;
      const double product = dot(span_of(residual), column_of(candidates, j));
      if (product * product / norm > gains[order(j)] * (1 + 1e-9)) {
        gains[order(j)] = product * product / norm;
        best[order(j)] = j;
      }
    }
    if (best[0] == 0 && best[1] == 0) break;
    // The best of many second-order terms looks good by chance, so it must beat the best linear one by more.
    const auto surprise = [&](std::size_t k) {
      return static_cast<double>(terms - rows) / 2 * std::log(std::max(squares - gains[k], rounding) / squares) -
             std::log(static_cast<double>(available[k]));
    };
    const Eigen::Index term = best[1] == 0 || (best[0] != 0 && surprise(0) >= surprise(1)) ? best[0] : best[1];
    squares = std::max(enter(term), rounding);
    ++pending[order(term)];
    const double cost = log_search_cost(pending[0], available[0]) + log_search_cost(pending[1], available[1]);
    if (log_chance_of_fit(squares / kept_squares, pending[0] + pending[1], rows - terms) + cost < log_level) {
      kept = path.size();
      kept_squares = squares;
      available = {available[0] - pending[0], available[1] - pending[1]};
      pending = {};
    }
  }
  path.resize(kept);
  return path;
}

}  // namespace bartbvm::detail
