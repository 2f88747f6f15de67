// What the two models of counts share, and how counts are drawn.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/models/allocation.hpp>
#include <bartbvm/models/normal_prior.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <string_view>

namespace bartbvm::detail {

template <class M>
void check_count_model(std::string_view name, const M& model) {
  check_count(name, "the number of exposures", std::ssize(model.exposures), 1, 10'000);
  for (const double exposure : model.exposures) check_positive(name, "exposures", exposure);
  check_allocation(name, model.allocation);
  check_normal_prior(name, "log_rate_prior", model.log_rate_prior);
  check_normal_prior(name, "effect_prior", model.effect_prior);
}

// Calls add(arm, index of the exposure, patients, each one's expected count) for the new patients.
template <class M, class Add>
void enrol_by_exposure(std::string_view name, const M& model, std::array<int, 2>& enrolled, int count, Point truth,
                       Rng& rng, const Add& add) {
  check_count_model(name, model);
  check_not_negative(name, "control_rate", truth[0]);
  check_finite(name, "log_rate_ratio", truth[1]);
  const auto added = model.allocation.enrol(enrolled, count, rng);
  const std::size_t groups = model.exposures.size();
  for (std::size_t arm = 0; arm < 2; ++arm) {
    const double rate = arm == 1 ? truth[0] * std::exp(truth[1]) : truth[0];
    int left = added[arm];
    for (std::size_t group = 0; left > 0; ++group) {
      const double mean = rate * model.exposures[group];
      if (!(mean <= 1e6)) reject(name, "a patient's expected count, rate × exposure,", mean, "must be at most 1e6");
      const int patients = rng.binomial(left, 1 / static_cast<double>(groups - group));
      left -= patients;
      if (patients > 0) add(arm, group, patients, mean);
    }
  }
}

// A Poisson draw that may be too large for an int.
inline double poisson_total(double mean, Rng& rng) {
  const int parts = 1 + static_cast<int>(mean / 9e8);
  double total = 0;
  for (int part = 0; part < parts; ++part) total += rng.poisson(mean / parts);
  return total;
}

// Calls record(count, how many patients had it). Where patients outnumber the likely counts, it draws how many of
// those left have 0, then 1, and so on, which is as exact as a draw for each.
template <class Record>
void draw_negative_binomials(int patients, double mean, double dispersion, Rng& rng, const Record& record) {
  const double excess = dispersion * mean;
  if (mean > 300 || mean + 3 * std::sqrt(mean * (1 + excess)) + excess > patients) {
    for (int i = 0; i < patients; ++i) {
      record(poisson_total(excess > 1e-12 ? rng.gamma(1 / dispersion, excess) : mean, rng), 1);
    }
    return;
  }
  double chance = std::exp(excess > 0 ? -mean * std::log1p(excess) / excess : -mean);
  double remaining = 1;
  for (int count = 0; patients > 0; ++count) {
    const int times = remaining - chance > 1e-13 ? rng.binomial(patients, chance / remaining) : patients;
    if (times > 0) record(count, times);
    patients -= times;
    remaining -= chance;
    chance *= (mean + excess * count) / ((1 + excess) * (count + 1));
  }
}

// The log control rate and the log rate ratio, kept finite without events.
inline std::array<double, 2> log_rate_and_ratio(const std::array<double, 2>& events,
                                                const std::array<double, 2>& exposure) {
  const auto log_rate = [&](std::size_t arm) {
    return exposure[arm] > 0 ? std::log((events[arm] + 0.03) / exposure[arm]) : 0;
  };
  return {log_rate(0), log_rate(1) - log_rate(0)};
}

}  // namespace bartbvm::detail
