// One trial's entries and events in calendar time, and so the moment of any look. It needs no analysis.
#pragma once

#include <bartbvm/calendar/detail/moment.hpp>
#include <bartbvm/calendar/detail/rising_dates.hpp>
#include <bartbvm/calendar/detail/timing.hpp>
#include <bartbvm/core/detail/normal.hpp>

#include <algorithm>
#include <cmath>

namespace bartbvm::detail {

struct TrialDates {
  RisingDates entries{};
  RisingDates events{};  // of the patients who will enrol; with_follow_up has none
};

// A view of one trial's dates.
struct Schedule {
  const Timing* timing;
  const RisingDates& entries;
  const RisingDates& events;
  double patients;  // enrolment closes at so many of the entries

  Schedule(const Timing& its_timing, const TrialDates& dates, double most)
      : timing(&its_timing), entries(dates.entries), events(dates.events), patients(most) {}

  const Calendar& calendar() const { return timing->calendar; }

  Moment at_date(double date) const {
    Moment moment{date, std::min(patients, entries.count_by(date))};
    if (date >= calendar().follow_up)
      moment.outcomes = std::min(patients, entries.count_by(date, calendar().follow_up));
    moment.events = timing->by_patient ? events.count_by(date) : moment.outcomes;
    return moment;
  }

  // A look that is due on this date, within the limits on dates.
  Moment held_from(double due, bool last) const {
    const LookDates& dates = calendar().dates;
    if (last) due = std::max(due, dates.earliest_last);
    if (last && dates.least_follow_up > 0) due = std::max(due, entries.at(patients) + dates.least_follow_up);
    return at_date(std::clamp(due, dates.earliest, dates.latest));
  }

  // Whether a look is held at dates.earliest, having passed its size before then.
  bool waits_for_earliest(const Moment& moment, double size) const {
    return moment.date == calendar().dates.earliest && size_at(moment) > size;
  }

  // A trial that never reaches the size waits for the latest date. Without one it stops waiting once its last patient
  // has entered and its last event has come.
  Moment at_size(double size, bool last) const {
    const Unit unit = calendar().size_counts;
    const LookDates& dates = calendar().dates;
    double due = size;
    if (unit == Unit::events) due = events.at(size);
    if (unit == Unit::outcomes) due = size > patients ? infinity : entries.at(size) + calendar().follow_up;
    const bool cut_short = std::isinf(due) || due > just_after(dates.latest);
    if (std::isinf(due) && std::isinf(dates.latest)) {
      due = entries.at(patients) + (unit == Unit::outcomes ? calendar().follow_up : 0);
      if (!events.kept.empty()) due = std::max(due, events.kept.back());
    }
    Moment moment = held_from(due, last);
    moment.cut_short = cut_short;
    return moment;
  }

  // The end of a trial that stops at an interim look. With a last analysis, that is when all those enrolled have their
  // outcomes.
  Moment after_stop(const Moment& stop) const {
    if (!timing->last_analysis || stop.enrolled == stop.outcomes) return stop;
    Schedule closed = *this;
    closed.patients = stop.enrolled;
    return closed.at_date(std::min(entries.at(stop.enrolled) + calendar().follow_up, calendar().dates.latest));
  }

  // The size that a trial has reached.
  double size_at(const Moment& moment) const {
    const Unit unit = calendar().size_counts;
    return unit == Unit::time ? moment.date : unit == Unit::events ? moment.events : moment.outcomes;
  }
};

}  // namespace bartbvm::detail
