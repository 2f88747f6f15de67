// The timings of Exact and Simulator. Each piece of work makes its own engine, so that nothing is kept from the last.
#pragma once

#include <bartbvm/bartbvm.hpp>

#include "benchmarks/clock.hpp"
#include "support/discrete_trials.hpp"

#include <boost/math/distributions/beta.hpp>

#include <vector>

namespace benchmark {

// Success and expected size, at two rates, for ten final thresholds by four predictive ones.
inline double ppseq_grid() {
  const bartbvm::Exact exact(support::ppseq_model());
  double sum = 0;
  for (int last = 90; last < 100; ++last) {
    for (const double predictive : {0.05, 0.1, 0.15, 0.2}) {
      for (const double rate : {0.1, 0.2})
        sum +=
            bartbvm::evaluate(exact, support::ppseq_design(last / 100.0, predictive), {{"rate", rate}}, {.threads = 1})
                .expected_size;
    }
  }
  return sum;
}

// The two looks of the optimal design, and then of the minimax one: ph2simon gives both.
inline std::vector<double> simon_sizes() {
  const bartbvm::Exact exact(bartbvm::models::SingleArmBinary{.reference = 0.25});
  std::vector<double> sizes;
  for (const bool minimax : {false, true}) {
    bartbvm::DesignGoal goal = support::simon_goal(0.2, 0.05, 100, minimax);
    goal.threads = 1;
    for (const int size : bartbvm::optimal_design(exact, {{"rate", 0.25}}, goal).design.sizes) sizes.push_back(size);
  }
  return sizes;
}

inline double robust_against_simulation() {
  using Beta = boost::math::beta_distribution<>;
  const bartbvm::DesignPrior prior{{"control_rate", Beta{30, 70}}, {"treated_rate", Beta{42, 58}}};
  const auto model = support::robust_model();
  const bartbvm::Design design = support::robust_design();
  return ratio([&] { return bartbvm::evaluate(bartbvm::Exact(model), design, prior, {.threads = 1}).assurance; },
               [&] { return bartbvm::simulate(model, design, prior, {.trials = 50'000, .threads = 1}).assurance; });
}

// The hardest case: the trials are cheap beside the solving, and with no futility `simulate` needs the fewest.
inline double calibration_against_simulation() {
  const bartbvm::models::Normal model{.known_sd = true};
  const bartbvm::DesignPrior null{{"control_mean", 0}, {"difference", 0}, {"sd", 1}};
  const bartbvm::Simulator simulator(model, {.precision = 0.0003, .threads = 1});
  const auto calibrated = [&] { return bartbvm::calibrate(simulator, {.sizes = {50, 100, 150}}, null).design; };
  const bartbvm::Design design = calibrated();
  return ratio([&] { return calibrated().success[0].z(); },
               [&] { return bartbvm::simulate(model, design, null, {.precision = 0.0003, .threads = 1}).assurance; });
}

}  // namespace benchmark
