// What is regressed on the parameters. For log λ, this is the paper's equation (7).
#pragma once

#include <bartbvm/bart/detail/any_surface.hpp>
#include <bartbvm/bart/detail/polynomial.hpp>
#include <bartbvm/bart/detail/trend.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/progress.hpp>
#include <bartbvm/emulator/detail/information_growth.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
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

inline Eigen::MatrixXd training_inputs(const TrainingTable& table) {
  Eigen::MatrixXd x(table.rows.size(), table.parameters.size());
  for (Eigen::Index i = 0; i < x.rows(); ++i) {
    Eigen::Index j = 0;
    for (const double value : table.rows[static_cast<std::size_t>(i)].point) x(i, j++) = value;
  }
  return x;
}

inline Estimate chosen_lambda(const TrainingSummary& summary, LambdaEstimator estimator) {
  return estimator == LambdaEstimator::sampling_sd ? summary.sampling_lambda.value_or(Estimate{}) : summary.lambda;
}

// Every replicate can give the same data, and a spread of 0 has no logarithm.
inline constexpr double least_spread = 0.02;

// One row's value of each response, with its Monte Carlo error. For one size, the shift and spread are in the second
// size's places.
inline std::array<Estimate, 6> responses_of(std::string_view function, const TrainingTable& table, std::size_t index,
                                            LambdaEstimator estimator) {
  const TrainingRow& row = table.rows[index];
  std::array<Estimate, 6> responses{};
  for (std::size_t s = 0; s < table.sizes.size(); ++s) {
    const TrainingSummary& at = row.summaries[s];
    const Estimate lambda = chosen_lambda(at, estimator);
    if (!(lambda.value > 0))
      reject(function, element("rows", index) + "'s sampling_lambda", lambda.value, "must be given and positive");
    if (!at.z && method::is_corrected(table.sizes))
      refuse(function, element("rows", index) + " has no z, which two sizes need");
    responses[log_lambda] = {std::log(lambda.value), lambda.error / lambda.value};
    if (!at.z) continue;
    const double spread = std::max(at.z->sd, least_spread);
    const double shift =
        method::shift(at.z->mean, method::drift(row.effect, table.margin, lambda.value), table.sizes[s]);
    const std::size_t second = s + 1 == table.sizes.size() ? 1 : 0;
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

inline std::vector<AnySurface> fit_surfaces(std::string_view function, const TrainingTable& table,
                                            const FitEmulatorOptions& options) {
  const std::size_t count = response_count(table.sizes);
  Monitor monitor(function, "fitting", count, options.progress, options.stop);
  std::vector<AnySurface> fitted(count);
  parallel_for(count, options.threads, [&](std::size_t response) {
    monitor.check_stop();
    const std::vector<Estimate> rows =
        response_by_row(function, table, options.estimator, static_cast<Response>(response));
    fitted[response] = options.regressor.fit(
        {.x = training_inputs(table),
         .y = vector_of(mapped(rows, &Estimate::value)),
         .weights = precision_weights(rows),
         .seed = mix(seed_for(Purpose::regression, table.seed) + response),
         .threads = static_cast<int>(std::max<std::size_t>(1, thread_count(options.threads) / count)),
         .stop = options.stop});
    monitor.add(1);
  });
  return fitted;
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
                                                         LambdaEstimator estimator, const StopToken& stop) {
  const Eigen::MatrixXd x = training_inputs(table);
  std::vector<Trend> trends;
  Eigen::VectorXd y(x.rows());
  Eigen::VectorXd weights(x.rows());
  for (std::size_t s = 0; s < table.sizes.size(); ++s) {
    for (const auto slope :
         {&MarginSlopes::covariance, &MarginSlopes::variance, &MarginSlopes::skewness, &MarginSlopes::misfit}) {
      for (Eigen::Index i = 0; i < x.rows(); ++i) {
        const auto& z = table.rows[static_cast<std::size_t>(i)].summaries[s].z;
        y[i] = z ? z->slopes.*slope : 0;
        // The last two are measured on |z| < 4, which a large effect reaches in few replicates.
        const bool central = slope == &MarginSlopes::skewness || slope == &MarginSlopes::misfit;
        weights[i] = central && z ? (z->slopes.misfit > 0 ? 0.04 : 1e-3) + normal_cdf(4 - std::abs(z->mean)) : 1;
      }
      check_stop(function, stop);
      trends.push_back(fit_trend(x, y, weights));
    }
  }
  if (!method::is_corrected(table.sizes)) {
    for (const Response response : {second_shift, second_log_spread}) {
      const std::vector<Estimate> rows = response_by_row(function, table, estimator, response);
      trends.push_back(trend_beyond_noise(x, rows, precision_weights(rows)));
    }
  }
  if (!has_pivots(table)) return trends;
  for (std::size_t s = 0; s < table.sizes.size(); ++s) {
    for (std::size_t term = 0; term < pivot_count; ++term) {
      const auto rows = mapped(table.rows, [&](const TrainingRow& row) { return pivot_terms(row.summaries[s])[term]; });
      check_stop(function, stop);
      trends.push_back(trend_beyond_noise(x, rows, {}));
    }
  }
  return trends;
}

}  // namespace bartbvm::detail
