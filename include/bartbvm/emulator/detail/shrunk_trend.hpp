// A trend in the parameters and the drift, fitted to values whose noise is known and shrunk towards 0.
//
// Most departures from the paper's formula are nil, a few are large, and the replicates say how precisely each is seen.
// That is the case for the horseshoe prior (Carvalho, Polson and Scott 2010), which is sampled here as Makalic and
// Schmidt (2016) do. No step accepts or rejects, so a fit changes smoothly with its data, and a saved table gives the
// same one again on any machine.
#pragma once

#include <bartbvm/core/detail/cholesky.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/emulator/detail/trend_basis.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace bartbvm::detail {

inline constexpr std::size_t term_draws = 200;

struct ShrunkTrend {
  std::vector<double> mean{};  // a coefficient a function
  Eigen::MatrixXd draws{};     // functions × term_draws
  Eigen::MatrixXd repeats{};   // the same, of the means that other training trials would give
};

// The prior variance of each coefficient: that of a mean of all the rows, times the squares of two half-Cauchy scales,
// one its own and one its group's. A group's is the smaller the more members it has, since few of them will matter.
// Waves are not such a choice among rivals: they make one curve together.
class Horseshoe {
 public:
  // The scales start wide enough for a coefficient of size `largest`.
  Horseshoe(const std::vector<TrendBasis::Group>& groups, double unit, double largest) : groups_(groups) {
    for (const std::size_t group : groups) ++members_[group];
    bases_ = mapped(groups, [&](std::size_t group) {
      const bool is_wave = group == TrendBasis::wavy || group == TrendBasis::wavy_in_drift;
      const double width = widths[group] / (is_wave ? 1 : members_[group]);
      return unit * width * width;
    });
    own_ = mapped(bases_, [&](double base) { return Scale{1 + largest * largest / base}; });
  }

  double variance(std::size_t j) const { return bases_[j] * own_[j].square * shared_[groups_[j]].square; }

  void update(std::span<const double> coefficients, Rng& rng) {
    std::array<double, TrendBasis::group_count> sums{};
    for (std::size_t j = 0; j < own_.size(); ++j) {
      const double square = coefficients[j] * coefficients[j] / bases_[j];
      own_[j].update(square / shared_[groups_[j]].square, rng.exponential(), rng);
      sums[groups_[j]] += square / own_[j].square;
    }
    for (std::size_t g = 0; g < sums.size(); ++g) {
      if (members_[g] > 1) shared_[g].update(sums[g], rng.gamma((members_[g] + 1) / 2), rng);
    }
  }

 private:
  // A constant and a slope in the drift are the usual departures, so they are shrunk less than the rest. Waves are
  // added only where the residuals have shown a departure far above the noise, so they are hardly shrunk.
  static constexpr std::array<double, TrendBasis::group_count> widths{2, 2, 1, 1, 10, 10};

  struct Scale {
    double square = 1;

    void update(double squares, double gamma, Rng& rng) {
      const double auxiliary = (1 + 1 / square) / rng.exponential();
      square = std::clamp((1 / auxiliary + squares / 2) / gamma, 1e-12, 1e60);
    }
  };

  std::vector<TrendBasis::Group> groups_;
  std::array<double, TrendBasis::group_count> members_{};
  std::vector<double> bases_;
  std::vector<Scale> own_;
  std::array<Scale, TrendBasis::group_count> shared_{};
};

// Adds a normal vector whose covariance is the matrix factored.
inline void add_normal(std::span<double> values, const Cholesky& factor, Rng& rng) {
  for (std::size_t j = 0; j < values.size(); ++j) {
    const double normal = rng.normal();
    for (std::size_t i = j; i < values.size(); ++i) values[i] += factor.root(i, j) * normal;
  }
}

// A posterior mean moves with the scores by the posterior's covariance, and the scores' own covariance is the
// information (Efron 2015). So this is noise alone, where the posterior also holds the doubt of how far to shrink.
inline Eigen::MatrixXd noise_of_mean(const Eigen::MatrixXd& centred_draws, const Cholesky& information, Rng& rng) {
  Eigen::MatrixXd covariance = Eigen::MatrixXd::Zero(centred_draws.rows(), centred_draws.rows());
  for (Eigen::Index d = 0; d < centred_draws.cols(); ++d) {
    for (Eigen::Index j = 0; j < covariance.cols(); ++j)
      add_scaled(column_of(covariance, j), centred_draws(j, d) / term_draws, column_of(centred_draws, d));
  }
  Eigen::MatrixXd noise(centred_draws.rows(), centred_draws.cols());
  for (Eigen::Index d = 0; d < noise.cols(); ++d) {
    std::vector<double> scores(static_cast<std::size_t>(noise.rows()));
    add_normal(scores, information, rng);
    for (Eigen::Index j = 0; j < noise.rows(); ++j) noise(j, d) = dot(column_of(covariance, j), scores);
  }
  return noise;
}

// `functions` has a column for each of `rows`, whose errors must be positive.
inline ShrunkTrend fit_shrunk_trend(const TrendBasis& basis, const Eigen::MatrixXd& functions,
                                    const std::vector<Estimate>& rows, Rng rng) {
  constexpr std::size_t burn_in = 50;
  constexpr std::size_t thinning = 2;
  const std::size_t count = basis.groups().size();
  std::vector<double> information(packed(count));
  std::vector<double> scores(count);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const std::span<const double> own = column_of(functions, static_cast<Eigen::Index>(i));
    const double weight = 1 / (rows[i].error * rows[i].error);
    for (std::size_t j = 0; j < count; ++j)
      add_scaled(std::span(information).subspan(packed(j), j + 1), weight * own[j], own);
    add_scaled(scores, weight * rows[i].value, own);
  }
  Horseshoe prior(basis.groups(), 1 / information[0], root_mean_square(mapped(rows, &Estimate::value)));
  ShrunkTrend trend{std::vector<double>(count), Eigen::MatrixXd(count, term_draws)};
  Cholesky factor(count);
  std::vector<double> matrix;
  std::vector<double> mean;
  std::vector<double> draw;
  for (std::size_t sweep = 0; sweep < burn_in + thinning * term_draws; ++sweep) {
    matrix = information;
    for (std::size_t j = 0; j < count; ++j) matrix[packed(j, j)] += 1 / prior.variance(j);
    factor.factor(matrix, 1e-9);  // with that ridge it cannot fail
    draw = scores;
    add_normal(draw, factor, rng);
    factor.solve(draw);
    prior.update(draw, rng);
    if (sweep < burn_in || sweep % thinning != 0) continue;
    factor.solve(mean = scores);
    add_scaled(trend.mean, 1.0 / term_draws, mean);
    std::ranges::copy(draw, &trend.draws(0, static_cast<Eigen::Index>((sweep - burn_in) / thinning)));
  }
  centre_rows(trend.draws);
  factor.factor(matrix = information, 1e-9);
  trend.repeats = noise_of_mean(trend.draws, factor, rng);
  for (Eigen::MatrixXd* all : {&trend.draws, &trend.repeats}) {
    for (Eigen::Index d = 0; d < all->cols(); ++d) add_scaled(column_of(*all, d), 1, trend.mean);
  }
  return trend;
}

}  // namespace bartbvm::detail
