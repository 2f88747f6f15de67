// What a Goldilocks rule must be, and what it needs of a model.
#pragma once

#include <bartbvm/calendar/detail/arrivals.hpp>
#include <bartbvm/calendar/detail/timing.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/models/detail/cuts.hpp>
#include <bartbvm/simulate/detail/trial_model.hpp>
#include <bartbvm/simulate/goldilocks.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>

namespace bartbvm::detail {

BARTBVM_SET_UP inline void check_goldilocks(std::string_view function, const Goldilocks& rule) {
  const std::size_t looks = rule.enrolled.size();
  check_count(function, "enrolled.size()", static_cast<long long>(looks), 1, most_looks);
  for (std::size_t k = 0; k < looks; ++k)
    check_count(function, element("enrolled", k), rule.enrolled[k], k > 0 ? rule.enrolled[k - 1] + 1LL : 1,
                most_patients);
  for (const auto* list : {&rule.close, &rule.futility}) {
    const std::string name = list == &rule.close ? "close" : "futility";
    if (list->size() != looks && !(list == &rule.futility && list->empty()))
      reject(function, name + ".size()", list->size(), "must be " + text(looks) + ", one for each of `enrolled`");
    for (std::size_t k = 0; k < list->size(); ++k) check_probability(function, element(name, k), (*list)[k]);
  }
  if (!std::isfinite(rule.success.z()) || rule.success.is_predictive())
    refuse(function, "success = " + describe(rule.success) + " must be a posterior probability in (0, 1)");
  check_finite(function, "margin", rule.margin);
  if (rule.direction == Direction::inside) refuse(function, "direction must be above or below for Goldilocks");
  check_count(function, "imputations", rule.imputations, 10, 100'000);
  check_cuts(function, "cuts", rule.cuts);
}

// How long after its last entry a closed trial is analysed.
BARTBVM_SET_UP inline double checked_wait(std::string_view function, const TrialModel& model, const Goldilocks& rule) {
  const Timing* const timing = model.model.space().timing.get();
  if (timing == nullptr)
    refuse(function, "Goldilocks needs a model with a calendar. with_follow_up gives one to any model");
  if (timing->by_patient ? !model.has_survival_data : !model.predictors) {
    refuse(function,
           "Goldilocks needs predictive probabilities: a Predictive model under with_follow_up, or a Timed model whose "
           "Data is models::SurvivalData");
  }
  const Calendar& calendar = timing->calendar;
  const double least = calendar.dates.least_follow_up;
  if (calendar.dates != LookDates{.least_follow_up = least})
    refuse(function, "dates must have no earliest or latest for Goldilocks, whose looks are held as patients enrol");
  if (calendar.patients > 0 && rule.enrolled.back() > calendar.patients) {
    reject(function, element("enrolled", rule.enrolled.size() - 1), rule.enrolled.back(),
           "must be at most the model's patients = " + text(calendar.patients));
  }
  if (timing->by_patient) {
    if (least > 0 || std::isfinite(calendar.follow_up)) return least > 0 ? least : calendar.follow_up;
    refuse(function, "Goldilocks needs a finite follow_up or a dates.least_follow_up, to say when a closed trial ends");
  }
  const double first_outcome = date_of_arrival(calendar.enrolment, 1) + calendar.follow_up;
  const bool decides = rule.enrolled.size() > 1 || (!rule.futility.empty() && rule.futility[0] > 0);
  if (const double date = date_of_arrival(calendar.enrolment, rule.enrolled[0]);
      decides && just_after(date) < first_outcome) {
    reject(function, "enrolled[0]", rule.enrolled[0],
           "is before anyone can have an outcome: that look is expected at " + significant(date) +
               ", and the first outcome at " + significant(first_outcome));
  }
  return std::max(least, calendar.follow_up);
}

}  // namespace bartbvm::detail
