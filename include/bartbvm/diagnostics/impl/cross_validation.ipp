// The bodies of cross_validation.hpp.
#pragma once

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
#include <bartbvm/emulator/detail/fitting.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/detail/z_histogram.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/correction.hpp>
#include <bartbvm/method/power.hpp>
#include <bartbvm/method/shape.hpp>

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

// `predicted` is the mean prediction at the point, and then each draw.
inline CrossValidationRow held_out_row(const EmulatorState& state, const TrainingTable& table, std::size_t point,
                                       std::size_t size, const std::vector<Predictions>& predicted,
                                       const CrossValidationOptions& options) {
  const TrainingRow& row = table.rows[point];
  const double side = options.below ? -1 : 1;
  const double z = normal_quantile(options.threshold);
  std::vector<double> lambdas;
  std::vector<double> powers;
  const std::size_t place = place_in(state.sizes(), table.sizes[size]);
  for (const Predictions& own : predicted) {
    lambdas.push_back(own.lambda(0, state.sizes(), place));
    const ZLaw plain{method::mean_z(method::drift(row.effect, table.margin, lambdas.back()), table.sizes[size])};
    const double bound =
        method::bound(method::is_corrected(table.sizes) ? state.law_at(own, 0, row.effect, place) : plain, side * z);
    powers.push_back(normal_cdf(-side * bound));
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
  const auto held_out = std::make_shared<detail::Predictions>(state.room_for(x.rows()));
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
    const FitEmulatorOptions fitting{
        .threads = 1, .estimator = state.estimator, .regressor = state.regressor, .stop = options.stop};
    if (!emulator.corrected()) refitted.learnt.reset();  // the plain formula needs λ alone
    // The warp stays, since it is the scale that the predictions are on, and one point has little part in it.
    detail::fit_trends(function, refitted, state.learnt ? state.learnt->warps : std::vector<detail::Warp>(), fitting);
    refitted.small_terms.resize(state.small_terms.size());  // pivots count only if the points left out have them too
    detail::fit_surfaces(function, refitted, fitting, state.regressor);
    for (std::size_t i = fold; i < points; i += folds) {
      const Eigen::MatrixXd own = detail::rows_of(x, static_cast<Eigen::Index>(i), 1);
      const Eigen::VectorXd effect = detail::vector_of({&state.table.rows[i].effect, 1});
      const detail::Predictions mean = refitted.predict(own, effect, 1);
      held_out->set_rows(static_cast<Eigen::Index>(i), mean);
      std::vector<detail::Predictions> predicted = refitted.draws(own, effect, mean);
      predicted.insert(predicted.begin(), mean);
      for (std::size_t s = 0; s < sizes; ++s)
        result.rows[i * sizes + s] = detail::held_out_row(refitted, state.table, i, s, predicted, options);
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
