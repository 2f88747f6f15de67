// The bodies of detail/timing.hpp.
#pragma once

#include <bartbvm/calendar/detail/arrivals.hpp>
#include <bartbvm/calendar/detail/moment.hpp>
#include <bartbvm/calendar/detail/timing.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

inline void check_enrolment(std::string_view function, const Enrolment& enrolment) {
  const std::vector<EnrolmentPeriod>& periods = enrolment.periods;
  check_count(function, "enrolment.periods.size()", static_cast<long long>(periods.size()), 1, 10'000);
  for (std::size_t j = 0; j < periods.size(); ++j) {
    const std::string name = element("enrolment.periods", j);
    check_not_negative(function, name + ".from", periods[j].from);
    check_not_negative(function, name + ".rate", periods[j].rate);
    if (j > 0 && periods[j].from <= periods[j - 1].from) {
      reject(
          function, name + ".from", periods[j].from,
          "must be after " + text(periods[j - 1].from) + ", when the period before starts: periods must be in order");
    }
    if (j + 1 == periods.size() && !std::isfinite(most_patients / periods[j].rate)) {
      reject(function, name + ".rate", periods[j].rate,
             "must be positive, or these rates may never enrol everyone: the last holds until the trial is full");
    }
  }
}

// By when the first patient is expected, and has completed a follow-up if the data need that.
inline double first_data(const Timing& timing) {
  const Calendar& calendar = timing.calendar;
  const bool waits = !timing.by_patient || calendar.size_counts == Unit::outcomes;
  return date_of_arrival(calendar.enrolment, 1) + (waits ? calendar.follow_up : 0);
}

inline std::string too_early(const Timing& timing) {
  return "is before anyone can have an outcome: the first is expected at " + significant(first_data(timing)) +
         " at the earliest";
}

inline void check_calendar(std::string_view function, const Timing& timing) {
  const Calendar& calendar = timing.calendar;
  const LookDates& dates = calendar.dates;
  check_enrolment(function, calendar.enrolment);
  if (calendar.patients == 0 && timing.shapes_data()) {
    reject(function, "patients", 0,
           timing.by_patient ? "must be given: it is the most to enrol"
                             : "must be given with Unit::time or dates, since a last size does not say how many enrol");
  }
  check_count(function, "patients", calendar.patients, 0, most_patients);
  calendar.allocation.check(function);
  if (!timing.by_patient) {
    check_not_negative(function, "delay", calendar.follow_up);
    if (calendar.size_counts == Unit::events)
      refuse(function, "size_counts must be Unit::outcomes or Unit::time, since with_follow_up knows of no events");
  } else if (!(calendar.follow_up > 0)) {
    reject(function, "follow_up", calendar.follow_up, "must be positive");
  }
  if (std::isinf(calendar.follow_up) && calendar.size_counts == Unit::outcomes)
    reject(function, "follow_up", calendar.follow_up, "must be finite for a size to count completed outcomes");
  check_not_negative(function, "dates.earliest", dates.earliest);
  check_not_negative(function, "dates.earliest_last", dates.earliest_last);
  check_not_negative(function, "dates.least_follow_up", dates.least_follow_up);
  if (!(dates.latest >= std::max(dates.earliest, dates.earliest_last)))
    reject(function, "dates.latest", dates.latest, "must not be before dates.earliest or dates.earliest_last");
  if (just_after(dates.latest) < first_data(timing)) reject(function, "dates.latest", dates.latest, too_early(timing));
}

// Saved files record these words, so they must not change.
inline std::string calendar_in_words(const Timing& timing, bool of_clusters) {
  const Calendar& calendar = timing.calendar;
  const Enrolment& enrolment = calendar.enrolment;
  const auto number = [](double value) { return significant(value, 10); };
  std::string words = enrolment.time_unit.empty() ? "" : "Time is in " + enrolment.time_unit + ". ";
  words += calendar.patients > 0 ? "Up to " + text(calendar.patients) + (of_clusters ? " clusters" : " patients")
           : of_clusters         ? "Clusters"
                                 : "Patients";
  words += enrolment.arrivals == Arrivals::poisson ? " arrive at random" : " arrive evenly";
  words += ", at a rate of " + joined(mapped(enrolment.periods, [&](const EnrolmentPeriod& period) {
             return number(period.rate) + " from time " + number(period.from);
           }));
  words += enrolment.uncertain_speed ? ", times enrolment_speed." : ".";
  if (std::isfinite(calendar.follow_up))
    words += (timing.by_patient ? " Each is followed for " : " An outcome is known after ") +
             number(calendar.follow_up) + '.';
  words += " A size counts " + size_unit(calendar) + '.';
  const LookDates& dates = calendar.dates;
  if (dates.earliest > 0) words += " No look is before time " + number(dates.earliest) + '.';
  if (dates.earliest_last > 0) words += " The last look is not before time " + number(dates.earliest_last) + '.';
  if (dates.least_follow_up > 0)
    words += " The last look is at least " + number(dates.least_follow_up) + " after the last entry.";
  if (std::isfinite(dates.latest)) words += " The trial ends by time " + number(dates.latest) + '.';
  if (timing.last_analysis) words += " After an early stop, those enrolled are followed up and analysed.";
  return words;
}

BARTBVM_INLINE std::string time_unit(const Calendar& calendar) {
  return calendar.enrolment.time_unit.empty() ? "units of time" : calendar.enrolment.time_unit;
}

BARTBVM_INLINE std::string size_unit(const Calendar& calendar) {
  if (calendar.size_counts == Unit::time) return time_unit(calendar);
  return calendar.size_counts == Unit::events ? "events" : "completed outcomes";
}

BARTBVM_INLINE void add_timing(std::string_view function, ParameterSpace& space, Timing timing) {
  check_calendar(function, timing);
  if (timing.calendar.enrolment.uncertain_speed) {
    if (is_in(space.names, "enrolment_speed"))
      refuse(function, "parameters() must not name enrolment_speed, which uncertain_speed adds");
    space.names.emplace_back("enrolment_speed");
    space.ranges.push_back({.lower = 0});
    space.true_effect = [own = std::move(space.true_effect)](Point truth) {
      return own(truth.first(truth.size() - 1));
    };
  }
  space.description +=
      (space.description.empty() ? "" : " ") + calendar_in_words(timing, space.vocabulary.unit == "clusters");
  space.enumerable = space.enumerable && !timing.shapes_data();
  space.timing = std::make_shared<const Timing>(std::move(timing));
}

BARTBVM_INLINE void check_date_of_look(std::string_view function, const Timing& timing, std::string_view argument,
                                       double date) {
  if (just_after(std::max(date, timing.calendar.dates.earliest)) < first_data(timing))
    reject<SizeOutOfReach>(function, argument, date, too_early(timing));
}

BARTBVM_INLINE void check_look_in_time(std::string_view function, const ParameterSpace& space,
                                       std::string_view argument, int size) {
  if (!space.timing) return;
  const Timing& timing = *space.timing;
  const Calendar& calendar = timing.calendar;
  const bool dated = calendar.size_counts == Unit::time;
  if (size > timing.largest_size()) {
    reject<SizeOutOfReach>(function, argument, size,
                           dated                    ? "must not be after dates.latest = " + text(calendar.dates.latest)
                           : calendar.patients == 0 ? "must be at most " + text(most_patients) + " in calendar time"
                           : timing.largest_size() < calendar.patients
                               ? "must be at most " + text(timing.largest_size()) +
                                     ", the control arm's share of patients = " + text(calendar.patients) +
                                     ": a size counts the control arm's events"
                               : "must be at most patients = " + text(calendar.patients) + ": there cannot be more " +
                                     size_unit(calendar) + " than patients");
  }
  if (dated) check_date_of_look(function, timing, argument, size);
}

BARTBVM_INLINE void check_looks_in_time(std::string_view function, const ParameterSpace& space,
                                        std::span<const int> sizes) {
  if (!space.timing) return;
  check_look_in_time(function, space, element("sizes", sizes.size() - 1), sizes.back());
  check_look_in_time(function, space, "sizes[0]", sizes[0]);
}

}  // namespace bartbvm::detail
