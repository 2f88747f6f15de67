// How patients arrive in calendar time.
#pragma once

#include <string>
#include <vector>

namespace bartbvm {

// How arrivals are spread at a given rate.
enum class Arrivals {
  poisson,  // at random
  even      // each patient arrives exactly when the rates add up to one more
};

// From this date until the next period, so many patients arrive in each unit of time.
struct EnrolmentPeriod {
  double from = 0;
  double rate = 0;
};

// Piecewise constant rates of enrolment. The trial opens at date 0, and the last rate holds until it is full.
//
//     Enrolment{.periods = {{.from = 0, .rate = 10}, {.from = 6, .rate = 20}}, .time_unit = "months"}
//
// Every call refuses no periods, periods out of order, a negative date or rate, and a last rate of 0.
struct Enrolment {
  std::vector<EnrolmentPeriod> periods{};
  Arrivals arrivals = Arrivals::poisson;
  bool uncertain_speed = false;  // adds a last parameter, "enrolment_speed", which multiplies every rate
  std::string time_unit{};       // in the plural, such as "months"; it only labels results
};

}  // namespace bartbvm
