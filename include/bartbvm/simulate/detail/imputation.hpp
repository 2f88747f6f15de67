// The rest of a trial of times to an event, imputed from a look.
//
// Each arm's hazard is constant between the cuts, and dropout is exponential. Each of those rates has a gamma prior
// worth half an event, at the rate pooled over the trial so far, so the prior does not depend on the unit of time.
#pragma once

#include <bartbvm/analysis/detail/cursor.hpp>
#include <bartbvm/calendar/detail/arrivals.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/models/detail/arm_sizes.hpp>
#include <bartbvm/models/survival_data.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// Refers to its cursor, which must stay at the look, and to the cuts.
class Imputer {
 public:
  // A closed trial ends `wait` after its last entry.
  Imputer(std::string_view function, Cursor& cursor, const Moment& now, const std::vector<double>& cuts, double wait)
      : cursor_(&cursor), cuts_(&cuts), date_(now.date), wait_(wait), rates_(2 * (cuts.size() + 1) + 1) {
    // A model may censor at the last assessment, so a patient is lost only if waiting would show no more of them.
    const auto patients = [&] { return &static_cast<const models::SurvivalData*>(cursor.data())->patients; };
    cursor.foresee(now, 2 * (date_ + wait));
    const std::vector<models::SurvivalTime> later = *patients();
    cursor.reach(now);
    seen_ = patients();
    if (static_cast<double>(seen_->size()) != now.enrolled || later.size() != seen_->size())
      refuse(function, "observe must add one time for each patient, for Goldilocks to impute the rest");
    const Schedule schedule = cursor.schedule();
    Rate pooled{0.5, 0};
    for (std::size_t i = 0; i < seen_->size(); ++i) {
      const auto [time, event, arm] = (*seen_)[i];
      check_count(function, "a patient's arm", arm, 0, 1);
      const double followed = std::min(date_ - schedule.entries.kept[i], schedule.calendar().follow_up);
      const bool lost = !event && time < followed && later[i].time == time && !later[i].event;
      if (!event && !lost) at_risk_.push_back(i);
      for (std::size_t j = 0; j <= cuts.size() && time >= start_of(j); ++j) {
        Rate& rate = rates_[2 * j + static_cast<std::size_t>(arm)];
        rate.exposure += std::min(time, end_of(j)) - start_of(j);
        rate.events += event && time < end_of(j) ? 1 : 0;
      }
      rates_.back().events += lost ? 1 : 0;
      pooled = {pooled.events + (event ? 1 : 0), pooled.exposure + time};
    }
    rates_.back().exposure = pooled.exposure;
    for (Rate& rate : rates_)
      rate = {rate.events + 0.5, std::max(rate.exposure + 0.5 * pooled.exposure / pooled.events, 1e-300)};
  }

  // Those to come are taken to arrive evenly, at the planned rates, or at the speed seen so far if that is uncertain.
  void aim_at(int patients) {
    const Schedule schedule = cursor_->schedule();
    const Enrolment& enrolment = schedule.calendar().enrolment;
    const std::size_t known = seen_->size();
    const double planned = arrivals_by(enrolment, date_);
    const double slowness = enrolment.uncertain_speed ? planned / static_cast<double>(known) : 1;
    follow_ups_.assign(schedule.entries.kept.data(), schedule.entries.kept.data() + known);
    for (int i = 1; std::ssize(follow_ups_) < patients; ++i) follow_ups_.push_back(planned + i * slowness);
    to_dates(enrolment, std::span(follow_ups_).subspan(known));
    const double end = follow_ups_.back() + wait_;
    for (double& entry : follow_ups_) entry = std::min(just_after(end) - entry, schedule.calendar().follow_up);
  }

  // The analysis of one imputed trial.
  Fit next(Rng& rng) {
    hazards_.clear();
    for (const auto [events, exposure] : rates_) hazards_.push_back(rng.gamma(events) / exposure);
    std::vector<models::SurvivalTime>& patients = whole_.patients = *seen_;
    std::array<int, 2> arms{};
    for (const models::SurvivalTime& patient : patients) ++arms[static_cast<std::size_t>(patient.arm)];
    for (const std::size_t i : at_risk_) carry_on(patients[i], follow_ups_[i], rng);
    while (patients.size() < follow_ups_.size()) {
      const int arm = rng.uniform() < treated_next(cursor_->schedule().calendar().allocation, arms) ? 1 : 0;
      ++arms[static_cast<std::size_t>(arm)];
      patients.push_back({.arm = arm});
      carry_on(patients.back(), follow_ups_[patients.size() - 1], rng);
    }
    return cursor_->analyse(&whole_, rng);
  }

 private:
  struct Rate {
    double events = 0;
    double exposure = 0;
  };

  double start_of(std::size_t period) const { return period == 0 ? 0 : (*cuts_)[period - 1]; }
  double end_of(std::size_t period) const { return period < cuts_->size() ? (*cuts_)[period] : infinity; }

  void carry_on(models::SurvivalTime& patient, double follow_up, Rng& rng) const {
    if (patient.time >= follow_up) return;
    const double censored = std::min(follow_up, patient.time + rng.exponential() / hazards_.back());
    double left = rng.exponential();
    double time = patient.time;
    for (std::size_t j = 0; j <= cuts_->size(); ++j) {
      if (time >= end_of(j)) continue;
      const double hazard = hazards_[2 * j + static_cast<std::size_t>(patient.arm)];
      const double from = std::exchange(time, std::min(time + left / hazard, end_of(j)));
      if (time < end_of(j)) break;
      left -= hazard * (time - from);
    }
    patient.event = time <= censored;
    patient.time = std::min(time, censored);
  }

  const Cursor* cursor_;
  const std::vector<models::SurvivalTime>* seen_ = nullptr;
  const std::vector<double>* cuts_;
  double date_;
  double wait_;
  std::vector<Rate> rates_;  // each period's two arms, and last the dropout
  std::vector<std::size_t> at_risk_;
  std::vector<double> follow_ups_;  // of each patient, at the analysis
  std::vector<double> hazards_;
  models::SurvivalData whole_;
};

}  // namespace bartbvm::detail
