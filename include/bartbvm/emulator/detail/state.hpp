// What an Emulator holds, and how a table becomes that.
#pragma once

#include <bartbvm/bart/detail/any_surface.hpp>
#include <bartbvm/bart/detail/polynomial.hpp>
#include <bartbvm/bart/regressor.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/emulator/detail/held_model.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/emulator/detail/surfaces.hpp>
#include <bartbvm/emulator/detail/table_checks.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/correction.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cstddef>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

struct EmulatorState : HeldModel {
  TrainingTable table{};
  LambdaEstimator estimator = LambdaEstimator::posterior_sd;
  AnyRegressor regressor{};
  std::vector<AnySurface> surfaces{};  // by Response
  std::vector<Trend> small_terms{};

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
    if (method::is_corrected(table.sizes)) all.tie_pivots_to_responses(table.sizes);
    return all;
  }
};

// A checked state with all but the regressor's surfaces.
inline EmulatorState unfitted_state(std::string_view function, const HeldModel& model, TrainingTable table,
                                    const FitEmulatorOptions& options) {
  check_table(function, table, model.space);
  check_estimator(function, options.estimator, table.sizes);
  check_threads(function, options.threads);
  std::vector<Trend> small_terms = fit_small_terms(function, table, options.estimator, options.stop);
  return {model, std::move(table), options.estimator, options.regressor, {}, std::move(small_terms)};
}

}  // namespace bartbvm::detail
