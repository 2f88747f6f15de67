// How many patients it takes to see so many events by a date.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <cstdint>
#include <iosfwd>
#include <optional>

namespace bartbvm {

// The events wanted, and by when.
struct PatientsNeededOptions {
  double events = 0;               // must be given
  double duration = 0;             // must be given
  std::optional<double> effect{};  // sets the true effect, leaving the nuisance parameters free
  std::uint64_t seed = 0;
  int threads = 0;  // 0 uses every core
};

// What patients_needed returns.
struct PatientsNeeded {
  int patients = 0;
  double events = 0;          // expected of them by the date
  double enrolment_ends = 0;  // when the last is expected to enter, at the planned speed
};

// The fewest patients, enrolled at the model's rates, whose expected events by the date are as many as wanted. The
// expectation is over the design prior and about four million drawn patients, which fix it to about 0.1%. The model's
// own `patients` must be valid, but is not used. Refuses events or a duration that is not positive, a model from
// with_follow_up, and events that the rates cannot give by that date, saying how many they can.
//   patients_needed(model, prior, {.events = 380, .duration = 40}).patients
template <Timed M>
PatientsNeeded patients_needed(const M& model, const DesignPrior& prior, const PatientsNeededOptions& options);

// Prints the patients, their events and the end of enrolment.
std::ostream& operator<<(std::ostream& out, const PatientsNeeded& result);

}  // namespace bartbvm

#include <bartbvm/simulate/impl/patients_needed.hpp>
