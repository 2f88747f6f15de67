// A fitted emulator.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/bart/detail/polynomial.hpp>
#include <bartbvm/bart/regressor.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/quantile.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/emulator/detail/surfaces.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <memory>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm {
namespace detail {

struct EmulatorState {
  ParameterSpace space{};
  std::optional<AnyModel> simulator{};  // absent for a model that is analysed elsewhere
  TrainingTable table{};
  LambdaEstimator estimator = LambdaEstimator::posterior_sd;
  AnyRegressor regressor{};
  std::vector<AnySurface> surfaces{};  // by Response
  std::vector<Trend> small_terms{};

  bool corrected() const { return table.sizes.size() == 2; }

  Predictions predict(const Eigen::MatrixXd& points, int threads) const {
    Predictions all{Eigen::MatrixXd(points.rows(), surfaces.size()),
                    Eigen::MatrixXd(points.rows(), small_terms.size())};
    constexpr Eigen::Index chunk = 1024;
    parallel_for(static_cast<std::size_t>((points.rows() + chunk - 1) / chunk), threads, [&](std::size_t task) {
      const Eigen::Index first = static_cast<Eigen::Index>(task) * chunk;
      const Eigen::MatrixXd x = rows_of(points, first, std::min(chunk, points.rows() - first));
      Eigen::Index column = 0;
      for (const AnySurface& surface : surfaces)
        std::copy_n(surface.predict(x).data(), x.rows(), &all.responses(first, column++));
      column = 0;
      for (const Trend& trend : small_terms)
        std::copy_n(trend.predict(x).data(), x.rows(), &all.small_terms(first, column++));
    });
    if (corrected()) all.tie_pivots_to_responses();
    return all;
  }
};

// One line on where an emulator's numbers come from.
inline std::string describe_training(const TrainingTable& table) {
  const FitCounts counts = fit_counts(table);
  const std::string method = table.sizes.size() == 2
                                 ? "Corrected emulator, sizes " + text(table.sizes[0]) + " and " + text(table.sizes[1])
                                 : "Plain emulator, size " + text(table.sizes[0]);
  return method + "; " + text(table.rows.size()) + " points; " + text(counts.failures) + " of " +
         text(counts.fits + counts.failures) + " fits failed" +
         (table.analysis.empty() ? "" : "; analysis: " + table.analysis);
}

}  // namespace detail

// It never changes once fitted: copies are cheap, and any number of threads may share one.
class Emulator {
 public:
  explicit Emulator(detail::EmulatorState state)
      : state_(std::make_shared<const detail::EmulatorState>(std::move(state))) {}
  // Moving copies, so that no emulator is ever empty.
  Emulator(const Emulator&) = default;
  Emulator& operator=(const Emulator&) = default;

  const TrainingTable& table() const { return state_->table; }
  bool corrected() const { return state_->corrected(); }

  // λ at the last training size, for values in the order of the model's parameters().
  double lambda(std::initializer_list<double> point) const { return lambda(Point(point.begin(), point.size())); }

  double lambda(Point point) const { return std::exp(log_lambda().predict(as_row("Emulator::lambda", point))[0]); }

  Interval lambda_interval(std::initializer_list<double> point, double level = 0.95) const {
    return lambda_interval(Point(point.begin(), point.size()), level);
  }

  Interval lambda_interval(Point point, double level = 0.95) const {
    detail::check_open_probability("Emulator::lambda_interval", "level", level);
    const Eigen::MatrixXd draws = log_lambda().draws(as_row("Emulator::lambda_interval", point));
    const Interval logs = detail::central_interval({draws.data(), draws.data() + draws.size()}, level);
    return {std::exp(logs.lower), std::exp(logs.upper)};
  }

  // Each parameter's share in the variation of log λ over the training box. Empty if the regressor gives none.
  std::vector<double> importance() const {
    const Eigen::VectorXd shares = log_lambda().importance();
    return {shares.data(), shares.data() + shares.size()};
  }

  // Not part of the interface.
  friend const detail::EmulatorState& state_of(const Emulator& emulator) { return *emulator.state_; }

 private:
  const detail::AnySurface& log_lambda() const { return state_->surfaces[detail::log_lambda]; }

  Eigen::MatrixXd as_row(std::string_view function, Point point) const {
    const auto& names = table().parameters;
    if (point.size() != names.size()) {
      detail::reject(function, "point.size()", point.size(),
                     "must be " + detail::text(names.size()) + ", for " + detail::joined(names));
    }
    for (std::size_t j = 0; j < point.size(); ++j) detail::check_finite(function, names[j], point[j]);
    Eigen::MatrixXd row(Eigen::Index{1}, static_cast<Eigen::Index>(point.size()));
    std::copy(point.begin(), point.end(), row.data());
    return row;
  }

  std::shared_ptr<const detail::EmulatorState> state_;
};

inline std::ostream& operator<<(std::ostream& out, const Emulator& emulator) {
  using detail::significant;
  const TrainingTable& table = emulator.table();
  const std::vector<double> importance = emulator.importance();
  detail::TextTable text;
  text.add({"parameter", "box from", "to", "importance for lambda"});
  for (std::size_t j = 0; j < table.parameters.size(); ++j) {
    text.add({table.parameters[j], significant(table.box[j].lower), significant(table.box[j].upper),
              importance.empty() ? "-" : detail::fixed(importance[j], 3)});
  }
  Interval lambdas{detail::infinity, 0};
  for (const TrainingRow& row : table.rows) {
    const double lambda = detail::chosen_lambda(row.summaries.back(), state_of(emulator).estimator).value;
    lambdas = {std::min(lambdas.lower, lambda), std::max(lambdas.upper, lambda)};
  }
  return out << detail::describe_training(table) << '\n'
             << text << "lambda runs from " << significant(lambdas.lower) << " to " << significant(lambdas.upper)
             << " over the training points\n";
}

}  // namespace bartbvm
