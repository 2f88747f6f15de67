// Trials of several effects that the tests, the validations and the benchmarks share.
#pragma once

#include <bartbvm/bartbvm.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <span>
#include <utility>
#include <vector>

namespace support {

// Normal doses with an sd of 1 that the analysis knows. The paper's formula is exact for them.
inline auto normal_doses(int doses, bartbvm::models::Allocation allocation = {}) {
  return bartbvm::models::multi_arm(bartbvm::models::Normal{.known_sd = true, .allocation = allocation}, {doses});
}

inline bartbvm::DesignPrior differences(const std::vector<double>& values) {
  std::vector<bartbvm::PriorEntry> entries{{"control_mean", 0}, {"sd", 1}};
  for (std::size_t j = 0; j < values.size(); ++j)
    entries.emplace_back("difference_" + std::to_string(j + 1), values[j]);
  return entries;
}

// The least favourable case of MAMS's examples.
inline bartbvm::DesignPrior mams_prior(int doses) {
  std::vector<double> values(static_cast<std::size_t>(doses), 0.1777);
  values[0] = 0.5449;
  return differences(values);
}

// Three equal stages, at a familywise error of 0.05, and with a power of 0.9 that the best dose wins.
inline bartbvm::JointSampleSize mams_solved(const bartbvm::JointEmulator& emulator, int doses,
                                            const bartbvm::BoundaryShape& shape, int threads = 0) {
  const auto calibrated =
      bartbvm::calibrate(emulator, {.sizes = {100, 200, 300}, .futility = {0.5, 0.5, 0}}, mams_prior(doses),
                         {.type_one_error = 0.05, .threads = threads, .shape = shape});
  return bartbvm::sample_size(emulator, calibrated.design, mams_prior(doses),
                              {.target = 0.9, .on = bartbvm::Power::best, .exact_shares = true, .threads = threads});
}

// Four doses in four equal stages, with no dropping.
inline bartbvm::JointDesign lrstat_solved(const bartbvm::JointEmulator& emulator) {
  return bartbvm::spend(emulator, {.sizes = {100, 200, 300, 400}}, mams_prior(4), bartbvm::obrien_fleming(0.05));
}

inline bartbvm::DesignPrior two_endpoints(double first, double second, double correlation) {
  return {{"control_mean_1", 0}, {"control_mean_2", 0}, {"difference_1", first},     {"difference_2", second},
          {"sd_1", 1},           {"sd_2", 1},           {"correlation", correlation}};
}

inline double phi(double x) { return std::erfc(-x / std::sqrt(2.0)) / 2; }

// E f(Z) for a standard normal Z, by the trapezoidal rule.
inline double normal_mean(const std::function<double(double)>& f, double step = 0.125) {
  double sum = 0;
  const int reach = static_cast<int>(7 / step);
  for (int i = -reach; i <= reach; ++i) sum += f(i * step) * std::exp(-i * step * i * step / 2);
  return sum * step / std::sqrt(2 * std::acos(-1.0));
}

// P(every Z is below its bound), when each pair has this correlation (Dunnett 1955).
inline double all_below(const std::vector<double>& bounds, double correlation) {
  return normal_mean([&](double shared) {
    double product = 1;
    for (const double bound : bounds)
      product *= phi((bound - std::sqrt(correlation) * shared) / std::sqrt(1 - correlation));
    return product;
  });
}

// A user's model: two doses and a control with an sd of 1, and a normal prior that may pull the doses together.
struct TwoDoses {
  double pull = 0;  // the prior precision of their difference
  bool declared = true;

  struct Data {
    std::array<double, 3> patients{}, sums{};
  };

  static auto parameters() { return std::array{"low_mean", "high_mean", "control_mean"}; }
  static auto effects() { return std::array{"low", "high"}; }
  bartbvm::Arms arms() const { return {.shares = {1, 1, 1}, .separate = declared}; }
  static double true_effect(bartbvm::Point truth, int effect) {
    return truth[static_cast<std::size_t>(effect)] - truth[2];
  }

  static void accrue(Data& data, std::span<const bartbvm::Intake> intakes, bartbvm::Point truth, bartbvm::Rng& rng) {
    for (std::size_t arm = 0; arm < 3; ++arm) {
      const double count = intakes[arm].patients;
      data.patients[arm] += count;
      data.sums[arm] += rng.normal(count * truth[(arm + 2) % 3], std::sqrt(count));
    }
  }

  static constexpr int dimension = 3;

  template <class T>
  T log_likelihood(bartbvm::Parameters<T> p, const Data& data) const {
    T sum = 0.0;
    for (std::size_t arm = 0; arm < 3; ++arm) sum += (data.sums[arm] - data.patients[arm] / 2 * p[arm]) * p[arm];
    return sum;
  }

  template <class T>
  T log_prior(bartbvm::Parameters<T> p) const {
    return -pull / 2 * (p[1] - p[2]) * (p[1] - p[2]);
  }

  template <class T>
  T effect(bartbvm::Parameters<T> p, int effect) const {
    return p[static_cast<std::size_t>(effect) + 1] - p[0];
  }
};

inline bartbvm::DesignPrior two_doses(double low, double high) {
  return {{"control_mean", 1}, {"low_mean", 1 + low}, {"high_mean", 1 + high}};
}

// A quick training, for a model whose λ is constant.
inline bartbvm::EmulateOptions quick_training(std::vector<int> sizes, int replicates = 200) {
  return {.sizes = std::move(sizes),
          .points = 12,
          .replicates = replicates,
          .seed = 1,
          .regressor = bartbvm::SoftBart{.chains = 1, .burn_in = 30, .draws = 30, .kept = 10}};
}

}  // namespace support
