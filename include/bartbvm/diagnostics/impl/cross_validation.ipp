// The bodies of cross_validation.hpp.
#pragma once

#include <bartbvm/bart/detail/any_surface.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/diagnostics/cross_validation.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/emulator/detail/surfaces.hpp>
#include <bartbvm/emulator/detail/z_histogram.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/correction.hpp>
#include <bartbvm/method/other_margins.hpp>
#include <bartbvm/method/power.hpp>

#include <Eigen/Core>

#include <cmath>
#include <cstddef>
#include <memory>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm {

namespace detail {

// Row 0 of the result is the mean prediction at `x`, and the other rows are draws.
inline Predictions mean_and_draws(const EmulatorState& state, const Eigen::MatrixXd& x) {
  const Predictions mean = state.predict(x, 1);
  const auto draws = mapped(state.surfaces, [&](const AnySurface& surface) { return surface.draws(x); });
  const Eigen::Index count = 1 + draws[0].cols();
  Predictions all{mean.responses.replicate(count, 1), mean.small_terms.replicate(count, 1)};
  for (Eigen::Index response = 0; response < all.responses.cols(); ++response) {
    const Eigen::MatrixXd& own = draws[static_cast<std::size_t>(response)];
    for (Eigen::Index d = 1; d < count; ++d) all.responses(d, response) = own(0, (d - 1) % own.cols());
  }
  return all;
}

inline CrossValidationRow held_out_row(const EmulatorState& state, std::size_t point, std::size_t size,
                                       const Predictions& predicted, const CrossValidationOptions& options) {
  const TrainingTable& table = state.table;
  const TrainingRow& row = table.rows[point];
  const double side = options.below ? -1 : 1;
  const double z = normal_quantile(options.threshold);
  std::vector<double> lambdas;
  std::vector<double> powers;
  for (Eigen::Index d = 0; d < predicted.responses.rows(); ++d) {
    SizeMoments at = predicted.moments(d, table.sizes, size);
    if (!method::is_corrected(table.sizes)) at = {.size = at.size, .lambda = at.lambda};
    const ZLaw law = at.law(row.effect, table.margin, table.margin);
    lambdas.push_back(at.lambda);
    powers.push_back(method::power({side * law.mean, law.spread}, z));
  }
  const auto beside = [](double simulated, const std::vector<double>& values) {
    return HeldOut{simulated, values[0], central_interval({values.begin() + 1, values.end()}, 0.95)};
  };
  const TrainingSummary& summary = row.summaries[size];
  CrossValidationRow result{point, table.sizes[size], row.effect,
                            beside(chosen_lambda(summary, state.estimator).value, lambdas)};
  if (summary.z && !summary.z->counts.empty()) {
    const double above = share_above(*summary.z, side * z);
    result.power = beside(options.below ? 1 - above : above, powers);
  }
  return result;
}

inline void add_errors(CrossValidation& result) {
  result.log_lambda_rmse = root_mean_square(mapped(result.rows, [](const CrossValidationRow& row) {
    return std::log(row.lambda.predicted / row.lambda.simulated);
  }));
  std::vector<double> misses;
  for (const CrossValidationRow& row : result.rows) {
    if (row.power) misses.push_back(row.power->predicted - row.power->simulated);
  }
  if (!misses.empty()) result.power_rmse = root_mean_square(misses);
}

}  // namespace detail

BARTBVM_INLINE CrossValidation cross_validate(const Emulator& emulator, const CrossValidationOptions& options) {
  constexpr std::string_view function = "cross_validate";
  const detail::EmulatorState& state = state_of(emulator);
  const std::size_t points = state.table.rows.size();
  const std::size_t sizes = state.table.sizes.size();
  if (options.folds != 0) detail::check_count(function, "folds", options.folds, 2, static_cast<long long>(points));
  if (!(std::abs(detail::normal_quantile(options.threshold)) <= -detail::z_edge(0))) {
    detail::reject(function, "threshold", options.threshold, "must lie in [3e-7, 1 - 3e-7]");
  }
  detail::check_threads(function, options.threads);
  const std::size_t folds = options.folds == 0 ? points : static_cast<std::size_t>(options.folds);

  const Eigen::MatrixXd x = detail::training_inputs(state.table);
  const auto held_out = std::make_shared<detail::Predictions>(detail::Predictions{
      Eigen::MatrixXd(x.rows(), state.surfaces.size()), Eigen::MatrixXd(x.rows(), state.small_terms.size())});
  CrossValidation result{.emulator = emulator,
                         .threshold = options.threshold,
                         .below = options.below,
                         .folds = static_cast<int>(folds),
                         .held_out = held_out};
  result.rows.resize(points * sizes);
  detail::Monitor monitor(function, "cross-validating", folds, options.progress, options.stop);
  detail::parallel_for(folds, options.threads, [&](std::size_t fold) {
    detail::EmulatorState refitted = state;
    refitted.table.rows.clear();
    for (std::size_t i = 0; i < points; ++i) {
      if (i % folds != fold) refitted.table.rows.push_back(state.table.rows[i]);
    }
    refitted.surfaces = detail::fit_surfaces(
        function, refitted.table,
        {.threads = 1, .estimator = state.estimator, .regressor = state.regressor, .stop = options.stop});
    refitted.small_terms = detail::fit_small_terms(function, refitted.table, state.estimator, options.stop);
    refitted.small_terms.resize(state.small_terms.size());  // pivots count only if the points left out have them too
    for (std::size_t i = fold; i < points; i += folds) {
      const auto row = static_cast<Eigen::Index>(i);
      const detail::Predictions predicted = detail::mean_and_draws(refitted, detail::rows_of(x, row, 1));
      held_out->responses.row(row) = predicted.responses.row(0);
      held_out->small_terms.row(row) = predicted.small_terms.row(0);
      for (std::size_t s = 0; s < sizes; ++s)
        result.rows[i * sizes + s] = detail::held_out_row(state, i, s, predicted, options);
    }
    monitor.add(1);
  });
  detail::add_errors(result);
  return result;
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const CrossValidation& result) {
  using detail::fixed;
  using detail::significant;
  detail::TextTable table;
  table.add(
      {"point", "size", "effect", "lambda", "predicted", "95% from", "to", "power", "predicted", "95% from", "to"});
  for (const CrossValidationRow& row : result.rows) {
    std::vector<std::string> cells{detail::text(row.point + 1), detail::text(row.size), significant(row.effect)};
    const auto add = [&](const HeldOut& held, const auto& format) {
      for (const double value : {held.simulated, held.predicted, held.interval.lower, held.interval.upper})
        cells.push_back(format(value, 4));
    };
    add(row.lambda, significant);
    if (row.power) add(*row.power, fixed);
    table.add(cells);
  }
  out << table << "held-out RMSE of log lambda " << significant(result.log_lambda_rmse, 3);
  if (result.power_rmse)
    out << ", of power at threshold " << significant(result.threshold, 6) << ' ' << significant(*result.power_rmse, 3);
  return out << '\n';
}

}  // namespace bartbvm
