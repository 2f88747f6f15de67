// Events that recur, counted over each patient's growing exposure, in two arms.
#pragma once

#include <bartbvm/analysis/detail/trial_data.hpp>
#include <bartbvm/calendar/calendar.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/models/normal_prior.hpp>

#include <array>
#include <string>
#include <vector>

namespace bartbvm::models {

struct NegativeBinomial;

// Each patient has events at a constant rate of their own, which is gamma, so counts are negative binomial. The
// parameters are control_rate, in events for each unit of time, log_rate_ratio, dispersion and dropout. A count of mean
// m has variance m + dispersion × m², and dropout is the rate of an exponential time to censoring.
//   RecurrentEvents{.patients = 600, .enrolment = steady, .size_counts = Unit::time, .follow_up = 24}
struct RecurrentEvents {
  int patients = 0;  // must be given
  Enrolment enrolment{};
  Unit size_counts = Unit::events;
  double follow_up = 0;  // the longest that one patient is followed; must be given, and finite
  LookDates dates{};
  Allocation allocation{};
  NormalPrior log_rate_prior{0, 10};  // on the log control rate
  NormalPrior effect_prior{0, 10};
  NormalPrior log_dispersion_prior{-1, 3};

  // One patient's whole course.
  struct Patient {
    int arm = 0;
    double exposure = 0;          // until dropout, or the end of follow-up
    std::vector<double> times{};  // of the events, from entry
  };

  // What is seen of one patient.
  struct Count {
    int events = 0;
    double exposure = 0;
    int arm = 0;  // 0 is control and 1 is treatment
  };

  // One count for each patient.
  struct Data {
    std::vector<Count> patients{};
  };

  // control_rate, log_rate_ratio, dispersion and dropout. Refuses a follow_up that is not positive and finite, and a
  // prior outside its limits.
  std::array<const char*, 4> parameters() const;
  // All but the effect are not negative.
  std::array<Interval, 4> ranges() const { return {{{.lower = 0}, {}, {.lower = 0}, {.lower = 0}}}; }
  // The name of the parameter that is the effect.
  const char* effect_parameter() const { return "log_rate_ratio"; }
  // The log of the treated rate over the control rate.
  double true_effect(Point truth) const { return truth[1]; }
  // The trial and its analysis priors in words, for the report.
  std::string describe() const;

  // The fields above that make the calendar.
  Calendar calendar() const { return {patients, enrolment, size_counts, follow_up, dates, allocation}; }
  // One patient's events. Refuses a truth of the wrong length or outside ranges(), a dispersion above 100, and an
  // expected count of over 1,000 for one patient.
  Patient patient(int arm, Point truth, Rng& rng) const;
  // When the events are seen.
  static const std::vector<double>& event_times(const Patient& patient) { return patient.times; }
  // Adds the patient's events and exposure up to `time`.
  static void observe(Data& data, const Patient& patient, double time);

  // The analysis of NegativeBinomial. It takes observed data too, and refuses a count or an exposure that is negative,
  // events with no exposure, and an arm other than 0 and 1. It is a template so that only a program that uses this
  // model compiles its fit.
  template <class Counts = NegativeBinomial>
  Fit analyse(const Data& data, Rng& rng) const;
};

}  // namespace bartbvm::models

#include <bartbvm/models/impl/recurrent_events.hpp>
