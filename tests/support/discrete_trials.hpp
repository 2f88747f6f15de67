// Published trials with a binary outcome, and a user's own Enumerable model.
#pragma once

#include <bartbvm/bartbvm.hpp>

#include <boost/math/special_functions/beta.hpp>

#include <array>
#include <cmath>

namespace support {

// Pfizer and BioNTech's C4591001. A unit is a case, and it "responds" if it is in the vaccine arm.
struct Vaccine {
  struct Data {
    int enrolled = 0, responses = 0;
  };

  static double share(double efficacy) { return (1 - efficacy) / (2 - efficacy); }

  std::array<const char*, 1> parameters() const { return {"efficacy"}; }
  std::array<bartbvm::Interval, 1> ranges() const { return {bartbvm::Interval{.upper = 1}}; }
  double true_effect(bartbvm::Point truth) const { return truth[0]; }
  std::array<double, 1> response_rates(bartbvm::Point truth) const { return {share(truth[0])}; }
  std::array<bartbvm::models::BetaMixture, 1> rate_priors() const {
    return {bartbvm::models::BetaMixture(0.700102, 1)};
  }

  void accrue(Data& data, int count, bartbvm::Point truth, bartbvm::Rng& rng) const {
    data.enrolled += count;
    data.responses += rng.binomial(count, share(truth[0]));
  }

  bartbvm::Fit analyse(const Data& data, bartbvm::Rng& /*rng*/) const {
    const double a = 0.700102 + data.responses;
    const double b = 1 + data.enrolled - data.responses;
    return bartbvm::Posterior{1 - a / b, a / b * std::sqrt(1 / a + 1 / b),
                              [=](double x) { return x < 1 ? boost::math::ibeta(a, b, share(x)) : 0; }};
  }
};

inline bartbvm::Design vaccine_design(bartbvm::Threshold futility = bartbvm::exact_predictive(0.05)) {
  return {.sizes = {32, 62, 92, 120, 164},
          .success = {0.995, 0.995, 0.995, 0.995, 0.986},
          .futility = {futility, futility, futility, 0, 0},
          .margin = 0.3};
}

inline bartbvm::models::SingleArmBinary bop2_model() { return {.reference = 0.2, .prior = {0.2, 0.8}}; }

inline bartbvm::Design bop2_design() {
  bartbvm::Design design{.sizes = {10, 15, 20, 25, 30, 35, 40}};
  for (const int size : design.sizes) {
    design.futility.emplace_back(0.9 * size / 40);
    design.success.emplace_back(1 - 0.1 * std::pow(size / 40.0, 2.1));
  }
  return design;
}

inline bartbvm::models::SingleArmBinary ppseq_model() { return {.reference = 0.1, .prior = {0.5, 0.5}}; }

inline bartbvm::Design ppseq_design(double last, double predictive) {
  bartbvm::Design design;
  for (int size = 5; size <= 95; size += 5) {
    design.sizes.push_back(size);
    design.success.emplace_back(size < 95 ? 1 : last);
    design.futility.push_back(size < 95 ? bartbvm::exact_predictive(predictive) : bartbvm::Threshold(0));
  }
  return design;
}

inline bartbvm::models::Binary robust_model() {
  return {.by_arm = true, .allocation = {2, 1}, .control_prior = bartbvm::models::BetaMixture(45, 105).robust(0.2)};
}

inline bartbvm::Design robust_design() {
  return {.sizes = {150, 300, 450}, .success = {0.995, 0.99, 0.975}, .futility = {0.3, 0.6, 0}};
}

inline bartbvm::DesignGoal simon_goal(double effect, double alpha, int largest, bool minimax = false) {
  return {.type_one_error = alpha,
          .power = 0.9,
          .effect = effect,
          .smallest = 1,
          .largest = largest,
          .most_looks = 2,
          .block = 1,
          .early_success = false,
          .minimax = minimax};
}

}  // namespace support
