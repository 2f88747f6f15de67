// What a size counts in a trial that runs in calendar time, and when its looks fall.
#pragma once

#include <bartbvm/calendar/allocation.hpp>
#include <bartbvm/calendar/enrolment.hpp>

#include <limits>

namespace bartbvm {

// What a design's sizes count.
enum class Unit {
  events,    // a look is held at that event
  outcomes,  // it is held when so many patients have completed their follow-up
  time       // it is held on that date, so work in days where whole months are too coarse
};

// Limits on when looks are held. A look that waits sees more than its size.
struct LookDates {
  double earliest = 0;                                      // no look is held before this date
  double latest = std::numeric_limits<double>::infinity();  // a trial still running then holds its last look
  double earliest_last = 0;                                 // the last look is not held before this date
  double least_follow_up = 0;                               // nor until so long after the last patient's entry

  friend bool operator==(const LookDates&, const LookDates&) = default;
};

// All that the library needs to run a model's trials in time. A Timed model gives one.
struct Calendar {
  int patients = 0;  // enrolment goes on until there are so many, at most 1,000,000, or the trial ends
  Enrolment enrolment{};
  Unit size_counts = Unit::events;
  double follow_up = std::numeric_limits<double>::infinity();  // the longest that one patient is followed
  LookDates dates{};
  models::Allocation allocation{};
};

}  // namespace bartbvm
