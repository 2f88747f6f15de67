// The bodies of patients_needed.hpp.
//
// An event that comes t after entry is seen by the date T in every patient who enters by T − t. Of n patients, that is
// min(n, Λ(T − t)), where Λ counts the expected arrivals. So one sample of events serves every n.
#pragma once

#include <bartbvm/analysis/detail/cursor.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/prior/detail/prior_sample.hpp>
#include <bartbvm/simulate/detail/model_faults.hpp>
#include <bartbvm/simulate/patients_needed.hpp>

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <ostream>
#include <string_view>
#include <vector>

namespace bartbvm {

namespace detail {

BARTBVM_INLINE PatientsNeeded find_patients(const ParameterSpace& space, const DesignPrior& prior,
                                            const PatientsNeededOptions& options) {
  constexpr std::string_view function = "patients_needed";
  check_positive(function, "events", options.events);
  check_positive(function, "duration", options.duration);
  check_threads(function, options.threads);
  const Timing& timing = *space.timing;
  if (!timing.by_patient) refuse(function, "the model must have events, and one from with_follow_up has none");
  const Calendar& calendar = timing.calendar;
  if (options.duration > calendar.dates.latest)
    reject(function, "duration", options.duration, "must not be after dates.latest = " + text(calendar.dates.latest));

  // Each draw holds whole blocks of the allocation. Its events are counted by the whole part of their Λ.
  constexpr std::size_t draws = 2048;
  constexpr std::size_t parts = 8;
  const int block = calendar.allocation.treated + calendar.allocation.control;
  const int each = block * ((2047 + block) / block);
  const PriorSample sample = sample_of(PriorPoints(function, prior, space, options.effect), draws, options.seed, 1);
  struct Cell {
    double events = 0;
    double arrivals = 0;
  };
  std::vector<std::vector<Cell>> cells(parts);
  parallel_for(parts, options.threads, [&](std::size_t part) {
    Cursor cursor(timing.model->trial_data(), &timing);
    for (std::size_t i = part; i < draws; i += parts) {
      const std::vector<double> point =
          values_in_row(sample.points, static_cast<Eigen::Index>(i) % sample.points.rows());
      Rng rng(seed_for(Purpose::calendars, options.seed), i);
      try {
        cursor.begin(point, rng, each);
      } catch (const ImpossibleDraw& error) {
        explain_draw(function, error, "the design prior's point", space, point);
      }
      for (const PatientEvent& event : cursor.patient_events()) {
        if (event.follow_up > std::min(options.duration, calendar.follow_up)) continue;
        const double arrivals = std::min<double>(
            most_patients, timing.speed(point) * arrivals_by(calendar.enrolment, options.duration - event.follow_up));
        const auto whole = static_cast<std::size_t>(arrivals);
        if (whole >= cells[part].size()) cells[part].resize(whole + 1);
        cells[part][whole] = {cells[part][whole].events + 1, cells[part][whole].arrivals + arrivals};
      }
    }
  });

  const auto events_of = [&](std::size_t patients) {
    double sum = 0;
    for (const std::vector<Cell>& own : cells) {
      for (std::size_t whole = 0; whole < own.size(); ++whole)
        sum += whole < patients ? own[whole].arrivals : own[whole].events * static_cast<double>(patients);
    }
    return sum / (static_cast<double>(draws) * each);
  };
  std::size_t enough = most_patients;
  if (const double most = events_of(enough); most < options.events) {
    reject(function, "events", options.events,
           "cannot be expected by duration = " + text(options.duration) +
               ": if enrolment never closed, these rates would give " + fixed(most, 1));
  }
  for (std::size_t too_few = 0; too_few + 1 < enough;) {
    const std::size_t middle = std::midpoint(too_few, enough);
    (events_of(middle) >= options.events ? enough : too_few) = middle;
  }
  return {static_cast<int>(enough), events_of(enough),
          date_of_arrival(calendar.enrolment, static_cast<double>(enough))};
}

}  // namespace detail

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const PatientsNeeded& result) {
  return out << detail::text(result.patients) << " patients, enrolled by " << detail::significant(result.enrolment_ends)
             << ", are expected to have " << detail::fixed(result.events, 1) << " events\n";
}

}  // namespace bartbvm
