// The expected number of arrivals by a date, and its inverse.
#pragma once

#include <bartbvm/calendar/enrolment.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/random.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace bartbvm::detail {

// At the planned speed.
inline double arrivals_by(const Enrolment& enrolment, double date) {
  double sum = 0;
  for (std::size_t j = enrolment.periods.size(); j-- > 0;) {
    const auto [from, rate] = enrolment.periods[j];
    sum += rate * std::max(0.0, date - from);
    date = std::min(date, from);
  }
  return sum;
}

// Turns rising expected counts, at the planned speed, into the dates at which they are reached.
inline void to_dates(const Enrolment& enrolment, std::span<double> counts) {
  const std::vector<EnrolmentPeriod>& periods = enrolment.periods;
  double before = 0;
  std::size_t i = 0;
  for (std::size_t j = 0; j < periods.size(); ++j) {
    const auto [from, rate] = periods[j];
    if (rate == 0) continue;
    const double by_end = j + 1 < periods.size() ? before + rate * (periods[j + 1].from - from) : infinity;
    const double gap = 1 / rate;
    for (; i < counts.size() && counts[i] <= by_end * (1 + 1e-12); ++i) counts[i] = from + (counts[i] - before) * gap;
    before = by_end;
  }
}

inline double date_of_arrival(const Enrolment& enrolment, double count) {
  to_dates(enrolment, {&count, 1});
  return count;
}

[[gnu::flatten]] inline void draw_entries(const Enrolment& enrolment, double speed, Rng& rng,
                                          std::span<double> entries) {
  const double slowness = 1 / speed;
  double count = 0;
  for (double& entry : entries) {
    count += enrolment.arrivals == Arrivals::poisson ? rng.exponential() : 1;
    entry = count * slowness;
  }
  to_dates(enrolment, entries);
}

}  // namespace bartbvm::detail
