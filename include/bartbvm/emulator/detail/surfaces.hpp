// What is regressed on the parameters. For log λ, this is the paper's equation (7).
#pragma once

#include <bartbvm/bart/detail/polynomial.hpp>
#include <bartbvm/bart/detail/trend.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/progress.hpp>
#include <bartbvm/emulator/detail/information_growth.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/emulator/detail/row_law.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/correction.hpp>
#include <bartbvm/method/detail/margin_terms.hpp>
#include <bartbvm/method/power.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline bool has_pivots(const TrainingTable& table) {
  return for_all(table.rows, [](const TrainingRow& row) {
    return for_all(row.summaries, [](const TrainingSummary& at) { return at.z && at.z->pivot; });
  });
}

// One row's value of each response, with its Monte Carlo error. For one size, the shift and spread are in the second
// size's places.
inline std::array<Estimate, 6> responses_of(std::string_view function, const TrainingTable& table, std::size_t index,
                                            LambdaEstimator estimator) {
  const TrainingRow& row = table.rows[index];
  std::array<Estimate, 6> responses{};
  const std::vector<int> ends = end_sizes(table);
  for (std::size_t s = 0; s < ends.size(); ++s) {
    const TrainingSummary& at = end_summary(row, s);
    const Estimate lambda = chosen_lambda(at, estimator);
    if (!(lambda.value > 0))
      reject(function, element("rows", index) + "'s sampling_lambda", lambda.value, "must be given and positive");
    if (!at.z && method::is_corrected(table.sizes))
      refuse(function, element("rows", index) + " has no z, which two sizes need");
    responses[log_lambda] = {std::log(lambda.value), lambda.error / lambda.value};
    if (!at.z) continue;
    const double spread = std::max(at.z->sd, least_spread);
    const double shift = method::shift(at.z->mean, method::drift(row.effect, table.margin, lambda.value), ends[s]);
    const std::size_t second = s + 1 == ends.size() ? 1 : 0;
    responses[first_shift + second] = {shift, spread / std::sqrt(at.fits)};
    responses[first_log_spread + second] = {std::log(spread), 1 / std::sqrt(2.0 * at.fits)};
  }
  if (method::is_corrected(table.sizes)) {
    const Estimate log_ratio = log_growth(table, index);
    const double gain = std::expm1(log_ratio.value);
    if (!(gain > least_gain)) refuse(function, why_no_growth(table, index));
    responses[growth] = {std::log(gain), log_ratio.error * (1 + gain) / gain};
  }
  return responses;
}

inline std::vector<Estimate> response_by_row(std::string_view function, const TrainingTable& table,
                                             LambdaEstimator estimator, Response response) {
  return tabulated(table.rows.size(), [&](std::size_t i) {
    return responses_of(function, table, i, estimator)[static_cast<std::size_t>(response)];
  });
}

// Each row is weighted by its precision. The median variance is added to each, for the regression's own error: no point
// then outweighs the others by much, and errors of 0 (a known variance) give equal weights.
inline Eigen::VectorXd precision_weights(const std::vector<Estimate>& rows) {
  std::vector<double> variances = mapped(rows, [](const Estimate& row) { return row.error * row.error; });
  Eigen::VectorXd weights = vector_of(variances);
  std::ranges::sort(variances);
  for (double& weight : weights) weight = 1 / (weight + variances[variances.size() / 2] + 1e-10);
  scale_by(span_of(weights), static_cast<double>(rows.size()) / sum_of(span_of(weights)));
  return weights;
}

// A departure from the plain formula that Monte Carlo noise alone explains is taken as none.
inline Trend trend_beyond_noise(const Eigen::MatrixXd& x, const std::vector<Estimate>& rows,
                                const Eigen::VectorXd& weights) {
  const Trend trend = fit_trend(x, vector_of(mapped(rows, &Estimate::value)), weights);
  const double noise = root_mean_square(mapped(rows, &Estimate::error));
  const bool is_noise = sum_of_squares(span_of(trend.predict(x))) < 10 * noise * noise;
  return is_noise ? fit_trend(x, Eigen::VectorXd::Zero(x.rows()), weights) : trend;
}

// One row's pivot terms, with their Monte Carlo errors.
inline std::array<Estimate, pivot_count> pivot_terms(const TrainingSummary& at) {
  const auto [mean, sd, covariance] = *at.z->pivot;
  const double spread = std::max(sd, least_spread);
  const double root = std::sqrt(at.fits);
  return {{{mean, spread / root},
           {std::log(spread), 1 / (std::sqrt(2.0) * root)},
           {covariance, spread * std::sqrt(std::max(at.z->slopes.variance, 0.0)) / root}}};
}

BARTBVM_SET_UP inline std::vector<Trend> fit_small_terms(std::string_view function, const TrainingTable& table,
                                                         const StopToken& stop) {
  const Eigen::MatrixXd x = training_inputs(table);
  std::vector<Trend> trends;
  Eigen::VectorXd y(x.rows());
  Eigen::VectorXd weights(x.rows());
  for (std::size_t s = 0; s < end_sizes(table).size(); ++s) {
    for (const auto slope :
         {&MarginSlopes::covariance, &MarginSlopes::variance, &MarginSlopes::skewness, &MarginSlopes::misfit}) {
      for (Eigen::Index i = 0; i < x.rows(); ++i) {
        const auto& z = end_summary(table.rows[static_cast<std::size_t>(i)], s).z;
        y[i] = z ? z->slopes.*slope : 0;
        // The last two are measured on |z| < 4, which a large effect reaches in few replicates.
        const bool central = slope == &MarginSlopes::skewness || slope == &MarginSlopes::misfit;
        weights[i] = central && z ? (z->slopes.misfit > 0 ? 0.04 : 1e-3) + normal_cdf(4 - std::abs(z->mean)) : 1;
      }
      check_stop(function, stop);
      trends.push_back(fit_trend(x, y, weights));
    }
  }
  if (!has_pivots(table)) return trends;
  for (std::size_t s = 0; s < end_sizes(table).size(); ++s) {
    for (std::size_t term = 0; term < pivot_count; ++term) {
      const auto rows =
          mapped(table.rows, [&](const TrainingRow& row) { return pivot_terms(end_summary(row, s))[term]; });
      check_stop(function, stop);
      trends.push_back(trend_beyond_noise(x, rows, {}));
    }
  }
  return trends;
}

// The shift and the log spread that the plain formula leaves out, from a one-size table without records.
inline std::vector<Trend> fit_departures(std::string_view function, const TrainingTable& table,
                                         LambdaEstimator estimator) {
  return mapped(std::array{second_shift, second_log_spread}, [&](Response response) {
    const std::vector<Estimate> rows = response_by_row(function, table, estimator, response);
    return trend_beyond_noise(training_inputs(table), rows, precision_weights(rows));
  });
}

}  // namespace bartbvm::detail
