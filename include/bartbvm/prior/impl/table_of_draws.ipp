// The bodies of table_of_draws.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/scenario_values.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/prior/detail/block.hpp>
#include <bartbvm/prior/detail/names.hpp>
#include <bartbvm/prior/detail/traits.hpp>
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
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm {

namespace detail {

// Rows with positive weights, the greatest of which is 1.
struct WeightedDraws {
  Eigen::MatrixXd columns{};  // the table transposed, so that each draw lies together in memory
  std::vector<double> weights{};
  bool equal = true;
};

using SharedDraws = std::shared_ptr<const WeightedDraws>;

inline WeightedDraws weighted_draws(const Eigen::MatrixXd& draws, const std::vector<double>& weights) {
  const double greatest = extent_of(weights).upper;
  if (greatest == 0) refuse("table_of_draws", "every weight is 0, and at least one must be positive");
  WeightedDraws table;
  std::vector<Eigen::Index> rows;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (weights[i] == 0) continue;
    rows.push_back(Eigen::Index(i));
    table.weights.push_back(weights[i] / greatest);
    table.equal = table.equal && weights[i] == greatest;
  }
  table.columns.resize(draws.cols(), std::ssize(rows));
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (Eigen::Index j = 0; j < draws.cols(); ++j) table.columns(j, Eigen::Index(i)) = draws(rows[i], j);
  }
  return table;
}

// The row nearest the mean, in standard deviations. The mean itself might break a constraint that every row keeps.
inline std::vector<double> central_row(const WeightedDraws& table) {
  const std::vector<double>& weights = table.weights;
  const double total = sum_of(weights);
  std::vector<double> distances(weights.size());
  for (Eigen::Index j = 0; j < table.columns.rows(); ++j) {
    const std::vector<double> values = values_in_row(table.columns, j);
    double mean = 0;
    for (std::size_t i = 0; i < values.size(); ++i) mean += weights[i] * values[i] / total;
    const std::vector<double> squares = mapped(values, [&](double x) { return (x - mean) * (x - mean); });
    double variance = 0;
    for (std::size_t i = 0; i < squares.size(); ++i) variance += weights[i] * squares[i] / total;
    if (variance == 0 || !std::isfinite(variance)) continue;
    for (std::size_t i = 0; i < squares.size(); ++i) distances[i] += squares[i] / variance;
  }
  const auto nearest = column_of(table.columns, std::ranges::min_element(distances) - distances.begin());
  return {nearest.begin(), nearest.end()};
}

// Gives each draw its weight's part of the unit interval, in the order of their keys, and in their own where those are
// equal.
inline UnitMap draws_in_order(const SharedDraws& table, const std::function<double(Point)>& key_of) {
  const auto order = std::make_shared<std::vector<std::pair<double, Eigen::Index>>>();
  for (Eigen::Index i = 0; i < table->columns.cols(); ++i) {
    const double key = key_of(column_of(table->columns, i));
    order->emplace_back(std::isnan(key) ? 0 : key, i);
  }
  std::sort(order->begin(), order->end());
  // Once sorted, each key gives way to the sum of the weights up to its draw.
  double total = 0;
  for (auto& [end, draw] : *order) end = total += table->weights[static_cast<std::size_t>(draw)];
  return [table, order, total](std::span<const double> unit, std::span<double> values) {
    const double place = unit.empty() ? 0 : unit[0] * total;
    const auto is_passed = [place](const std::pair<double, Eigen::Index>& part) { return part.first <= place; };
    const auto rank =
        table->equal
            ? static_cast<std::size_t>(place)
            : static_cast<std::size_t>(std::partition_point(order->begin(), order->end(), is_passed) - order->begin());
    std::ranges::copy(column_of(table->columns, (*order)[std::min(rank, order->size() - 1)].second), values.begin());
  };
}

// With the draws in order of their effect, evenly spread numbers give evenly spread effects. In the order of a
// sampler's output they would give no more than a random sample.
inline UnitMap draws_by_effect(const SharedDraws& table, const BlockEffect& effect) {
  return draws_in_order(table, is_in(effect.moves, true) ? effect.at : [](Point draw) { return draw[0]; });
}

// Each column's ends and mean, and its mean product with a wave across all the columns, which changes if values move
// between rows. None depends on the order of the rows or of the columns.
inline std::vector<Traits> table_traits(const WeightedDraws& table, const std::vector<std::string>& names,
                                        const std::vector<Interval>& extents, std::string_view apart) {
  const double total = sum_of(table.weights);
  const std::vector<double> frequencies =
      mapped(names, [&](const std::string& name) { return 10 * name_weight(name, apart); });
  std::vector<double> means(names.size());
  std::vector<double> products(names.size());
  std::vector<double> places(names.size());  // within each column's extent
  for (std::size_t i = 0; i < table.weights.size(); ++i) {
    for (std::size_t j = 0; j < names.size(); ++j) {
      const auto [lower, upper] = extents[j];
      places[j] = lower < upper ? (table.columns(Eigen::Index(j), Eigen::Index(i)) - lower) / (upper - lower) : 0;
    }
    add_scaled(means, table.weights[i] / total, places);
    add_scaled(products, table.weights[i] / total * std::sin(dot(frequencies, places)), places);
  }
  return tabulated(names.size(), [&](std::size_t j) {
    const auto [lower, upper] = extents[j];
    return lower == upper ? constant_traits(lower) : Traits{{lower}, {upper}, {means[j], 1}, {products[j], 1}};
  });
}

// Kish's effective size shows when a few rows hold nearly all the weight.
inline std::string table_text(const WeightedDraws& table) {
  const std::string start = "a table of " + text(table.weights.size());
  if (table.equal) return start + (table.weights.size() == 1 ? " draw" : " draws");
  const double total = sum_of(table.weights);
  return start + " weighted draws, of effective size " + fixed(total * total / sum_of_squares(table.weights), 1);
}

}  // namespace detail

BARTBVM_INLINE PriorEntry table_of_draws(const std::vector<std::string>& names, const Eigen::MatrixXd& draws) {
  return table_of_draws(names, draws, std::vector<double>(static_cast<std::size_t>(draws.rows()), 1.0));
}

BARTBVM_INLINE PriorEntry table_of_draws(const std::vector<std::string>& names, const Eigen::MatrixXd& draws,
                                         const std::vector<double>& weights) {
  detail::check_prior_names("table_of_draws", names);
  detail::check_one_for_each("table_of_draws", "draws.cols()", draws.cols(), std::ssize(names));
  if (draws.rows() == 0) detail::reject("table_of_draws", "draws.rows()", 0, "must be positive");
  if (std::ssize(weights) != draws.rows()) {
    detail::reject("table_of_draws", "weights.size()", weights.size(),
                   "must equal the number of rows, " + detail::text(draws.rows()));
  }
  for (std::size_t i = 0; i < weights.size(); ++i) {
    for (std::size_t j = 0; j < names.size(); ++j) {
      const double value = draws(Eigen::Index(i), Eigen::Index(j));
      if (!std::isfinite(value)) {
        detail::reject("table_of_draws", names[j] + " in row " + detail::text(i), value, "must be finite");
      }
    }
    if (!std::isfinite(weights[i]) || weights[i] < 0) {
      detail::reject("table_of_draws", detail::element("weights", i), weights[i], "must be finite and not negative");
    }
  }
  const auto table = std::make_shared<const detail::WeightedDraws>(detail::weighted_draws(draws, weights));
  const std::vector<Interval> extents = detail::tabulated(
      draws.cols(), [&](Eigen::Index j) { return detail::extent_of(detail::values_in_row(table->columns, j)); });
  return PriorEntry(detail::PriorBlock{
      .kind = detail::PriorBlock::Kind::table,
      .names = names,
      .text = detail::table_text(*table),
      .dimension = table->weights.size() == 1 ? 0U : 1U,
      .transform = detail::draws_in_order(table, [](Point /*draw*/) { return 0.0; }),
      .support = extents,
      .typical = detail::central_row(*table),
      .arranged = [table](const detail::BlockEffect& effect) { return detail::draws_by_effect(table, effect); },
      .traits = [=](std::string_view apart) { return detail::table_traits(*table, names, extents, apart); }});
}

}  // namespace bartbvm
