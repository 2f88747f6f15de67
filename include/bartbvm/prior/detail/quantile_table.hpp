// Fast quantiles of any law: piecewise polynomials in the normal score, after Derflinger, Hörmann and Leydold's idea
// of interpolating an inverse from forward values. A cell that misses 1e-10 on that scale is split or solved exactly.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/prior/detail/law.hpp>
#include <bartbvm/prior/detail/law_part.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <numeric>
#include <utility>
#include <vector>

namespace bartbvm::detail {

class QuantileTable {
 public:
  BARTBVM_SET_UP explicit QuantileTable(Law law) : law_(std::move(law)) {
    std::vector<double> knots;
    for (int half = -10; half <= 10; ++half) knots.push_back(law_.quantile(normal_cdf(0.5 * half)));
    const Interval covered{knots.front(), knots.back()};
    for (const auto& part : law_.parts) add_breaks(part, covered, knots);
    std::ranges::sort(knots);
    knots.erase(std::unique(knots.begin(), knots.end()), knots.end());

    ends_.push_back(law_.cdf(just_below(covered.lower)));
    double previous = covered.lower;
    for (const double knot : knots) {
      const bool atom = law_.has_atom_at(knot);
      if (knot > previous) cover({previous, atom ? just_below(knot) : knot});
      if (atom) add({.kind = Kind::atom, .values = {knot, knot}}, law_.cdf(knot));
      previous = knot;
    }
  }

  const Law& law() const { return law_; }

  // For u in (0, 1).
  double operator()(double u) const {
    if (!(u > ends_.front() && u <= ends_.back())) return law_.quantile(u);
    const Cell& cell =
        cells_[static_cast<std::size_t>(std::lower_bound(ends_.begin(), ends_.end(), u) - ends_.begin()) - 1];
    if (cell.kind == Kind::polynomial) return cell.at(normal_quantile(u));
    if (cell.kind == Kind::atom) return cell.values.upper;
    return law_.discrete() ? law_.quantile(u) : law_.quantile_within(u, cell.values);
  }

 private:
  static constexpr std::size_t nodes = 8;
  enum class Kind { atom, polynomial, exact };

  struct Cell {
    Kind kind = Kind::exact;
    Interval values{};
    std::array<double, nodes> scores{};
    std::array<double, nodes> differences{};  // Newton's divided differences

    double at(double score) const {
      double x = differences.back();
      for (std::size_t k = nodes - 1; k-- > 0;) x = differences[k] + (score - scores[k]) * x;
      return std::clamp(x, values.lower, values.upper);
    }
  };

  // Where the distribution function jumps or bends.
  void add_breaks(const LawPart& part, const Interval& covered, std::vector<double>& knots) {
    for (const double end : {part.support.lower, part.support.upper}) {
      if (covered.contains(end)) knots.push_back(end);
    }
    if (!part.lattice) return;
    const double first = std::ceil(std::max(covered.lower, part.support.lower));
    const double span = std::min(covered.upper, part.support.upper) - first;
    if (span > 20'000) {
      fits_left_ = 0;  // too many steps to list, and no polynomial follows them
      return;
    }
    for (int k = 0; k <= span; ++k) knots.push_back(first + k);
  }

  void add(const Cell& cell, double end) {
    if (end <= ends_.back()) return;
    cells_.push_back(cell);
    ends_.push_back(end);
  }

  BARTBVM_SET_UP void cover(const Interval& values) {
    const double end = law_.cdf(values.upper);
    if (end <= ends_.back()) return;
    Cell cell{.values = values};
    if (fits_left_ > 0) {
      --fits_left_;
      const double middle = std::midpoint(values.lower, values.upper);
      if (fit(cell)) {
        cell.kind = Kind::polynomial;
      } else if (end - ends_.back() > 1e-4 && values.lower < middle && middle < values.upper) {
        cover({values.lower, middle});
        cover({middle, values.upper});
        return;
      }
    }
    add(cell, end);
  }

  BARTBVM_SET_UP bool fit(Cell& cell) const {
    const auto [a, b] = cell.values;
    auto& z = cell.scores;
    auto& c = cell.differences;
    for (std::size_t k = 0; k < nodes; ++k) {
      c[k] = std::lerp(a, b, (1 - std::cos(std::numbers::pi * static_cast<double>(k) / (nodes - 1))) / 2);
      z[k] = law_.score(c[k]);
      if (!std::isfinite(z[k]) || (k > 0 && z[k] <= z[k - 1])) return false;
    }
    for (std::size_t order = 1; order < nodes; ++order) {
      for (std::size_t k = nodes - 1; k >= order; --k) c[k] = (c[k] - c[k - 1]) / (z[k] - z[k - order]);
    }
    if (!std::isfinite(c.back())) return false;
    const double rounding = 1e-15 * std::max(std::abs(a), std::abs(b)) * (z.back() - z.front()) / (b - a);
    for (std::size_t k = 1; k < nodes; ++k) {
      const double between = (z[k - 1] + z[k]) / 2;
      if (!(std::abs(law_.score(cell.at(between)) - between) <= 1e-10 + rounding)) return false;
    }
    return true;
  }

  Law law_;
  std::vector<double> ends_;  // cell i serves u in (ends_[i], ends_[i + 1]]
  std::vector<Cell> cells_;
  int fits_left_ = 1500;  // bounds the work on a law whose distribution function is noisy
};

}  // namespace bartbvm::detail
