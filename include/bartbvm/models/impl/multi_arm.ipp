// The bodies that the templates of multi_arm.hpp call.
#pragma once

#include <bartbvm/calendar/detail/arrivals.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/models/multi_arm.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

BARTBVM_SET_UP BARTBVM_INLINE NumberedParameters numbered_parameters(const ParameterSpace& space, int count, bool all) {
  const bool has_speed = space.timing && space.timing->calendar.enrolment.uncertain_speed;
  NumberedParameters made{.common_names = {space.names.begin(), space.names.end() - (has_speed ? 1 : 0)}};
  made.columns.resize(static_cast<std::size_t>(count));
  for (std::size_t c = 0; c < made.common_names.size(); ++c) {
    const bool numbered = all || c == space.effect_parameter;
    for (std::size_t j = 0; j < made.columns.size(); ++j) {
      if (numbered || j == 0) {
        made.names.push_back(space.names[c] + (numbered ? '_' + text(j + 1) : ""));
        made.ranges.push_back(space.ranges[c]);
      }
      made.columns[j].push_back(made.names.size() - 1);
      if (c == space.effect_parameter) made.effects.push_back(made.names.back());
    }
  }
  return made;
}

BARTBVM_INLINE Arms arms_of_treatments(const models::Allocation& allocation, std::size_t treatments) {
  Arms arms{.shares = std::vector<int>(treatments + 1, allocation.treated),
            .separate = true,
            .randomisation = allocation.randomisation};
  arms.shares[0] = allocation.control;
  return arms;
}

// Saved files record these words, so they must not change.
BARTBVM_INLINE std::string describe_treatments(const Arms& arms, bool counts_events, std::string_view two_arms) {
  const std::size_t treatments = arms.shares.size() - 1;
  return "A control and " + text(treatments) + (treatments == 1 ? " treatment" : " treatments") + ", in shares of " +
         joined(mapped(arms.shares, [](int share) { return text(share); }), " : ") +
         ". Each treatment is compared with its concurrent controls alone. " +
         (counts_events ? "The events that time the looks are the control arm's."
                        : "Sizes count all arms, as if none left.") +
         (two_arms.empty() ? "" : " Each comparison is as follows. " + std::string(two_arms));
}

BARTBVM_INLINE ArmsInTime::ArmsInTime(const JointSpace& space)
    : JointTrial(space.arms),
      entries(intakes.size()),
      timing_(space.all.timing.get()),
      places_(space.arms),
      events_(intakes.size()) {
  seen.events.resize(intakes.size());
}

BARTBVM_INLINE void ArmsInTime::enrol(Point truth, Rng& rng) {
  check_positive<ImpossibleDraw>("Enrolment", "enrolment_speed", timing_->speed(truth));
  dates_.entries.kept.resize(static_cast<std::size_t>(timing_->calendar.patients));
  draw_entries(timing_->calendar.enrolment, timing_->speed(truth), rng, dates_.entries.kept);
  for (RisingDates& own : entries) own.kept.clear();
  for (RisingDates& own : events_) own.kept.clear();
  places_.begin();
  for (const double date : dates_.entries.kept) entries[places_.next(rng)].kept.push_back(date);
}

BARTBVM_INLINE void ArmsInTime::add_event(std::size_t arm, std::size_t patient, double follow_up) {
  if (!(follow_up >= 0)) refuse_event_time(follow_up);
  if (std::isfinite(follow_up) && follow_up <= timing_->calendar.follow_up)
    events_[arm].kept.push_back(entries[arm].kept[patient] + follow_up);
}

// Only the control arm's events time a look. The others are just counted.
BARTBVM_INLINE void ArmsInTime::sort_events() {
  dates_.events = events_[0];
  std::sort(dates_.events.kept.begin(), dates_.events.kept.end());
}

BARTBVM_INLINE void ArmsInTime::reach(int size, bool last) {
  const Schedule schedule(*timing_, dates_, timing_->calendar.patients);
  const Moment moment = schedule.at_size(size, last);
  seen.date = moment.date;
  seen.cut_short = moment.cut_short;
  seen.delayed =
      schedule.waits_for_earliest(moment, size) || (last && moment.date > schedule.at_size(size, false).date);
  const double edge = just_after(moment.date);
  for (std::size_t arm = 0; arm < entries.size(); ++arm) {
    seen.patients[arm] = entries[arm].count_by(moment.date);
    seen.events[arm] = 0;
    for (const double date : events_[arm].kept) seen.events[arm] += date <= edge ? 1 : 0;
  }
}

}  // namespace bartbvm::detail
