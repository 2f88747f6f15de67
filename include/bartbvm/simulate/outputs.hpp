// A user's own numbers from each simulated trial.
#pragma once

#include <bartbvm/core/parameters.hpp>
#include <bartbvm/method/decision.hpp>

#include <concepts>
#include <functional>
#include <string>
#include <utility>
#include <vector>

namespace bartbvm {

// How one trial ended.
struct TrialEnd {
  Point truth{};
  double effect = 0;  // its true effect
  int look = 0;       // counted from 0
  int size = 0;
  Decision decision = Decision::none;
};

// A named number from a trial's data at the look where it ends. Several threads call the function at once.
template <class Data>
struct Output {
  std::string name;
  std::function<double(const Data&, const TrialEnd&)> value;

  // From a function of the data and the trial's end.
  template <std::invocable<const Data&, const TrialEnd&> F>
  Output(std::string its_name, F function) : name(std::move(its_name)), value(std::move(function)) {}

  // From a function of the data alone.
  template <std::invocable<const Data&> F>
  Output(std::string its_name, F function)
      : name(std::move(its_name)),
        value([function](const Data& data, const TrialEnd&) { return static_cast<double>(function(data)); }) {}
};

// One output over all the trials.
struct OutputSummary {
  std::string name{};
  Estimate mean{};
  double sd = 0;
  std::vector<double> values{};  // one a trial, in the trials' order

  // The least value with that share of the trials at or below it, and its Monte Carlo error. Refuses a probability
  // outside [0, 1].
  Estimate quantile(double probability) const;
};

}  // namespace bartbvm
