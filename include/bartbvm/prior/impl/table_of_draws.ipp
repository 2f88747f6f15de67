// The bodies of table_of_draws.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/prior/detail/block.hpp>
#include <bartbvm/prior/detail/distribution.hpp>
#include <bartbvm/prior/detail/law.hpp>
#include <bartbvm/prior/detail/names.hpp>
#include <bartbvm/prior/entry.hpp>
#include <bartbvm/prior/table_of_draws.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace bartbvm {

namespace detail {

struct DrawRows {
  std::size_t width = 0;
  std::vector<double> values{};  // row after row

  std::size_t size() const { return values.size() / width; }
  Point operator[](std::size_t row) const { return Point(values).subspan(row * width, width); }

  std::size_t index_at(std::span<const double> unit) const {
    return unit.empty() ? 0 : std::min(size() - 1, static_cast<std::size_t>(unit[0] * static_cast<double>(size())));
  }

  // The row nearest the mean, in standard deviations. The mean itself might break a constraint that every row keeps.
  Point central_row() const {
    const auto count = static_cast<double>(size());
    std::vector<double> mean(width);
    std::vector<double> variance(width);
    for (std::size_t i = 0; i < size(); ++i) {
      for (std::size_t j = 0; j < width; ++j) mean[j] += (*this)[i][j] / count;
    }
    const auto square = [&](std::size_t i, std::size_t j) {
      return ((*this)[i][j] - mean[j]) * ((*this)[i][j] - mean[j]);
    };
    for (std::size_t i = 0; i < size(); ++i) {
      for (std::size_t j = 0; j < width; ++j) variance[j] += square(i, j) / count;
    }
    std::pair<double, std::size_t> nearest{infinity, 0};
    for (std::size_t i = 0; i < size(); ++i) {
      double distance = 0;
      for (std::size_t j = 0; j < width; ++j) distance += variance[j] > 0 ? square(i, j) / variance[j] : 0;
      if (distance < nearest.first) nearest = {distance, i};
    }
    return (*this)[nearest.second];
  }
};

// With the rows in order of their effect, evenly spread numbers give evenly spread effects. In the order of a
// sampler's output they would give no more than a random sample.
inline UnitMap rows_by_effect(const std::shared_ptr<const DrawRows>& rows, const BlockEffect& effect) {
  const bool moves = is_in(effect.moves, true);
  const auto order = std::make_shared<std::vector<std::pair<double, std::size_t>>>(rows->size());
  for (std::size_t i = 0; i < rows->size(); ++i) {
    const double key = moves ? effect.at((*rows)[i]) : (*rows)[i][0];
    (*order)[i] = {std::isnan(key) ? 0 : key, i};
  }
  std::sort(order->begin(), order->end());
  return [rows, order](std::span<const double> unit, std::span<double> values) {
    std::copy_n((*rows)[(*order)[rows->index_at(unit)].second].begin(), values.size(), values.begin());
  };
}

}  // namespace detail

BARTBVM_INLINE PriorEntry table_of_draws(const std::vector<std::string>& names, const Eigen::MatrixXd& draws) {
  detail::check_prior_names("table_of_draws", names);
  if (draws.cols() != std::ssize(names)) {
    detail::reject("table_of_draws", "draws.cols()", draws.cols(),
                   "must equal the number of names, " + detail::text(names.size()));
  }
  if (draws.rows() == 0) detail::reject("table_of_draws", "draws.rows()", 0, "must be positive");
  const auto rows = std::make_shared<detail::DrawRows>(detail::DrawRows{.width = names.size()});
  rows->values.reserve(static_cast<std::size_t>(draws.size()));
  std::vector support(names.size(), Interval{detail::infinity, -detail::infinity});
  for (Eigen::Index i = 0; i < draws.rows(); ++i) {
    for (std::size_t j = 0; j < names.size(); ++j) {
      const double value = draws(i, Eigen::Index(j));
      if (!std::isfinite(value)) {
        detail::reject("table_of_draws", names[j] + " in row " + detail::text(i), value, "must be finite");
      }
      rows->values.push_back(value);
      support[j] = detail::hull_of(support[j], {value, value});
    }
  }
  const Point central = rows->central_row();
  return PriorEntry(detail::PriorBlock{
      .kind = detail::PriorBlock::Kind::table,
      .names = names,
      .text = "a table of " + detail::text(draws.rows()) + (draws.rows() == 1 ? " draw" : " draws"),
      .dimension = draws.rows() == 1 ? 0U : 1U,
      .transform =
          [rows](std::span<const double> unit, std::span<double> values) {
            std::copy_n((*rows)[rows->index_at(unit)].begin(), values.size(), values.begin());
          },
      .support = std::move(support),
      .typical = {central.begin(), central.end()},
      .arranged = [rows](const detail::BlockEffect& effect) { return detail::rows_by_effect(rows, effect); }});
}

}  // namespace bartbvm
