// The bodies of table_of_draws.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/prior/detail/block.hpp>
#include <bartbvm/prior/detail/names.hpp>
#include <bartbvm/prior/entry.hpp>
#include <bartbvm/prior/table_of_draws.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <iterator>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace bartbvm {

namespace detail {

// The row nearest the mean, in standard deviations. The mean itself might break a constraint that every row keeps.
inline std::vector<double> central_row(const Eigen::MatrixXd& draws) {
  std::vector<double> distances(static_cast<std::size_t>(draws.rows()));
  const auto count = static_cast<double>(draws.rows());
  for (Eigen::Index j = 0; j < draws.cols(); ++j) {
    double mean = 0;
    for (const double x : column_of(draws, j)) mean += x / count;
    const std::vector<double> squares = mapped(column_of(draws, j), [&](double x) { return (x - mean) * (x - mean); });
    double variance = 0;
    for (const double square : squares) variance += square / count;
    if (variance == 0 || std::isinf(variance)) continue;
    for (std::size_t i = 0; i < squares.size(); ++i) distances[i] += squares[i] / variance;
  }
  return values_in_row(draws, std::ranges::min_element(distances) - distances.begin());
}

// The table transposed, so that each draw is a column and lies together in memory.
using DrawColumns = std::shared_ptr<const Eigen::MatrixXd>;

// Gives the draws equal parts of the unit interval, in the order of their keys, and in their own where those are equal.
inline UnitMap draws_in_order(const DrawColumns& draws, const std::function<double(Point)>& key_of) {
  const auto order = std::make_shared<std::vector<std::pair<double, Eigen::Index>>>();
  for (Eigen::Index i = 0; i < draws->cols(); ++i) {
    const double key = key_of(column_of(*draws, i));
    order->emplace_back(std::isnan(key) ? 0 : key, i);
  }
  std::sort(order->begin(), order->end());
  return [draws, order](std::span<const double> unit, std::span<double> values) {
    const auto rank = static_cast<std::size_t>(unit.empty() ? 0 : unit[0] * static_cast<double>(order->size()));
    std::ranges::copy(column_of(*draws, (*order)[std::min(rank, order->size() - 1)].second), values.begin());
  };
}

// With the draws in order of their effect, evenly spread numbers give evenly spread effects. In the order of a
// sampler's output they would give no more than a random sample.
inline UnitMap draws_by_effect(const DrawColumns& draws, const BlockEffect& effect) {
  return draws_in_order(draws, is_in(effect.moves, true) ? effect.at : [](Point draw) { return draw[0]; });
}

}  // namespace detail

BARTBVM_INLINE PriorEntry table_of_draws(const std::vector<std::string>& names, const Eigen::MatrixXd& draws) {
  detail::check_prior_names("table_of_draws", names);
  detail::check_one_for_each("table_of_draws", "draws.cols()", draws.cols(), std::ssize(names));
  if (draws.rows() == 0) detail::reject("table_of_draws", "draws.rows()", 0, "must be positive");
  for (Eigen::Index i = 0; i < draws.rows(); ++i) {
    for (std::size_t j = 0; j < names.size(); ++j) {
      const double value = draws(i, Eigen::Index(j));
      if (!std::isfinite(value)) {
        detail::reject("table_of_draws", names[j] + " in row " + detail::text(i), value, "must be finite");
      }
    }
  }
  const auto columns = std::make_shared<const Eigen::MatrixXd>(draws.transpose());
  const auto extent = [&](Eigen::Index j) { return detail::extent_of(detail::column_of(draws, j)); };
  return PriorEntry(detail::PriorBlock{
      .kind = detail::PriorBlock::Kind::table,
      .names = names,
      .text = "a table of " + detail::text(draws.rows()) + (draws.rows() == 1 ? " draw" : " draws"),
      .dimension = draws.rows() == 1 ? 0U : 1U,
      .transform = detail::draws_in_order(columns, [](Point /*draw*/) { return 0.0; }),
      .support = detail::tabulated(draws.cols(), extent),
      .typical = detail::central_row(draws),
      .arranged = [columns](const detail::BlockEffect& effect) { return detail::draws_by_effect(columns, effect); }});
}

}  // namespace bartbvm
