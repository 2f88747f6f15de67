// What the warnings and the intervals need to know about an emulator under one prior, whatever the design.
#pragma once

#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/detail/held_out.hpp>
#include <bartbvm/diagnostics/detail/other_margin.hpp>
#include <bartbvm/diagnostics/detail/plain_formula.hpp>

#include <cstddef>
#include <optional>
#include <vector>

namespace bartbvm::detail {

struct Diagnosis {
  double outside = 0;              // the share of the prior outside the training box
  std::size_t most_outside = 0;    // the parameter that is outside most often; one past the last for the effect
  std::optional<Interval> hole{};  // in that parameter's side, if it has one
  double failed_share = 0;         // of the fits at the training points near the prior
  double shift_error = 0;          // the Monte Carlo error of a shift fitted to all the trials
  std::optional<Warning> suspect{};
  std::vector<double> weights{};     // of the training points, by how near they are to the prior
  std::vector<SizeError> by_size{};  // empty for a table without records
  std::optional<ClockError> clock{};
  MarginError margin{};
  std::vector<Departure> departures{};  // from the plain formula at the margin trained on, for one size
  DepartureNoise departure_noise{};
};

}  // namespace bartbvm::detail
