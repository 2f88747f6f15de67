// Learning the warp g of method/shape.hpp from the histograms of all the training points at once.
//
// The counts are multinomial, and Fisher scoring fits them, with a mean and a spread of its own for each point. The
// warp's curvature has a normal prior, whose scale is the one of greatest marginal likelihood.
//
// A warp and a skew can stand in for each other, since the exponential of a normal variable has just that skewed law.
// So a warp must first show that it gives something that a skew at each point does not; most trials then have none.
// If it does, it is fitted with no skews, which leaves one best warp and not a family of them.
#pragma once

#include <bartbvm/core/detail/cholesky.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/progress.hpp>
#include <bartbvm/emulator/detail/law_sums.hpp>
#include <bartbvm/emulator/detail/row_law.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/power.hpp>
#include <bartbvm/method/shape.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <limits>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// The normal equations for the warp's coefficients at one size.
class WarpEquations {
 public:
  BARTBVM_SET_UP WarpEquations(const TrainingTable& table, std::size_t size, const Warp& warp, bool own_skews) {
    for (const TrainingRow& row : table.rows) {
      ZLaw law = three_moment_law(row.records[size], &warp);
      if (!own_skews) law.skew = 0;
      add_row(row.records[size], law, own_skews ? own_count : own_count - 1);
    }
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t j = 0; j < count; ++j)
        scores_[i] += information_[packed(std::max(i, j), std::min(i, j))] * warp.coefficients[j];
    }
  }

  // The warp for a prior sd of g″, and the log of its marginal likelihood but for a constant.
  BARTBVM_SET_UP std::pair<Warp, double> solve(double curvature) const {
    std::vector<double> matrix = prior_precision(curvature);
    Cholesky factor(count);
    const auto log_determinant = [&] {
      if (!factor.factor(matrix)) return std::numeric_limits<double>::quiet_NaN();
      return sum_of(tabulated(count, [&](std::size_t i) { return std::log(factor.pivot(i)); }));
    };
    double evidence = log_determinant() / 2;
    add_scaled(matrix, 1, information_);
    evidence -= log_determinant() / 2;
    if (std::isnan(evidence)) return {{}, -infinity};
    std::vector<double> solution = scores_;
    evidence += factor.solve(solution) / 2;
    Warp warp;
    std::copy_n(solution.begin(), Warp::terms, warp.coefficients.begin());
    // Away from the data, g must still rise.
    const auto middle = static_cast<std::size_t>(std::ranges::max_element(mass_) - mass_.begin());
    auto& c = warp.coefficients;
    constexpr double steepest_fall = 0.9 * Warp::step;
    for (std::size_t k = middle + 1; k < c.size(); ++k) c[k] = std::max(c[k], c[k - 1] - steepest_fall);
    for (std::size_t k = middle; k-- > 0;) c[k] = std::min(c[k], c[k + 1] + steepest_fall);
    return {warp, evidence};
  }

 private:
  static constexpr std::size_t count = Warp::terms;
  static constexpr std::size_t own_count = count + 3;  // with one row's mean, spread and skew
  using Gradient = std::array<double, own_count>;

  static void add_outer(std::span<double> matrix, double weight, std::span<const double> vector) {
    for (std::size_t i = 0; i < vector.size(); ++i) {
      if (vector[i] != 0) add_scaled(matrix.subspan(packed(i), i + 1), weight * vector[i], vector);
    }
  }

  // Of P(γ ≤ z), up to scales that do not matter for a row's own three.
  static Gradient gradient_at(const ZLaw& law, double z) {
    const double w = method::bound(law, z);
    const double x = (law.warped(z) - law.mean) / law.spread;
    const double density = normal_pdf(w) / (1 + law.skew * x);
    Gradient gradient{};
    const auto [first, values] = Warp::basis(z);
    for (std::size_t k = 0; k < values.size(); ++k) gradient[first + k] = density / law.spread * values[k];
    gradient[count] = density;
    gradient[count + 1] = density * x;
    gradient[count + 2] = normal_pdf(w) * (1 - w * w) / 2;
    return gradient;
  }

  // Bins are joined until each expects a few replicates, so that no stray value has much weight.
  void add_row(const SizeRecord& record, const ZLaw& law, std::size_t fitted) {
    const double fits = record.summary.fits;
    if (fits < 50) return;
    const double least = std::max(5 / fits, 1e-3);
    std::vector<double> information(packed(own_count));
    Gradient scores{};
    Gradient before{};
    double below = 0;
    double seen = 0;
    int cells = 0;
    for (std::size_t bin = 0; bin < LawSums::bins; ++bin) {
      seen += record.sums[bin];
      const bool last = bin == law_edges.size();
      const double share = last ? 1 : 1 - method::power(law, law_edges[bin]);
      if (!last && (share - below < least || 1 - share < least)) continue;
      const Gradient at = last ? Gradient{} : gradient_at(law, law_edges[bin]);
      Gradient change = at;
      add_scaled(change, -1, before);
      add_outer(information, fits / (share - below), change);
      add_scaled(scores, seen / (share - below) - fits, change);
      if (!last) mass_[Warp::basis(law_edges[bin]).first + 1] += seen;
      before = at;
      below = share;
      seen = 0;
      ++cells;
    }
    if (cells < 5) return;
    for (std::size_t k = fitted; k-- > count;) {  // the row's own terms are eliminated
      const std::span<const double> last_row(&information[packed(k)], k);
      const double pivot = information[packed(k, k)];
      if (!(pivot > 1e-9 * fits)) return;
      add_outer(information, -1 / pivot, last_row);
      add_scaled(std::span(scores).first(k), -scores[k] / pivot, last_row);
    }
    add_scaled(information_, 1, information);
    add_scaled(scores_, 1, scores);
  }

  // g″ has this sd, and keeps its sign for about one unit of γ. No straight line can be told from the means and
  // spreads, so g − z is held level where the data are.
  std::vector<double> prior_precision(double curvature) const {
    std::vector<double> matrix(packed(count));
    const double weight = 1 / (4 * std::pow(curvature * Warp::step * Warp::step, 2));
    const auto penalise = [&](std::size_t first, std::initializer_list<double> pattern, double share) {
      std::array<double, count> difference{};
      std::copy_n(pattern.begin(), pattern.size(), &difference[first]);
      add_outer(matrix, share * weight, difference);
    };
    for (std::size_t k = 0; k + 3 <= Warp::terms; ++k) penalise(k, {1, -2, 1}, 1);
    for (std::size_t k = 0; k + 4 <= Warp::terms; ++k) penalise(k, {1, -3, 3, -1}, 4);
    const double total = sum_of(mass_) + 1;
    for (const bool tilt : {false, true}) {
      const auto level = tabulated(Warp::terms, [&](std::size_t k) {
        return (mass_[k] + 1.0 / Warp::terms) / total * (tilt ? Warp::centre(k) : 1);
      });
      add_outer(matrix, 1e7, level);
    }
    return matrix;
  }

  std::vector<double> information_ = std::vector<double>(packed(count));
  std::vector<double> scores_ = std::vector<double>(count);
  std::vector<double> mass_ = std::vector<double>(Warp::terms);  // the replicates near each B-spline
};

// One step of Fisher scoring at every size. All the sizes share the prior's scale, so that their warps change smoothly
// with the size. Gives the log Bayes factor a size against no warp, which holds only for a step from none.
BARTBVM_SET_UP inline double improve_warps(std::string_view function, const TrainingTable& table, bool own_skews,
                                           const StopToken& stop, std::vector<Warp>& warps) {
  constexpr double negligible = 0.002;  // this curvature moves no probability by 0.0005
  const auto equations = tabulated(warps.size(), [&](std::size_t size) {
    check_stop(function, stop);
    return WarpEquations(table, size, warps[size], own_skews);
  });
  double first = 0;
  double best = -infinity;
  for (int doublings = 0; doublings < 10; ++doublings) {
    const auto fits =
        mapped(equations, [&](const WarpEquations& own) { return own.solve(negligible * (1 << doublings)); });
    const double evidence = average(mapped(fits, [](const auto& fit) { return fit.second; }));
    if (doublings == 0) first = evidence;
    if (!(evidence > best)) continue;
    best = evidence;
    warps = mapped(fits, [](const auto& fit) { return fit.first; });
  }
  return best - first;
}

// One warp a size, or none.
inline std::vector<Warp> fit_warps(std::string_view function, const TrainingTable& table, const StopToken& stop) {
  // The sizes share their trials, so chance alone can give each the same evidence: a Bayes factor of 20 is asked for.
  // And a warp that adds under 1e-4 to a trial's log likelihood mends about 0.002 at most, which its noise would undo.
  std::vector<Warp> warps(table.analysed_sizes.size());
  const double evidence = improve_warps(function, table, true, stop, warps);
  if (!(evidence > std::max(3.0, 1e-4 * trials_in(table)))) return {};
  std::ranges::fill(warps, Warp{});
  for (int step = 0; step < 4; ++step) improve_warps(function, table, false, stop, warps);
  return warps;
}

}  // namespace bartbvm::detail
