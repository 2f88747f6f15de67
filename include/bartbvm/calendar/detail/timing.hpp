// A checked calendar, and what it lets a design ask.
#pragma once

#include <bartbvm/calendar/calendar.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <string_view>

namespace bartbvm::detail {

inline constexpr int most_patients = 1'000'000;

class ErasedModel;

struct Timing {
  Calendar calendar{};
  bool by_patient = false;     // the model draws each patient's course; otherwise it accrues outcomes that come late
  bool recurrent = false;      // a patient may have several events
  bool last_analysis = false;  // as in FollowUp
  std::shared_ptr<const ErasedModel> model{};
  double counted_share = 1;  // of the patients, whose events a size counts: with several arms, the controls

  // Otherwise a look at a size sees that many outcomes, as it would with no calendar.
  bool shapes_data() const {
    return by_patient || calendar.size_counts != Unit::outcomes || calendar.dates != LookDates{};
  }

  // How many enrol in a trial whose last look is at this size.
  int patients_for(int last_size) const { return calendar.patients > 0 ? calendar.patients : last_size; }

  // No look can be at a larger size.
  int largest_size() const {
    if (calendar.size_counts == Unit::time) return static_cast<int>(std::min(calendar.dates.latest, 2e9));
    if (calendar.size_counts == Unit::events && recurrent) return std::numeric_limits<int>::max();
    if (calendar.patients == 0) return most_patients;
    return static_cast<int>(
        std::ceil(calendar.patients * (calendar.size_counts == Unit::events ? counted_share : 1) - 1e-6));
  }

  double speed(Point truth) const { return calendar.enrolment.uncertain_speed ? truth.back() : 1; }

  // The part of the parameters that the model itself knows of.
  Point own(Point truth) const { return truth.first(truth.size() - (calendar.enrolment.uncertain_speed ? 1 : 0)); }
};

// Checks the calendar, and gives it to a space that has the model's own parameters.
void add_timing(std::string_view function, ParameterSpace& space, Timing timing);

// Refuses a date before anyone can have an outcome.
void check_date_of_look(std::string_view function, const Timing& timing, std::string_view argument, double date);

// Refuses a size that no trial of the model could look at. A model with no calendar takes any.
void check_look_in_time(std::string_view function, const ParameterSpace& space, std::string_view argument, int size);

// The same, for the first and the last of some rising sizes.
void check_looks_in_time(std::string_view function, const ParameterSpace& space, std::span<const int> sizes);

// "events", "completed outcomes", or the unit of time.
std::string size_unit(const Calendar& calendar);
std::string time_unit(const Calendar& calendar);

}  // namespace bartbvm::detail
