// How patients are lost from a trial of times to an event.
#pragma once

namespace bartbvm::models {

// What the parameter `dropout` means.
enum class Dropout {
  at_visits,    // the chance of missing the visit that closes a period, which censors at that period's start
  exponential,  // the rate of a censoring time that is independent of the event
  none          // the model has no such parameter
};

}  // namespace bartbvm::models
