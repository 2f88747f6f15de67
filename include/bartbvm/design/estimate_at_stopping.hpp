// How well a trial that may stop early estimates its effect.
#pragma once

#include <bartbvm/core/parameters.hpp>

#include <cstdint>

namespace bartbvm {

// The posterior mean at the look where a trial ended, as an estimate of the true effect, over the trials that had one.
struct EstimateAtStopping {
  Estimate bias{};
  Estimate mean_squared_error{};
  Estimate coverage{};  // by the central 95% posterior interval
};

// The same, and the mean width of that interval.
struct FullEstimate : EstimateAtStopping {
  Estimate width{};
  std::int64_t trials = 0;  // that had an estimate
};

}  // namespace bartbvm
