// Every warning of an emulated result. Each has a file of its own, and this one lists them.
#pragma once

#include <bartbvm/analysis/detail/mcmc_run.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/detail/chains.hpp>
#include <bartbvm/diagnostics/detail/correlated_looks.hpp>
#include <bartbvm/diagnostics/detail/diagnosis.hpp>
#include <bartbvm/diagnostics/detail/failed_fits.hpp>
#include <bartbvm/diagnostics/detail/hidden_prior.hpp>
#include <bartbvm/diagnostics/detail/not_normal.hpp>
#include <bartbvm/diagnostics/detail/other_margin.hpp>
#include <bartbvm/diagnostics/detail/outside_box.hpp>
#include <bartbvm/diagnostics/detail/outside_sizes.hpp>
#include <bartbvm/diagnostics/detail/plain_formula.hpp>
#include <bartbvm/diagnostics/detail/prior_conflict.hpp>
#include <bartbvm/diagnostics/detail/roughness.hpp>
#include <bartbvm/diagnostics/detail/suspect_model.hpp>
#include <bartbvm/diagnostics/detail/warning_case.hpp>
#include <bartbvm/diagnostics/detail/wild_fits.hpp>
#include <bartbvm/emulator/detail/effect_response.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/correction.hpp>
#include <bartbvm/method/detail/margin_terms.hpp>
#include <bartbvm/method/lambda.hpp>
#include <bartbvm/method/other_margins.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// Each sampled point gives equal weight to the nearest quarter of the training rows.
inline std::vector<double> row_weights(const TrainingTable& table, const Eigen::MatrixXd& sample) {
  const std::size_t rows = table.rows.size();
  const std::size_t nearest = std::min(rows, std::max<std::size_t>(15, rows / 4));
  std::vector<double> weights(rows);
  std::vector<std::pair<double, std::size_t>> distances(rows);
  for (Eigen::Index i = 0; i < sample.rows(); ++i) {
    for (std::size_t row = 0; row < rows; ++row) {
      distances[row] = {0, row};
      for (std::size_t j = 0; j < table.box.size(); ++j) {
        const double width = table.box[j].upper - table.box[j].lower;
        const double gap = table.rows[row].point[j] - sample(i, static_cast<Eigen::Index>(j));
        if (width > 0) distances[row].first += (gap / width) * (gap / width);
      }
    }
    std::sort(distances.begin(), distances.end());
    for (std::size_t k = 0; k < nearest; ++k)
      weights[distances[k].second] += 1 / (static_cast<double>(nearest) * static_cast<double>(sample.rows()));
  }
  return weights;
}

BARTBVM_SET_UP inline Diagnosis diagnose(const EmulatorState& emulator, const Eigen::MatrixXd& points,
                                         const Eigen::VectorXd& effects, const Predictions& predicted) {
  const TrainingTable& table = emulator.table;
  const Eigen::MatrixXd sample = rows_of(points, 0, std::min(points.rows(), sampled_points));
  const std::vector<double> weights = row_weights(table, sample);
  Diagnosis diagnosis;
  measure_outside(table, points, effects, diagnosis);
  measure_chains(emulator, sample, diagnosis);
  const EffectResponse response = effect_response(table);
  diagnosis.suspect = suspect_model(table, response);
  diagnosis.hidden_prior = HiddenPrior(table, response);
  for (std::size_t s = 0; s < table.sizes.size(); ++s) {
    diagnosis.roughness[s] = Roughness(table, s, weights);
    double failed = 0;
    for (std::size_t i = 0; i < weights.size(); ++i) {
      const TrainingSummary& at = table.rows[i].summaries[s];
      failed += weights[i] * at.failures / (static_cast<double>(at.fits) + at.failures);
    }
    diagnosis.failed_share = std::max(diagnosis.failed_share, failed);
    double tail = 0;
    double margin_noise = 0;
    for (Eigen::Index i = 0; i < sample.rows(); ++i) {
      const SizeMoments moments = predicted.moments(i, table.sizes, s);
      const MarginSlopes& slopes = moments.slopes;
      const double noise = std::sqrt(slopes.variance) / static_cast<double>(sample.rows());
      diagnosis.sd_noise[s] += noise;
      margin_noise += noise / method::posterior_sd(moments.lambda, moments.size);
      tail += (slopes.misfit + std::abs(slopes.skewness) / 6) / static_cast<double>(sample.rows());
    }
    diagnosis.tail_error = std::max(diagnosis.tail_error, tail);
    diagnosis.pivot_error = std::max(diagnosis.pivot_error, pivot_error(emulator, s, weights));
    diagnosis.margin_noise = std::max(diagnosis.margin_noise, margin_noise);
  }
  if (method::is_corrected(table.sizes)) {
    diagnosis.conflict = PriorConflict(emulator, sample, predicted, diagnosis.tail_error);
    diagnosis.correlation = unusual_correlation(table, weights);
  }
  // A trend of about three terms, fitted to all the replicates at one size.
  diagnosis.shift_error =
      std::sqrt(3 * static_cast<double>(table.sizes.size()) / static_cast<double>(fit_counts(table).fits));
  return diagnosis;
}

// In the order in which they are printed.
inline std::vector<Warning> emulator_warnings(WarningCase in) {
  const bool corrected = method::is_corrected(in.table.sizes);
  if (in.diagnosis.suspect) in.warnings.push_back(*in.diagnosis.suspect);
  if (!corrected) warn_of_plain_formula(in);
  warn_of_not_normal(in);
  warn_of_outside_box(in);
  corrected ? warn_of_outside_sizes(in) : warn_of_far_below(in);
  warn_of_chains(in);
  warn_of_other_margin(in);
  warn_of_correlated_looks(in);
  warn_of_failed_fits(in);
  warn_of_wild_fits(in);
  return std::move(in.warnings);
}

}  // namespace bartbvm::detail
