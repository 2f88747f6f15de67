// Every trial of a simulation, look by look, as plain numbers.
#pragma once

#include <bartbvm/simulate/simulation.hpp>

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// A row is the trial's parameters, its true effect, its number of looks, its decision, and then the posterior mean, sd
// and probability at each look. An sd of 0 marks a failed fit. A look may add its size, and its place in time.
struct KeptTrials {
  std::vector<std::string> parameters{};
  std::vector<int> sizes{};
  bool own_sizes = false;
  bool timed = false;
  std::vector<double> rows{};

  std::size_t width() const {
    return parameters.size() + 3 + (3U + (own_sizes ? 1 : 0) + (timed ? 3 : 0)) * sizes.size();
  }
  std::size_t trials() const { return rows.size() / width(); }

  void pack(const ExampleTrial& trial, double* row) const {
    row = std::copy(trial.point.begin(), trial.point.end(), row);
    *row++ = trial.effect;
    *row++ = static_cast<double>(trial.looks.size());
    *row++ = static_cast<double>(trial.looks.back().decision);
    for (const ExampleLook& look : trial.looks) {
      for (const double value : {look.mean, look.sd, look.probability}) *row++ = value;
      if (own_sizes) *row++ = look.size;
      if (!look.calendar) continue;
      for (const double value : {look.calendar->date, 1.0 * look.calendar->enrolled, 1.0 * look.calendar->events})
        *row++ = value;
    }
  }

  // A failure's reason is not kept.
  ExampleTrial at(std::size_t index) const {
    const double* row = &rows[index * width()];
    const double* const head = row + parameters.size();
    ExampleTrial trial{.point = {row, head}, .effect = head[0]};
    row = head + 3;
    const auto whole = [&] { return static_cast<int>(*row++); };
    for (std::size_t k = 0; k < static_cast<std::size_t>(head[1]); ++k) {
      ExampleLook look{.size = sizes[k], .mean = *row++, .sd = *row++, .probability = *row++};
      if (look.sd == 0) look.failure.emplace();
      if (own_sizes) look.size = whole();
      if (timed) look.calendar = {*row++, whole(), whole()};
      trial.looks.push_back(std::move(look));
    }
    trial.looks.back().decision = static_cast<Decision>(head[2]);
    return trial;
  }
};

}  // namespace bartbvm::detail
