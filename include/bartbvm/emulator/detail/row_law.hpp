// The law of γ that one training point's replicates show at one size.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/emulator/detail/law_sums.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/clock.hpp>
#include <bartbvm/method/power.hpp>
#include <bartbvm/method/shape.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

namespace bartbvm::detail {

// Every replicate can give the same data, and a spread of 0 has no logarithm.
inline constexpr double least_spread = 0.02;

// Of g(γ) in the histogram, with each bin's replicates at its middle.
struct BinnedMoments {
  double mean = 0;
  double sd = 0;
  double skewness = 0;
  // The variances of the log sd and of the skewness, times the number of fits. A normal law has 1/2 and 6.
  double log_sd_noise = 0;
  double skewness_noise = 0;

  BinnedMoments(const SizeRecord& record, const Warp* warp) {
    std::vector<double> shares;
    std::vector<double> values;
    for (std::size_t bin = 0; bin < LawSums::bins; ++bin) {
      if (record.sums[bin] == 0) continue;
      shares.push_back(record.sums[bin] / record.summary.fits);
      values.push_back(ZLaw{.warp = warp}.warped(LawSums::middle(bin)));
    }
    mean = dot(shares, values);
    if (values.size() < 2) return;
    for (double& value : values) value -= mean;
    for (std::size_t i = 0; i < values.size(); ++i) sd += shares[i] * values[i] * values[i];
    sd = std::sqrt(sd);
    scale_by(values, 1 / sd);
    for (std::size_t i = 0; i < values.size(); ++i) skewness += shares[i] * values[i] * values[i] * values[i];
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double u = values[i];
      const double influence = u * (u * u - 3) - skewness * (1.5 * u * u - 0.5);
      log_sd_noise += shares[i] * (u * u - 1) * (u * u - 1) / 4;
      skewness_noise += shares[i] * influence * influence;
    }
  }
};

// It is 0 where γ is so far from 0 that the sum of its cubes has no digits left for it.
inline double skewness_of(const SizeRecord& record) {
  const ZSummary& z = *record.summary.z;
  const double fits = record.summary.fits;
  if (fits < 3 || !(std::abs(z.mean) < 1e3 * z.sd) || z.sd > 1e40 || z.sd < 1e-40) return 0;
  const double third =
      record.sums[LawSums::cubes] / fits - z.mean * (3 * z.sd * z.sd * (fits - 1) / fits + z.mean * z.mean);
  return third / (z.sd * z.sd * z.sd) * fits * fits / ((fits - 1) * (fits - 2));
}

// The moments of γ are known exactly, and the histogram gives only what a warp changes in them.
inline ZLaw three_moment_law(const SizeRecord& record, const Warp* warp) {
  const ZSummary& z = *record.summary.z;
  ZLaw law{.mean = z.mean, .spread = z.sd, .warp = warp};
  double skewness = skewness_of(record);
  if (warp != nullptr) {
    const BinnedMoments plain(record, nullptr);
    const BinnedMoments warped(record, warp);
    law.mean = law.warped(z.mean) + warped.mean - law.warped(plain.mean);
    law.spread *= plain.sd > 0 ? warped.sd / plain.sd : warp->slope(z.mean);
    skewness += warped.skewness - plain.skewness;
  }
  law.spread = std::max(law.spread, least_spread);
  law.skew = method::skew_of(skewness);
  return law;
}

// κ, by one step of Fisher scoring on the histogram from the three-moment law. A fourth moment would hang on a few
// stray values. In normal samples, fitting the moments first lowers κ by 0.8 / N. With under 50 fits nothing is
// claimed.
inline Estimate tails_of(const SizeRecord& record, const ZLaw& law) {
  const double fits = record.summary.fits;
  if (fits < 50) return {0, 10};
  double score = 0;
  double information = 1e-3;
  double below = 0;
  double change_below = 0;
  for (std::size_t bin = 0; bin < LawSums::bins; ++bin) {
    const double w = bin < law_edges.size() ? method::bound(law, law_edges[bin]) : infinity;
    if (w < -5) continue;
    const double share = w > 5 ? 1 : normal_cdf(w);
    const double change = w > 5 ? 0 : -normal_pdf(w) * method::tail_bend(w);
    if (share - below > 1e-9) {
      score += (change - change_below) / (share - below) * record.sums[bin] / fits;
      information += (change - change_below) * (change - change_below) / (share - below);
    }
    if (w > 5) break;
    below = share;
    change_below = change;
  }
  return {std::clamp(score / information + 0.8 / fits, -1.0, 1.0), 1 / std::sqrt(information * fits)};
}

// Heavier tails give the same skew more skewness, by half the kurtosis that they add.
inline ZLaw with_tails(ZLaw law, double tails) {
  law.tails = tails;
  law.skew /= 1 + 5.5 * std::clamp(tails, -0.1, 0.1);
  return law;
}

inline ZLaw row_law(const SizeRecord& record, const Warp* warp) {
  const ZLaw law = three_moment_law(record, warp);
  return with_tails(law, tails_of(record, law).value);
}

// The rank correlation in one record, as that of W. It is absent if no block had four whole trials that differ.
inline std::optional<double> row_correlation(const SizeRecord& record) {
  const double weight = record.sums[LawSums::rank_weight];
  if (!(weight > 0)) return std::nullopt;
  return method::correlation_of_ranks(std::clamp(record.sums[LawSums::ranks] / weight, -1.0, 1.0));
}

// The variance of that correlation. Ranks keep about three quarters of the information, for the ρ of neighbouring
// looks.
inline double correlation_noise(double correlation, double weight) {
  const double left = 1 - correlation * correlation;
  return left * left / (0.75 * weight);
}

// Over all the rows, at the size with this index. `usual` stands in if no row has one.
inline Estimate pooled_correlation(const TrainingTable& table, std::size_t size, double usual) {
  double sum = 0;
  double weight = 0;
  for (const TrainingRow& row : table.rows) {
    const double own = row.records[size].sums[LawSums::rank_weight];
    sum += own * row_correlation(row.records[size]).value_or(0);
    weight += own;
  }
  if (!(weight > 0)) return {usual, 1};
  const double correlation = std::clamp(sum / weight, 0.01, 1 - 1e-9);
  return {correlation, std::sqrt(correlation_noise(correlation, weight))};
}

}  // namespace bartbvm::detail
