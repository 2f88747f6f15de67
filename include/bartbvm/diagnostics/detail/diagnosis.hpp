// What the warnings need to know about an emulator under one prior, whatever the design.
#pragma once

#include <bartbvm/analysis/detail/mcmc_run.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/detail/prior_conflict.hpp>
#include <bartbvm/diagnostics/detail/roughness.hpp>
#include <bartbvm/diagnostics/detail/suspect_model.hpp>
#include <bartbvm/emulator/detail/effect_response.hpp>
#include <bartbvm/emulator/detail/moments.hpp>
#include <bartbvm/emulator/detail/surfaces.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/table.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// The first Sobol points are evenly spread, and this many are enough for a warning.
inline constexpr Eigen::Index sampled_points = 32;

// An analysis prior too weak for the replicates at one size to tell from none.
struct HiddenPrior {
  double shift = 0;
  double share = 0;                        // of the information
  double largest_unseen = 0;               // the share at which the spread starts to show one
  std::optional<double> share_by_slope{};  // where the effects span enough to make it the more precise

  HiddenPrior() = default;

  // About one standard error of each. The share shows in the spread, and in the shift's slope along the effect. A table
  // with next to no replicates takes the formula on trust, and is held to the standard of a small run.
  HiddenPrior(const TrainingTable& table, const EffectResponse& response) {
    const double fits = std::max(static_cast<double>(fit_counts(table).fits), 10'000.0);
    shift = std::sqrt(3 / fits);
    share = std::sqrt(1 / fits) * std::min(std::sqrt(2.0), std::sqrt(3.0) / std::max(response.reach, 1.0));
    largest_unseen = std::sqrt(20 / fits);
    if (response.clear && response.reach > 1.5) share_by_slope = std::clamp(1 - response.slope, 0.0, 1.0);
  }

  // How far it moves the mean of γ, near a threshold of 2.5, at a look smaller by this factor. The shift grows as
  // 1 / √n and the share as 1 / n, until the prior outweighs the data.
  double error(double smaller) const {
    const double gain = 1 + share * (smaller - 1);
    return shift * (std::sqrt(smaller / gain) - 1) + 2.5 * (1 - 1 / std::sqrt(gain));
  }
};

struct Diagnosis {
  double outside = 0;              // the share of the prior outside the training box
  std::size_t most_outside = 0;    // the parameter that is outside most often; one past the last for the effect
  std::optional<Interval> hole{};  // in that parameter's side, if it has one
  double chain_error = 0;
  double r_hat = 1;
  double failed_share = 0;              // of the fits at the training points near the prior
  double shift_error = 0;               // the Monte Carlo error of a fitted shift
  double tail_error = 0;                // how far an exact tail's γ is from what moving the margin can follow
  std::array<double, 2> sd_noise{};     // the posterior sd's coefficient of variation over trials, at each size
  double margin_noise = 0;              // the sd that γ gains as the margin moves by one unit of the effect
  double pivot_error = 0;               // how far the pivot's mean is from its trend
  std::optional<double> correlation{};  // between the two sizes, if it is clearly not √(n₁ / n₂)
  std::array<Roughness, 2> roughness{};
  PriorConflict conflict{};    // measured with two sizes only
  HiddenPrior hidden_prior{};  // used with one size only
  std::optional<Warning> suspect{};
};

// A discrete prior is trained at its own values alone. Where those leave most of a side empty, nothing was learnt of
// the middle, and the regressor's intervals do not show it.
inline std::optional<Interval> hole_in_side(const TrainingTable& table, std::size_t j) {
  const double width = table.box[j].upper - table.box[j].lower;
  const double middle = table.box[j].lower + width / 2;
  Interval hole;
  for (const TrainingRow& row : table.rows) {
    const double value = row.point[j];
    if (value <= middle) hole.lower = std::max(hole.lower, value);
    if (value >= middle) hole.upper = std::min(hole.upper, value);
  }
  const double length = hole.upper - hole.lower;
  return length > 0.6 * width && length < infinity ? std::optional(hole) : std::nullopt;
}

inline Interval trained_effects(const TrainingTable& table) {
  Interval effects{infinity, -infinity};
  for (const TrainingRow& row : table.rows)
    effects = {std::min(effects.lower, row.effect), std::max(effects.upper, row.effect)};
  return effects;
}

// The points of a joint prior can lie along a thin band of their box, so the effect has a side too. Its slack is wide,
// since a hypercube has no points in its corners.
inline void measure_outside(const TrainingTable& table, const Eigen::MatrixXd& points, const Eigen::VectorXd& effects,
                            Diagnosis& diagnosis) {
  const auto [least, most] = trained_effects(table);
  const double beyond =
      (most - least) * (0.3 + 2 / static_cast<double>(table.rows.size())) + 1e-9 * (std::abs(least) + std::abs(most));
  std::vector<double> by_parameter(table.box.size() + 1);
  std::vector<std::optional<Interval>> holes(by_parameter.size());
  for (std::size_t j = 0; j < table.box.size(); ++j) holes[j] = hole_in_side(table, j);
  double outside = 0;
  for (Eigen::Index i = 0; i < points.rows(); ++i) {
    bool any = false;
    for (std::size_t j = 0; j < table.box.size(); ++j) {
      const auto [lower, upper] = table.box[j];
      // A box stops just short of a uniform prior's own ends, and so small a step past it is no guess.
      const double slack = 0.01 * (upper - lower) + 1e-9 * (std::abs(lower) + std::abs(upper));
      const double value = points(i, static_cast<Eigen::Index>(j));
      const std::optional<Interval>& hole = holes[j];
      const bool in_hole = hole && Interval{hole->lower + slack, hole->upper - slack}.contains(value);
      if (Interval{lower - slack, upper + slack}.contains(value) && !in_hole) continue;
      any = true;
      ++by_parameter[j];
    }
    if (!any && !Interval{least - beyond, most + beyond}.contains(effects[i])) {
      any = true;
      ++by_parameter.back();
    }
    if (any) ++outside;
  }
  diagnosis.outside = outside / static_cast<double>(points.rows());
  diagnosis.most_outside = static_cast<std::size_t>(std::ranges::max_element(by_parameter) - by_parameter.begin());
  diagnosis.hole = holes[diagnosis.most_outside];
}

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

// How much a probability would move if the most deviant chain were the right one.
inline void measure_chains(const EmulatorState& emulator, const Eigen::MatrixXd& sample, Diagnosis& diagnosis) {
  // The change in γ, near a threshold of 2.5, for a unit change in each Response.
  constexpr std::array<double, 6> sensitivity{2.5, 0.6, 1, 1, 0.6, 0.6};
  for (std::size_t response = 0; response < emulator.surfaces.size(); ++response) {
    Eigen::MatrixXd chains = emulator.surfaces[response].chain_means(sample);
    if (chains.cols() < 2) continue;
    centre_rows(chains);
    double farthest = 0;
    for (Eigen::Index chain = 0; chain < chains.cols(); ++chain) {
      double distance = 0;
      for (const double gap : column_of(chains, chain)) distance += std::abs(gap);
      farthest = std::max(farthest, distance / static_cast<double>(chains.rows()));
    }
    const double error = normal_peak * sensitivity[response] * farthest;
    if (error <= diagnosis.chain_error) continue;
    diagnosis.chain_error = error;
    diagnosis.r_hat = emulator.surfaces[response].r_hat();
  }
}

// The rows' weighted mean, moved towards √(n₁ / n₂) by two standard errors. Under 0.03 from there it changes no
// probability by 0.015.
inline std::optional<double> unusual_correlation(const TrainingTable& table, const std::vector<double>& weights) {
  const double usual = usual_correlation(table.sizes);
  double gap = 0;
  double variance = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const TrainingSummary& at = table.rows[i].summaries[1];
    const double seen = at.z->correlation.value_or(usual);
    gap += weights[i] * (seen - usual);
    variance += std::pow(weights[i] * (1 - seen * seen), 2) / at.fits;
  }
  const double sure = std::abs(gap) - 2 * std::sqrt(variance);
  return sure > 0.03 ? std::optional(usual + std::copysign(sure, gap)) : std::nullopt;
}

inline double pivot_error(const EmulatorState& emulator, std::size_t size, const std::vector<double>& weights) {
  const TrainingTable& table = emulator.table;
  const auto term = static_cast<std::size_t>(first_pivot_term(size, table.sizes.size()));
  if (term >= emulator.small_terms.size()) return 0;
  const Eigen::VectorXd fitted = emulator.small_terms[term].predict(training_inputs(table));
  Misses misses;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const auto [value, error] = pivot_terms(table.rows[i].summaries[size])[0];
    misses.add(value - fitted[static_cast<Eigen::Index>(i)], error * error, weights[i]);
  }
  return misses.beyond_noise();
}

inline Diagnosis diagnose(const EmulatorState& emulator, const Eigen::MatrixXd& points, const Eigen::VectorXd& effects,
                          const Predictions& predicted) {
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
      margin_noise += noise * moments.root_information;
      tail += (slopes.misfit + std::abs(slopes.skewness) / 6) / static_cast<double>(sample.rows());
    }
    diagnosis.tail_error = std::max(diagnosis.tail_error, tail);
    diagnosis.pivot_error = std::max(diagnosis.pivot_error, pivot_error(emulator, s, weights));
    diagnosis.margin_noise = std::max(diagnosis.margin_noise, margin_noise);
  }
  if (table.sizes.size() == 2) {
    diagnosis.conflict = PriorConflict(emulator, sample, predicted, diagnosis.tail_error);
    diagnosis.correlation = unusual_correlation(table, weights);
  }
  // A trend of about three terms, fitted to all the replicates at one size.
  diagnosis.shift_error =
      std::sqrt(3 * static_cast<double>(table.sizes.size()) / static_cast<double>(fit_counts(table).fits));
  return diagnosis;
}

}  // namespace bartbvm::detail
