// The multipliers for backward induction, and a floor under the cost of any boundary through fixed looks.
//
// If a trial could draw its boundary by lot, the best lottery would be a linear programme. Its prices are the
// multipliers, and the boundary that they induce joins the lottery in turn (Dantzig and Wolfe 1960).
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/solvers/detail/count_boundaries.hpp>
#include <bartbvm/solvers/detail/look_order.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace bartbvm::detail {

// The simplex method on a few rows: one for each limit, and one that makes the chances sum to 1.
class Lottery {
 public:
  // It starts from an imaginary boundary that keeps every limit, at this cost.
  Lottery(std::size_t limits, double dear) : rows_(limits + 1), inverse_(rows_ * rows_), amounts_(rows_, 1) {
    for (std::size_t j = 0; j < rows_; ++j) {
      std::vector<double> column(rows_, j < limits ? 0 : -1);
      column[j] = 1;
      columns_.push_back({j < limits ? 0 : dear, column});
      basis_.push_back(j);
      inverse_[j * rows_ + j] = inverse_[j * rows_ + limits] = 1;
    }
  }

  // Returns whether the boundary lowers the cost by more than `tolerance`, at the prices before it came.
  bool add(const Boundary& boundary, double tolerance) {
    columns_.push_back({boundary.cost, boundary.excesses});
    columns_.back().entries.push_back(1);
    const bool helps = saving(columns_.back(), prices()) > tolerance;
    for (int step = 0; step < 200 && pivot(tolerance / 100); ++step) {
    }
    return helps;
  }

  std::vector<double> multipliers() const {
    return tabulated(rows_ - 1, [all = prices()](std::size_t j) { return std::max(0.0, -all[j]); });
  }

  double cost() const { return prices().back(); }

  // The chance of the imaginary boundary, which is 0 if the real ones can keep the limits.
  double shortfall() const { return is_in(basis_, rows_ - 1) ? amounts_[place_in(basis_, rows_ - 1)] : 0; }

 private:
  struct Column {
    double cost;
    std::vector<double> entries;
  };

  std::span<double> row(std::size_t i) { return std::span(inverse_).subspan(i * rows_, rows_); }

  std::vector<double> prices() const {
    std::vector<double> sum(rows_);
    for (std::size_t i = 0; i < rows_; ++i)
      add_scaled(sum, columns_[basis_[i]].cost, std::span(inverse_).subspan(i * rows_, rows_));
    return sum;
  }

  static double saving(const Column& column, const std::vector<double>& prices) {
    return dot(prices, column.entries) - column.cost;
  }

  bool pivot(double tolerance) {
    const std::vector<double> savings =
        mapped(columns_, [all = prices()](const Column& column) { return saving(column, all); });
    const auto entering = static_cast<std::size_t>(std::max_element(savings.begin(), savings.end()) - savings.begin());
    if (savings[entering] <= tolerance || is_in(basis_, entering)) return false;
    const std::vector<double> rates =
        tabulated(rows_, [&](std::size_t i) { return dot(row(i), columns_[entering].entries); });
    std::size_t leaving = rows_;
    for (std::size_t i = 0; i < rows_; ++i) {
      if (rates[i] > 1e-10 && (leaving == rows_ || amounts_[i] / rates[i] < amounts_[leaving] / rates[leaving]))
        leaving = i;
    }
    if (leaving == rows_) return false;
    scale_by(row(leaving), 1 / rates[leaving]);
    amounts_[leaving] /= rates[leaving];
    for (std::size_t i = 0; i < rows_; ++i) {
      if (i == leaving) continue;
      add_scaled(row(i), -rates[i], row(leaving));
      amounts_[i] -= rates[i] * amounts_[leaving];
    }
    basis_[leaving] = entering;
    return true;
  }

  std::size_t rows_;
  std::vector<double> inverse_;  // of the basis, by row
  std::vector<double> amounts_;
  std::vector<Column> columns_;  // the slacks, the imaginary boundary, and the real ones
  std::vector<std::size_t> basis_;
};

struct BoundaryMixture {
  double floor = infinity;
  double shortfall = 0;
  std::vector<double> multipliers{};
  std::vector<Cut> induced{};  // by those multipliers
  Boundary cheapest{};         // of those seen that keep the limits alone
};

BARTBVM_SET_UP inline BoundaryMixture best_mixture(const CountBoundaries& boundaries, int passes) {
  const std::size_t limits = boundaries.limits().size();
  const double stakes = boundaries.stakes();
  Lottery lottery(limits, 1e3 * stakes);
  BoundaryMixture made{.multipliers = std::vector(limits, stakes / 2)};
  for (int round = 0; round < 100; ++round) {
    const Boundary boundary = boundaries.induced(made.multipliers, passes);
    made.induced = boundary.cuts;
    if (boundary.keeps_limits() && boundary.cost < made.cheapest.cost) made.cheapest = boundary;
    if (!lottery.add(boundary, 1e-4 * stakes) || limits == 0) break;
    made.multipliers = lottery.multipliers();
  }
  made.floor = lottery.cost();
  made.shortfall = lottery.shortfall();
  return made;
}

}  // namespace bartbvm::detail
