// The body of policy.hpp: one trial, driven by a user's steps.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/simulate/detail/trial_runner.hpp>
#include <bartbvm/simulate/policy.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace bartbvm::detail {

class PolicyTrial {
 public:
  PolicyTrial(const OwnPolicy& policy, TrialRunner& runner)
      : policy_(&policy), runner_(&runner), cursor_(&runner.reader.cursor) {}

  void run() {
    LookReader& reader = runner_->reader;
    Fit fit;
    Step step = policy_->next(looks_);
    for (; !step.end; step = policy_->next(looks_)) {
      const std::size_t look = looks_.size();
      if (std::ssize(looks_) == policy_->most_looks)
        refuse(function,
               "the policy must end a trial after most_looks() = " + text(look) + " looks, and asked for another");
      const Moment moment = reader.moment = cursor_->timed() ? moment_in_time(step) : plain_moment(step);
      const int size = static_cast<int>(cursor_->timed() ? cursor_->schedule().size_at(moment) : moment.outcomes);
      size_ = std::min(size_, size);
      date_ = std::min(date_, moment.date);
      cursor_->reach(moment);
      fit = reader.read(look, std::max(size, 1));
      runner_->count_look(look, size);
      runner_->count_fit(look, size, fit);
      LookSeen& seen = looks_.emplace_back(LookSeen{.size = size, .cut_short = moment.cut_short});
      if (cursor_->timed())
        seen.calendar = {moment.date, static_cast<int>(moment.enrolled), static_cast<int>(moment.events)};
      if (const auto* posterior = std::get_if<Posterior>(&fit)) {
        seen.posterior = *posterior;
        seen.z = runner_->plan.rules.success[0].level(reader.values);
      }
    }
    if (looks_.empty() || step.size || step.date || step.patients)
      refuse(function, "a Step that ends the trial must come after a look, and have no size, date or patients");
    runner_->end(looks_.size() - 1, looks_.back().size, fit, *step.end, reader.moment);
    if (runner_->is_first_trial() && !cursor_->timed())
      check_accrue_adds(function, runner_->plan.model, reader.point, mapped(looks_, &LookSeen::size));
  }

 private:
  static constexpr std::string_view function = "simulate";

  int checked_size(int size) {
    if (size <= size_)
      reject(function, "the policy's size", size, "must be above " + text(size_) + ": sizes must increase");
    check_look_in_time(function, runner_->plan.model.space(), "the policy's size", size);
    return size_ = size;
  }

  Moment plain_moment(const Step& step) {
    if (!step.size || step.date || step.patients)
      refuse(function, "a Step must have a size or an end, and no date or patients, for a model with no calendar");
    return cursor_->at_size(checked_size(*step.size), false);
  }

  void close_at(int patients) {
    const int enrolled = looks_.empty() ? 0 : looks_.back().calendar.enrolled;
    check_count(function, "the policy's patients", patients, std::max(enrolled, 1), runner_->plan.patients);
    if (patients > enrolled && enrolled == cursor_->schedule().patients)
      reject(function, "the policy's patients", patients,
             "must not reopen enrolment, which closed at " + text(enrolled));
    cursor_->close_at(patients);
  }

  // A look that is already due is held at once.
  Moment moment_in_time(const Step& step) {
    if (!step.size && !step.date) refuse(function, "a Step must have a size, a date or an end");
    if (step.patients) close_at(*step.patients);
    const Schedule schedule = cursor_->schedule();
    const LookDates& dates = schedule.calendar().dates;
    if (!step.last && (dates.earliest_last > 0 || dates.least_follow_up > 0)) {
      refuse(function,
             "a Step to a look must set `last` to true or false, since the model has dates.earliest_last or "
             "dates.least_follow_up, which only a last look waits for");
    }
    const bool last = step.last.value_or(false);
    std::optional<Moment> moment;
    if (step.size) moment = schedule.at_size(checked_size(*step.size), last);
    if (step.date) {
      if (!(*step.date > date_ && *step.date < 2e9))
        reject(function, "the policy's date", *step.date, "must be after " + text(date_) + " and below 2e9");
      date_ = *step.date;
      check_date_of_look(function, *schedule.timing, "the policy's date", date_);
      if (!moment || moment->cut_short || date_ < moment->date) {
        moment = schedule.held_from(date_, last);
        moment->cut_short = date_ > dates.latest;
      }
    }
    if (looks_.empty() || moment->date >= looks_.back().calendar.date) return *moment;
    Moment now = schedule.at_date(looks_.back().calendar.date);
    now.cut_short = moment->cut_short;
    return now;
  }

  const OwnPolicy* policy_;
  TrialRunner* runner_;
  Cursor* cursor_;
  std::vector<LookSeen> looks_;
  int size_ = 0;  // the latest asked for, or that reached if it is less
  double date_ = 0;
};

BARTBVM_INLINE Simulation simulate_policy(const TrialModel& model, const OwnPolicy& policy, const DesignPrior& prior,
                                          const SimulateOptions& options, std::vector<AnyOutput> outputs) {
  constexpr std::string_view function = "simulate";
  check_count(function, "most_looks()", policy.most_looks, 1, most_looks);
  const auto [lower, upper] = policy.hypothesis;
  if (!(lower < upper) || (std::isinf(lower) && std::isinf(upper))) {
    refuse(function, "hypothesis() = (" + text(lower) + ", " + text(upper) +
                         ") must have lower < upper, and at least one finite end");
  }
  const Timing* const timing = model.model.space().timing.get();
  if (timing != nullptr && timing->calendar.patients == 0)
    refuse(function, "with_follow_up must be given `patients`, the most to enrol, since a Policy has no last size");
  if (timing != nullptr && timing->last_analysis)
    refuse(function, "last_analysis needs a Design. A Policy holds its own, by a Step that closes enrolment");

  const bool inside = std::isfinite(lower) && std::isfinite(upper);
  const Design hypothesis{.sizes = tabulated(policy.most_looks, [](int k) { return k + 1; }),
                          .success = Thresholds(static_cast<std::size_t>(policy.most_looks), 1.0),
                          .margin = std::isfinite(lower) ? lower : upper,
                          .direction = inside                 ? Direction::inside
                                       : std::isfinite(lower) ? Direction::above
                                                              : Direction::below,
                          .upper_margin = inside ? upper : 0};
  return run_simulation({function,
                         model,
                         hypothesis,
                         prior,
                         options,
                         std::move(outputs),
                         SimulationUse::user,
                         {[&](TrialRunner& runner) { PolicyTrial(policy, runner).run(); },
                          timing != nullptr ? timing->calendar.patients : 0}});
}

}  // namespace bartbvm::detail
