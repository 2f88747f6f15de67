// Any model, with a delay to its outcome.
#pragma once

#include <bartbvm/analysis/detail/with_follow_up.hpp>
#include <bartbvm/calendar/calendar.hpp>
#include <bartbvm/concepts/model.hpp>

#include <utility>

namespace bartbvm {

// When patients enter, and when their outcomes are known.
struct FollowUp {
  Enrolment enrolment{};
  double delay = 0;  // from a patient's entry to the outcome
  // After an early stop, those enrolled complete their follow-up, and are analysed by the last look's success rule.
  // `simulate` and Simulator count how often that reverses the stop.
  bool last_analysis = false;
  Unit size_counts = Unit::outcomes;  // or Unit::time
  // The most to enrol. Unit::time, `dates` and a Policy need it. Left out, enrolment closes at a design's last size.
  int patients = 0;
  LookDates dates{};
};

// A copy of the model whose trials run in calendar time. A look sees only the outcomes that are known, and enrolment
// goes on meanwhile. Results then have a timeline. The call that receives it refuses settings outside their limits.
//   const auto trial = with_follow_up(models::Binary{}, {.enrolment = steady, .delay = 6});
template <Model M>
  requires(!Timed<M>)
detail::WithFollowUp<M> with_follow_up(M model, const FollowUp& follow_up) {
  return {std::move(model),
          {.patients = follow_up.patients,
           .enrolment = follow_up.enrolment,
           .size_counts = follow_up.size_counts,
           .follow_up = follow_up.delay,
           .dates = follow_up.dates},
          follow_up.last_analysis};
}

}  // namespace bartbvm
