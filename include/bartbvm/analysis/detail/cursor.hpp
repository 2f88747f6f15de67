// A trial as a cursor: it enrols, waits and analyses, and whatever drives it says when.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/analysis/detail/trial_data.hpp>
#include <bartbvm/calendar/detail/arrivals.hpp>
#include <bartbvm/calendar/detail/schedule.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/spread_sort.hpp>

#include <algorithm>
#include <cstddef>
#include <limits>
#include <memory>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// For one thread, and for one trial after another. It refers to its model, and to what `begin` was given.
class Cursor {
 public:
  // With no timing, a trial has no dates, and a size is so many patients with their outcomes.
  Cursor(std::unique_ptr<TrialData> data, const Timing* timing) : data_(std::move(data)), timing_(timing) {}

  bool timed() const { return timing_ != nullptr; }
  const TrialDates& dates() const { return dates_; }
  Schedule schedule() const { return {*timing_, dates_, patients_}; }
  const std::vector<PatientEvent>& patient_events() const { return events_; }

  // Starts a trial that enrols up to so many. Entries and arms come from a stream of their own, so a delay to a
  // model's outcome leaves its data as they were.
  void begin(Point truth, Rng& rng, int patients) {
    if (!timed()) return data_->begin(truth, rng, {}, events_);
    const Timing& timing = *timing_;
    check_positive<ImpossibleDraw>("Enrolment", "enrolment_speed", timing.speed(truth));
    Rng own(Rng{rng}());
    dates_.entries.kept.resize(static_cast<std::size_t>(patients));
    if (timing.by_patient) draw_arms(timing.calendar.allocation, own);
    draw_entries(timing.calendar.enrolment, timing.speed(truth), own, dates_.entries.kept);
    events_.clear();
    data_->begin(timing.own(truth), rng, arms_, events_);
    close_at(patients);
  }

  // No more than so many enrol.
  void close_at(double patients) {
    patients_ = patients;
    const double longest = std::min(timing_->calendar.follow_up, std::numeric_limits<double>::max());
    const auto enrolled = static_cast<std::size_t>(patients);
    std::vector<double>& dates = dates_.events.kept;
    dates.resize(events_.size());
    std::size_t count = 0;
    for (const auto& [patient, follow_up] : events_) {
      dates[count] = dates_.entries.kept[patient] + follow_up;
      count += patient < enrolled && follow_up <= longest ? 1 : 0;
    }
    dates.resize(count);
    // Late events thin out as a trial's patients do, and this draws their long tail in.
    const double scale = dates_.entries.kept.back() + (count > 0 ? dates[count / 2] : 0);
    sort_(dates, [scale](double date) { return -scale / (scale + date); });
  }

  Moment at_size(int size, bool last) const {
    return timed() ? schedule().at_size(size, last) : Moment{.enrolled = 1.0 * size, .outcomes = 1.0 * size};
  }

  // Moments must come in order of their dates.
  void reach(const Moment& moment) {
    data_->reach(moment, dates_.entries.kept, timed() ? timing_->calendar.follow_up : 0);
  }

  // The data that those enrolled would give, were they all followed until a later date. `reach` takes the data back.
  void foresee(Moment moment, double date) {
    moment.date = date;
    data_->reach(moment, dates_.entries.kept, std::numeric_limits<double>::infinity());
  }

  // The model's Data, at the latest moment reached.
  const void* data() const { return data_->data(); }
  Fit analyse(Rng& rng) const { return data_->analyse(data(), rng); }
  Fit analyse(const void* other_data, Rng& rng) const { return data_->analyse(other_data, rng); }

 private:
  void draw_arms(const models::Allocation& allocation, Rng& rng) {
    arms_.resize(dates_.entries.kept.size());
    const bool blocked = allocation.randomisation == models::Randomisation::blocked;
    int places = 0;
    int treated = 0;
    for (char& arm : arms_) {
      if (places == 0 || !blocked) {
        places = allocation.treated + allocation.control;
        treated = allocation.treated;
      }
      arm = rng.uniform() * places-- < treated ? 1 : 0;
      treated -= arm;
    }
  }

  std::unique_ptr<TrialData> data_;
  const Timing* timing_;
  TrialDates dates_;
  double patients_ = 0;
  std::vector<char> arms_;
  std::vector<PatientEvent> events_;
  SpreadSort sort_;
};

}  // namespace bartbvm::detail
