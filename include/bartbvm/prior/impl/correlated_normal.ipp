// The bodies of correlated_normal.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/scenario_values.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/prior/correlated_normal.hpp>
#include <bartbvm/prior/detail/block.hpp>
#include <bartbvm/prior/detail/marginal_access.hpp>
#include <bartbvm/prior/detail/names.hpp>
#include <bartbvm/prior/detail/traits.hpp>
#include <bartbvm/prior/entry.hpp>
#include <bartbvm/prior/marginal.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm {

namespace detail {

struct NormalMoments {
  std::vector<double> mean{};
  std::vector<double> sd{};
  std::vector<std::vector<double>> correlation{};  // zero in the row and column of a constant
};

// Columns of a Cholesky factor of the correlation, pivoted on the preferred parameters first. A singular matrix gives
// fewer columns. The class Cholesky would not do, since it neither pivots nor accepts a singular matrix.
inline std::vector<std::vector<double>> correlation_factor(std::vector<std::vector<double>> rest,
                                                           const std::vector<bool>& preferred) {
  const std::size_t size = rest.size();
  std::vector<std::vector<double>> columns;
  while (true) {
    // A preferred pivot with next to no variance left would only amplify rounding.
    const auto merit = [&](std::size_t j) { return rest[j][j] + (preferred[j] && rest[j][j] > 1e-4 ? 1 : 0); };
    std::size_t pivot = 0;
    for (std::size_t j = 1; j < size; ++j) pivot = merit(j) > merit(pivot) ? j : pivot;
    if (rest[pivot][pivot] <= 1e-11) break;
    std::vector<double> column = rest[pivot];
    const double root = std::sqrt(rest[pivot][pivot]);
    for (double& value : column) value /= root;
    for (std::size_t i = 0; i < size; ++i) add_scaled(rest[i], -column[i], column);
    columns.push_back(std::move(column));
  }
  for (const auto& row : rest) {
    if (!for_all(row, [](double left) { return std::abs(left) < 1e-7; })) {
      refuse("correlated_normal", "covariance must be positive semi-definite");
    }
  }
  return columns;
}

inline UnitMap normal_map(const NormalMoments& moments, const std::vector<bool>& preferred) {
  return [mean = moments.mean, sd = moments.sd, columns = correlation_factor(moments.correlation, preferred)](
             std::span<const double> unit, std::span<double> values) {
    std::copy(mean.begin(), mean.end(), values.begin());
    for (std::size_t k = 0; k < columns.size(); ++k) {
      const double z = normal_quantile(unit[k]);
      for (std::size_t j = 0; j < mean.size(); ++j) values[j] += sd[j] * columns[k][j] * z;
    }
  };
}

inline NormalMoments normal_moments(const std::vector<double>& mean, const Eigen::MatrixXd& covariance) {
  constexpr std::string_view function = "correlated_normal";
  const std::size_t size = mean.size();
  const auto at = [&](std::size_t i, std::size_t j) { return covariance(Eigen::Index(i), Eigen::Index(j)); };
  const auto label = [](std::size_t i, std::size_t j) { return "covariance(" + text(i) + ", " + text(j) + ")"; };
  NormalMoments moments{.mean = mean, .correlation = std::vector(size, std::vector<double>(size))};
  for (std::size_t i = 0; i < size; ++i) {
    check_finite(function, element("mean", i), mean[i]);
    check_not_negative(function, label(i, i), at(i, i));
    moments.sd.push_back(std::sqrt(at(i, i)));
    for (std::size_t j = 0; j <= i; ++j) {
      const double scale = moments.sd[i] * moments.sd[j];
      if (!(std::abs(at(i, j)) <= scale * (1 + 1e-9))) {
        reject(function, label(i, j), at(i, j), "must give a correlation in [-1, 1]");
      }
      if (!(std::abs(at(i, j) - at(j, i)) <= 1e-8 * scale)) {
        reject(function, label(i, j), at(i, j), "must equal " + label(j, i) + " = " + text(at(j, i)));
      }
      moments.correlation[i][j] = moments.correlation[j][i] = scale > 0 ? at(i, j) / scale : 0;
    }
  }
  return moments;
}

inline Marginal normal_marginal(double mean, double sd) {
  if (sd == 0) return mean;
  return MarginalAccess::from({{.lower_tail = [=](double x) { return normal_cdf((x - mean) / sd); },
                                .upper_tail = [=](double x) { return normal_cdf((mean - x) / sd); }}},
                              "normal(" + number_list({mean, sd}) + ')');
}

}  // namespace detail

BARTBVM_INLINE PriorEntry correlated_normal(const std::vector<std::string>& names, const std::vector<double>& mean,
                                            const Eigen::MatrixXd& covariance) {
  constexpr std::string_view function = "correlated_normal";
  const std::size_t size = names.size();
  detail::check_prior_names(function, names);
  detail::check_one_for_each(function, "mean.size()", std::ssize(mean), std::ssize(names));
  detail::check_one_for_each(function, "covariance.rows()", covariance.rows(), std::ssize(names));
  detail::check_one_for_each(function, "covariance.cols()", covariance.cols(), std::ssize(names));

  const detail::NormalMoments moments = detail::normal_moments(mean, covariance);

  detail::PriorBlock block{
      .kind = detail::PriorBlock::Kind::normal,
      .names = names,
      .transform = detail::normal_map(moments, std::vector<bool>(size)),
      .arranged = [moments](const detail::BlockEffect& effect) { return detail::normal_map(moments, effect.moves); }};
  std::vector<std::string> correlations;
  for (std::size_t i = 0; i < size; ++i) {
    block.marginals.push_back(detail::normal_marginal(mean[i], moments.sd[i]));
    block.support.push_back(block.marginals.back().support());
    block.dimension += moments.sd[i] > 0 ? 1U : 0U;
    for (std::size_t j = 0; j < i; ++j) correlations.push_back(detail::significant(moments.correlation[i][j], 3));
  }
  block.traits = [names, marginals = block.marginals, correlation = moments.correlation](std::string_view apart) {
    std::vector<detail::Traits> traits = detail::mapped(marginals, detail::marginal_traits);
    for (std::size_t i = 0; i < names.size(); ++i) {
      double dependence = 0;
      for (std::size_t j = 0; j < names.size(); ++j)
        dependence += j == i ? 0 : correlation[i][j] * detail::name_weight(names[j], apart);
      if (dependence != 0) traits[i].push_back({dependence, 1});
    }
    return traits;
  };
  block.text = detail::joined(detail::mapped(block.marginals, &Marginal::describe));
  if (size > 1) block.text += " with correlations " + detail::joined(correlations);
  return PriorEntry(std::move(block));
}

}  // namespace bartbvm
