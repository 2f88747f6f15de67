// Every trial of a simulation, look by look, as plain numbers.
#pragma once

#include <bartbvm/method/decision.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <algorithm>
#include <cstddef>
#include <string>
#include <vector>

namespace bartbvm::detail {

// A row is the trial's parameters, its true effect, its number of looks, its decision, and then the posterior mean, sd
// and probability at each look. An sd of 0 marks a failed fit.
struct KeptTrials {
  std::vector<std::string> parameters{};
  std::vector<int> sizes{};
  std::vector<double> rows{};

  std::size_t width() const { return parameters.size() + 3 + 3 * sizes.size(); }
  std::size_t trials() const { return rows.size() / width(); }

  static void pack(const ExampleTrial& trial, double* row) {
    row = std::copy(trial.point.begin(), trial.point.end(), row);
    *row++ = trial.effect;
    *row++ = static_cast<double>(trial.looks.size());
    *row++ = static_cast<double>(trial.looks.back().decision);
    for (const ExampleLook& look : trial.looks) {
      for (const double value : {look.mean, look.sd, look.probability}) *row++ = value;
    }
  }

  // A failure's reason is not kept.
  ExampleTrial at(std::size_t index) const {
    const double* row = &rows[index * width()];
    const double* const head = row + parameters.size();
    ExampleTrial trial{.point = {row, head}, .effect = head[0]};
    row = head + 3;
    for (std::size_t k = 0; k < static_cast<std::size_t>(head[1]); ++k, row += 3) {
      trial.looks.push_back({.size = sizes[k], .mean = row[0], .sd = row[1], .probability = row[2]});
      if (row[1] == 0) trial.looks.back().failure.emplace();
    }
    trial.looks.back().decision = static_cast<Decision>(head[2]);
    return trial;
  }
};

}  // namespace bartbvm::detail
