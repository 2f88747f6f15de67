// How far a trial has come on one date.
#pragma once

#include <cstddef>

namespace bartbvm::detail {

struct Moment {
  double date = 0;
  double enrolled = 0;
  double outcomes = 0;  // patients who have completed their follow-up
  double events = 0;
  bool cut_short = false;  // the size asked for was not reached, so this can only be the last look
};

// One of a patient's events, and the follow-up at which it comes.
struct PatientEvent {
  std::size_t patient = 0;
  double follow_up = 0;
};

// A date is a sum of times, so one that should equal another may round to either side of it.
inline double just_after(double date) { return date * (1 + 1e-13); }

}  // namespace bartbvm::detail
