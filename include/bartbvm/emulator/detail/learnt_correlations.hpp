// How the correlations of several effects depend on the parameters and the size.
//
// Each is the model's usual correlation, moved on Fisher's scale by two shrunk trends: a level, and a change from the
// first training size to the last. Treatments that are alike have one correlation to learn, that of two with the same
// parameters. It is the control's share aⱼ² in either's variance, and two that differ have the correlation aᵢ aⱼ.
#pragma once

#include <bartbvm/analysis/detail/joint_space.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/emulator/detail/effect_view.hpp>
#include <bartbvm/emulator/detail/shrunk_trend.hpp>
#include <bartbvm/emulator/detail/trend_basis.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// What the trials at one training point showed.
struct CorrelationRow {
  std::vector<double> point{};  // of the joint model, or of one treatment if they are alike
  // For each pair of effects, at the first training size and then at the last.
  std::vector<double> values{};
  std::vector<double> trials{};  // what each is worth
};

// The pairs whose correlations are learnt.
inline std::vector<std::array<std::size_t, 2>> learnt_pairs(const JointSpace& space) {
  std::vector<std::array<std::size_t, 2>> pairs;
  for (std::size_t i = 1; i < (space.alike() ? std::min<std::size_t>(2, space.count()) : space.count()); ++i) {
    for (std::size_t j = 0; j < i; ++j) pairs.push_back({i, j});
  }
  return pairs;
}

inline double fisher_scale(double correlation) { return std::atanh(std::clamp(correlation, -0.9999, 0.9999)); }

// Refers to its space.
class LearntCorrelations {
 public:
  double misfit = 0;            // the sd of what the trends leave beyond noise, on Fisher's scale
  std::vector<Interval> box{};  // of the training points

  // With one size, the usual correlation is taken on trust unless the trials contradict it, as the paper's formula is.
  BARTBVM_SET_UP LearntCorrelations(const JointSpace& space, const std::vector<CorrelationRow>& rows, Interval sizes,
                                    std::uint64_t seed)
      : space_(&space), pairs_(learnt_pairs(space)), sizes_(sizes) {
    if (pairs_.empty()) return;
    Eigen::MatrixXd x(rows.size(), rows[0].point.size());
    for (Eigen::Index i = 0; i < x.rows(); ++i) {
      for (Eigen::Index c = 0; c < x.cols(); ++c) x(i, c) = rows[std::size_t(i)].point[std::size_t(c)];
    }
    box = tabulated(x.cols(), [&](Eigen::Index c) { return extent_of(column_of(x, c)); });
    basis_ = TrendBasis(x, std::vector<double>(rows.size()));
    Eigen::MatrixXd functions(basis_.groups().size(), x.rows());
    for (Eigen::Index i = 0; i < x.rows(); ++i) basis_.fill(x, i, 0, column_of(functions, i));

    for (std::size_t term = 0; term < 2 * pairs_.size(); ++term) {
      const auto seen = mapped(rows, [&](const CorrelationRow& row) { return term_in(row, term); });
      ShrunkTrend trend =
          fit_shrunk_trend(basis_, functions, seen, Rng(seed_for(Purpose::correlations, seed), term, 2));
      double before = 0;
      double after = 0;
      double precision = 0;
      for (std::size_t i = 0; i < seen.size(); ++i) {
        before += std::pow(seen[i].value / seen[i].error, 2);
        after += std::pow((seen[i].value - dot(trend.mean, column_of(functions, Eigen::Index(i)))) / seen[i].error, 2);
        precision += std::pow(seen[i].error, -2);
      }
      // χ² has a mean of one a row, and a variance of two. A fall of 16 is four standard errors in one coefficient.
      const auto count = static_cast<double>(rows.size());
      if (after > count + 4 * std::sqrt(2 * count)) misfit = std::max(misfit, std::sqrt((after - count) / precision));
      if (sizes.lower == sizes.upper && before - after < 16) trend = {};
      trends_.push_back(std::move(trend));
    }
  }

  // Two packed triangles, for the first training size and for the last. Their diagonals are not written.
  void predict(Point point, std::span<double> first, std::span<double> last) const {
    if (pairs_.empty()) return;
    if (!space_->alike()) {
      const std::vector<double> functions = functions_at(point);
      for (std::size_t p = 0; p < pairs_.size(); ++p) {
        const std::size_t place = packed(pairs_[p][0], pairs_[p][1]);
        std::tie(first[place], last[place]) = ends(point, functions, p);
      }
      return;
    }
    const auto shares = tabulated(space_->count(), [&](std::size_t j) {
      const std::vector<double> own = own_part(*space_, j, point);
      const auto [early, late] = ends(own, functions_at(own), 0);
      return std::array{std::max(early, 0.0), std::max(late, 0.0)};
    });
    for (std::size_t i = 0; i < shares.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        first[packed(i, j)] = std::sqrt(shares[i][0] * shares[j][0]);
        last[packed(i, j)] = std::sqrt(shares[i][1] * shares[j][1]);
      }
    }
  }

  // From 0 at the first training size to 1 at the last, in log n.
  double along(double size) const {
    if (sizes_.lower == sizes_.upper) return 1;
    return std::clamp(std::log(size / sizes_.lower) / std::log(sizes_.upper / sizes_.lower), 0.0, 1.0);
  }

  // The standard error of the correlations' mean level at a point, on Fisher's scale.
  double error_at(Point point) const {
    if (pairs_.empty()) return 0;
    const std::vector<double> functions = functions_at(space_->alike() ? Point(own_part(*space_, 0, point)) : point);
    std::vector<double> draws(term_draws);
    for (std::size_t p = 0; p < pairs_.size(); ++p) {
      const ShrunkTrend& level = trends_[2 * p];
      for (Eigen::Index d = 0; d < level.draws.cols(); ++d)
        draws[std::size_t(d)] += dot(column_of(level.draws, d), functions) / static_cast<double>(pairs_.size());
    }
    return std::hypot(root_mean_square(less_average(draws)), misfit);
  }

 private:
  // An even term is a pair's level, and an odd one its change. A rank correlation has a variance of about 1.12 / n on
  // Fisher's scale (Fieller, Hartley and Pearson's 1.06², for a normal pair). Two sizes' errors have the correlation
  // n₁ / n₂, the square of their looks'.
  Estimate term_in(const CorrelationRow& row, std::size_t term) const {
    const std::size_t pair = term / 2;
    const double first = fisher_scale(row.values[2 * pair]);
    const double last = fisher_scale(row.values[2 * pair + 1]);
    const double variance = 1.12 / std::max(std::min(row.trials[2 * pair], row.trials[2 * pair + 1]), 1e-6);
    const double shared = sizes_.lower / sizes_.upper;
    if (term % 2 == 1) return {last - first, std::sqrt(variance * 2 * std::max(1 - shared, 0.05))};
    return {(first + last) / 2 - usual(row.point, pair), std::sqrt(variance * (1 + shared) / 2)};
  }

  double usual(Point point, std::size_t pair) const {
    return fisher_scale(space_->alike() ? space_->control_share(0)
                                        : space_->usual_correlation(point, pairs_[pair][0], pairs_[pair][1]));
  }

  std::vector<double> functions_at(Point point) const {
    std::vector<double> values(basis_.groups().size());
    Eigen::MatrixXd x(1, point.size());
    std::copy(point.begin(), point.end(), x.data());
    basis_.fill(x, 0, 0, values);
    return values;
  }

  std::pair<double, double> ends(Point point, std::span<const double> functions, std::size_t pair) const {
    const double level = usual(point, pair) + dot(trends_[2 * pair].mean, functions);
    const double change = dot(trends_[2 * pair + 1].mean, functions);
    return {std::tanh(level - change / 2), std::tanh(level + change / 2)};
  }

  const JointSpace* space_;
  std::vector<std::array<std::size_t, 2>> pairs_;
  Interval sizes_;
  TrendBasis basis_;
  std::vector<ShrunkTrend> trends_;  // an empty one is 0
};

}  // namespace bartbvm::detail
