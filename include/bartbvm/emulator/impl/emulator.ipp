// The bodies of emulator.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/emulator/detail/surfaces.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/correction.hpp>

#include <Eigen/Core>

#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <memory>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm {

namespace detail {

inline Eigen::MatrixXd checked_row(std::string_view function, const std::vector<std::string>& names, Point point) {
  if (point.size() != names.size())
    reject(function, "point.size()", point.size(), "must be " + text(names.size()) + ", for " + joined(names));
  for (std::size_t j = 0; j < point.size(); ++j) check_finite(function, names[j], point[j]);
  return vector_of(point).transpose();
}

}  // namespace detail

BARTBVM_INLINE Emulator::Emulator(detail::EmulatorState state)
    : state_(std::make_shared<const detail::EmulatorState>(std::move(state))) {}

BARTBVM_INLINE const TrainingTable& Emulator::table() const { return state_->table; }

BARTBVM_INLINE bool Emulator::corrected() const { return detail::method::is_corrected(table().sizes); }

BARTBVM_INLINE double Emulator::lambda(std::initializer_list<double> point) const {
  return lambda(Point(point.begin(), point.size()));
}

BARTBVM_INLINE double Emulator::lambda(Point point) const {
  return std::exp(state_->surfaces[detail::log_lambda].predict(
      detail::checked_row("Emulator::lambda", table().parameters, point))[0]);
}

BARTBVM_INLINE Interval Emulator::lambda_interval(std::initializer_list<double> point, double level) const {
  return lambda_interval(Point(point.begin(), point.size()), level);
}

BARTBVM_INLINE Interval Emulator::lambda_interval(Point point, double level) const {
  detail::check_open_probability("Emulator::lambda_interval", "level", level);
  const Eigen::MatrixXd draws = state_->surfaces[detail::log_lambda].draws(
      detail::checked_row("Emulator::lambda_interval", table().parameters, point));
  const Interval logs = detail::central_interval({draws.data(), draws.data() + draws.size()}, level);
  return {std::exp(logs.lower), std::exp(logs.upper)};
}

BARTBVM_INLINE std::vector<double> Emulator::importance() const {
  const Eigen::VectorXd shares = state_->surfaces[detail::log_lambda].importance();
  return {shares.data(), shares.data() + shares.size()};
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const Emulator& emulator) {
  using detail::significant;
  const TrainingTable& table = emulator.table();
  const std::vector<double> importance = emulator.importance();
  detail::TextTable text;
  text.add({"parameter", "box from", "to", "importance for lambda"});
  for (std::size_t j = 0; j < table.parameters.size(); ++j) {
    text.add({table.parameters[j], significant(table.box[j].lower), significant(table.box[j].upper),
              importance.empty() ? "-" : detail::fixed(importance[j], 3)});
  }
  const Interval lambdas = detail::extent_of(detail::mapped(table.rows, [&](const TrainingRow& row) {
    return detail::chosen_lambda(row.summaries.back(), state_of(emulator).estimator).value;
  }));
  return out << detail::describe_training(table) << '\n'
             << text << "lambda runs from " << significant(lambdas.lower) << " to " << significant(lambdas.upper)
             << " over the training points\n";
}

}  // namespace bartbvm
