// Sums over the replicates at one point and size. They are plain bytes and they add, so blocks of them can be simulated
// anywhere and merged.
#pragma once

#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/emulator/detail/law_sums.hpp>
#include <bartbvm/emulator/detail/pivot_sums.hpp>
#include <bartbvm/emulator/detail/z_histogram.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/detail/margin_terms.hpp>
#include <bartbvm/method/lambda.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace bartbvm::detail {

struct ReplicateSums {
  // e is the posterior mean less the true effect, r is 1 / sd, and `gap` is γ less its normal approximation z.
  // The last four sums take only values of |z| < 4, where thresholds lie; h is z² - 1.
  enum Term : std::size_t { sd1, sd2, e1, e2, e3, e4, z1, z2, r1, r2, zr, central, gap2, gap_h, h2, term_count };

  std::array<double, term_count> terms{};
  std::array<std::uint32_t, z_bins> counts{};
  PivotSums pivot{};
  LawSums law{};
  int fits = 0;
  int failures = 0;
  std::array<char, 256> first_failure{};  // ends in a NUL

  static bool is_central(double z) { return std::abs(z) < 4; }

  void add(const Posterior& posterior, double gamma, double effect, double margin) {
    const double sd = posterior.sd;
    const double e = posterior.mean - effect;
    const double r = 1 / sd;
    const double z = (posterior.mean - margin) / sd;
    const std::array added{sd, sd * sd, e, e * e, e * e * e, e * e * e * e, gamma, gamma * gamma, r, r * r, gamma * r};
    for (std::size_t i = 0; i < added.size(); ++i) terms[i] += added[i];
    if (is_central(z)) add_shape(z, gamma);
    pivot.add(e / sd, sd);
    law.add(gamma, posterior.mean - margin);
    const double bin = std::ceil((gamma - z_edge(0)) / z_edge_step);
    ++counts[static_cast<std::size_t>(bin > 0 ? std::min(bin, double{z_edges}) : 0)];
    ++fits;
  }

  // One posterior's γ at the margin that is z sds below its mean.
  void add_shape(double z, double gamma) {
    const double gap = gamma - z;
    const double h = z * z - 1;
    terms[central] += 1;
    terms[gap2] += gap * gap;
    terms[gap_h] += gap * h;
    terms[h2] += h * h;
  }

  void add_failure(std::string_view reason) {
    if (failures++ == 0) reason.copy(first_failure.data(), first_failure.size() - 1);
  }

  ReplicateSums& operator+=(const ReplicateSums& other) {
    for (std::size_t i = 0; i < term_count; ++i) terms[i] += other.terms[i];
    for (std::size_t i = 0; i < z_bins; ++i) counts[i] += other.counts[i];
    for (std::size_t i = 0; i < PivotSums::term_count; ++i) pivot.terms[i] += other.pivot.terms[i];
    add_scaled(law.terms, 1, other.law.terms);
    if (failures == 0) first_failure = other.first_failure;
    fits += other.fits;
    failures += other.failures;
    return *this;
  }

  // Needs two fits or more.
  TrainingSummary summary(int size) const {
    const auto as_lambda = [&](double sd, double error) {
      return Estimate{method::lambda_of(sd, size), method::lambda_of(error, size)};
    };
    const double sampling_variance = covariance(e2, e1, e1);
    const double bias = mean(e1);
    const double fourth = mean(e4) - 4 * bias * mean(e3) + 6 * bias * bias * mean(e2) - 3 * bias * bias * bias * bias;
    // The variance of a sample variance, by the delta method on its root.
    const double square = sampling_variance * sampling_variance;
    const double error_of_variance = std::sqrt(std::max(0.0, fourth - square * (fits - 3.0) / (fits - 1.0)) / fits);
    const double sampling_sd = deviation(e2, e1);
    return {.fits = fits,
            .failures = failures,
            .lambda = as_lambda(mean(sd1), deviation(sd2, sd1) / std::sqrt(fits)),
            .sampling_lambda = as_lambda(sampling_sd, sampling_sd > 0 ? error_of_variance / (2 * sampling_sd) : 0),
            .z = ZSummary{.mean = mean(z1),
                          .sd = deviation(z2, z1),
                          .counts = {counts.begin(), counts.end()},
                          .slopes = slopes(),
                          .pivot = pivot.summary(mean(sd1))}};
  }

 private:
  double mean(Term term) const { return terms[term] / fits; }

  double covariance(Term product, Term first, Term second) const {
    return (terms[product] - terms[first] * mean(second)) / (fits - 1);
  }

  // What is below the sums' rounding error is a constant.
  double deviation(Term square, Term value) const {
    const double variance = covariance(square, value, value);
    return variance > 1e-13 * mean(square) ? std::sqrt(variance) : 0;
  }

  MarginSlopes slopes() const {
    const double spread = deviation(r2, r1) * mean(sd1);
    MarginSlopes slopes{.covariance = spread > 0 ? covariance(zr, z1, r1) * mean(sd1) : 0, .variance = spread * spread};
    if (terms[h2] > 0) {
      const double coefficient = terms[gap_h] / terms[h2];
      slopes.skewness = 6 * coefficient;
      slopes.misfit = std::sqrt(std::max(0.0, terms[gap2] - coefficient * terms[gap_h]) / terms[central]);
    }
    return slopes;
  }
};

}  // namespace bartbvm::detail
