// The work that both sides of the benchmarks do, and our answers to it, against which peers.R checks the peers'.
#pragma once

#include <bartbvm/bartbvm.hpp>
#include <bartbvm/engine/detail/emulated_prior.hpp>

#include "benchmarks/engines.hpp"
#include "benchmarks/timed.hpp"
#include "support/paper.hpp"

#include <cmath>
#include <cstddef>
#include <iostream>
#include <map>
#include <string>
#include <vector>

namespace benchmark {

using Survival = bartbvm::models::PiecewiseExponential;

inline bartbvm::Design even_looks(int looks) {
  bartbvm::Design design;
  for (int k = 1; k <= looks; ++k) {
    design.sizes.push_back(700 * k / looks);
    design.success.emplace_back(0.995);
  }
  return design;
}

inline std::map<std::string, bartbvm::Design> designs() {
  return {{"d1", support::d1()}, {"d2", support::d2()}, {"ten", even_looks(10)}};
}

// From no effect to a power of nearly 1. They are many, so that a peer's cost for a call does not count.
inline std::vector<double> drifts() {
  std::vector<double> all(1000);
  for (std::size_t i = 0; i < all.size(); ++i) all[i] = 0.0002 * static_cast<double>(i);
  return all;
}

inline bartbvm::PreparedPrior prepared_survival(const std::vector<int>& sizes) {
  const bartbvm::DesignPrior prior = support::survival_prior();
  return bartbvm::prepare(bartbvm::emulate(Survival{}, prior, {.sizes = sizes}), prior);
}

inline Survival::Data one_trial() {
  bartbvm::Rng rng;
  Survival::Data data;
  Survival{}.accrue(data, 350, std::vector{0.055, 0.095, 0.04, 0.02, std::log(1.3), 0.03}, rng);
  return data;
}

// Each line is a name and its numbers.
inline void print_answers() {
  std::map<std::string, std::vector<double>> answers{{"drifts", drifts()}, {"simon_sizes", simon_sizes()}};
  answers["delayed_effect_power"] = {delayed_effect_power(100'000)};
  for (const auto& [name, design] : designs()) {
    answers[name + "_sizes"].assign(design.sizes.begin(), design.sizes.end());
    for (const bartbvm::Threshold& threshold : design.success) answers[name + "_z"].push_back(threshold.z());
    for (const double drift : drifts()) {
      for (const double share : bartbvm::stopping(design, {.effect = drift, .lambda = 1}).success)
        answers[name + "_success"].push_back(share);
    }
  }
  for (const bartbvm::Threshold& threshold : bartbvm::spend(even_looks(5), bartbvm::obrien_fleming(0.025)).success)
    answers["spend_z"].push_back(threshold.z());

  const bartbvm::PreparedPrior prepared = prepared_survival({350});
  const auto& points = bartbvm::detail::emulated(prepared).prior;
  for (Eigen::Index i = 0; i < points.effects.size(); ++i)
    answers["prior_drifts"].push_back(points.effects[i] / std::exp(points.predicted.responses(i, 0)));
  answers["prior_success"] = bartbvm::evaluate(prepared, support::d1()).success;
  answers["prior_lambda"] = {std::sqrt(350) * bartbvm::effect_bounds(prepared, support::d1()).looks[0].posterior_sd};

  const Survival::Data data = one_trial();
  for (std::size_t arm = 0; arm < 2; ++arm) {
    for (const auto& period : data.periods) {
      answers["events"].push_back(period.events[arm]);
      answers["exposure"].push_back(period.exposure[arm]);
    }
  }
  bartbvm::Rng rng;
  const auto effect = bartbvm::sample_posterior(Survival{}, data, rng, {.draws = 60'000}).effect_summary;
  answers["posterior"] = {effect.mean, effect.sd};

  std::cout.precision(17);
  for (const auto& [name, values] : answers) {
    std::cout << name;
    for (const double value : values) std::cout << ' ' << value;
    std::cout << '\n';
  }
}

}  // namespace benchmark
