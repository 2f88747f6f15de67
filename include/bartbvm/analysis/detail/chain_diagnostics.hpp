// Split R-hat and effective sample size, as in Gelman et al., Bayesian Data Analysis, third edition, chapter 11.
#pragma once

#include <bartbvm/analysis/mcmc.hpp>
#include <bartbvm/core/detail/samples.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace bartbvm::detail::mcmc {

// `draws` holds the chains one after another, each of at least four draws.
inline DrawSummary summarise(std::span<const double> draws, std::size_t chains) {
  const auto total = static_cast<double>(draws.size());
  DrawSummary summary{.mean = average(draws)};
  for (const double x : draws) summary.sd += (x - summary.mean) * (x - summary.mean);
  summary.sd = std::sqrt(summary.sd / (total - 1));

  const std::size_t length = draws.size() / chains;
  const std::size_t half = length / 2;
  const auto n = static_cast<double>(half);
  const auto halves = static_cast<double>(2 * chains);
  std::vector<double> centred;
  centred.reserve(draws.size());
  double between = 0;
  for (std::size_t part = 0; part < 2 * chains; ++part) {
    const auto piece = draws.subspan(part / 2 * length + part % 2 * half, half);
    const double mean = average(piece);
    between += (mean - summary.mean) * (mean - summary.mean) / (halves - 1);
    for (const double x : piece) centred.push_back(x - mean);
  }
  const auto autocovariance = [&](std::size_t lag) {
    double sum = 0;
    for (std::size_t first = 0; first < centred.size(); first += half) {
      for (std::size_t i = first + lag; i < first + half; ++i) sum += centred[i] * centred[i - lag];
    }
    return sum / (halves * (n - 1));
  };
  const double within = autocovariance(0);
  if (!(within > 0) || !std::isfinite(within + between)) return summary;
  const double pooled = within * (n - 1) / n + between;
  summary.r_hat = std::sqrt(pooled / within);

  // Geyer's rule: add pairs of autocorrelations while they stay positive, and do not let them rise.
  const auto correlation = [&](std::size_t lag) { return 1 - (within - autocovariance(lag)) / pooled; };
  double time = -1;
  double pair = 2;
  for (std::size_t lag = 0; lag + 1 < half && pair > 0; lag += 2) {
    pair = std::clamp(correlation(lag) + correlation(lag + 1), 0.0, pair);
    time += 2 * pair;
  }
  summary.effective_size = total / std::max(time, 1 / std::log10(total));
  return summary;
}

}  // namespace bartbvm::detail::mcmc
