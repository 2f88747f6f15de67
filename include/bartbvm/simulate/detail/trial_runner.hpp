// Whole trials, one at a time, added into sums. A design drives them, or else a policy does.
#pragma once

#include <bartbvm/analysis/detail/z_value.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/simulate/detail/trial_plan.hpp>
#include <bartbvm/simulate/outputs.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <variant>
#include <vector>

namespace bartbvm::detail {

// For one thread.
class TrialRunner {
 public:
  const TrialPlan& plan;
  LookReader reader;

  TrialRunner(const TrialPlan& its_plan, std::span<double> sums) : plan(its_plan), reader(its_plan), sums_(sums) {}

  // `outputs` has room for the plan's, or is null if they are not wanted.
  void run(std::uint64_t trial, ExampleTrial* example = nullptr, double* outputs = nullptr) {
    trial_ = trial;
    example_ = example;
    outputs_ = outputs;
    if (example != nullptr) example->looks.clear();
    plan.policy.drive ? reader.run_by(trial, [this] { plan.policy.drive(*this); }) : run_design();
    if (example == nullptr) return;
    example->point = reader.point;
    example->effect = reader.effect;
  }

  // The rest of the public members are the steps that a driver takes, each about the reader's latest moment.

  bool is_first_trial() const { return trial_ == 0; }
  bool keeps_looks() const { return example_ != nullptr; }
  void count(std::size_t place) { ++sums_[place]; }

  void count_look(std::size_t look, int size) {
    add_moment(&sums_[plan.dates(look)], reader.moment.date);
    add_moment(&sums_[plan.sizes(look)], size);
  }

  // A look that is not `held` has not failed.
  void count_fit(std::size_t look, int size, const Fit& fit, bool held = true) {
    if (held && !std::holds_alternative<Posterior>(fit)) count(plan.failures(look));
    if (example_ != nullptr) note(size, fit);
  }

  // `used` is the moment up to which the trial's time and patients are counted.
  void end(std::size_t look, int size, const Fit& fit, Decision decision, const Moment& used) {
    const TallyLayout& layout = plan.layout;
    const auto* posterior = std::get_if<Posterior>(&fit);
    const double effect = reader.judged_effect();
    const std::size_t ending =
        posterior != nullptr || decision != Decision::none ? layout.ending(decision, look) : layout.failed();
    count(layout.first(holds(plan.rules.hypothesis, effect)) + ending);
    if (layout.losing) {
      const double loss = checked_loss(plan.function, plan.loss, effect, decision, look);
      sums_[layout.loss()] += loss;
      sums_[plan.index(TrialSum::squared_loss)] += loss * loss;
    }
    if (plan.follows_ends()) {
      double* sums = &sums_[plan.at_end(ending)];
      for (const double value : {used.date, used.enrolled, used.events, 1.0 * size, static_cast<double>(look + 1)})
        add_moment(std::exchange(sums, sums + moment_sums), value);
      if (used.cut_short) count(plan.index(TrialSum::cut_short));
    }
    if (posterior != nullptr && plan.estimates)
      EstimateSums::add(plan.function, *posterior, reader.effect, plan.widths, &sums_[plan.estimate()]);
    if (example_ != nullptr) example_->looks.back().decision = decision;
    if (outputs_ != nullptr) give_outputs({reader.point, reader.effect, static_cast<int>(look), size, decision});
  }

 private:
  struct Stop {
    std::size_t look = 0;
    Decision decision = Decision::none;
  };

  // After a non-binding futility stop the trial goes on, to see if it would have succeeded.
  void run_design() {
    const Rules& rules = plan.rules;
    std::optional<Stop> stop;
    const auto visit = [&](std::size_t look, const Fit& fit, const void*) {
      const bool last = look + 1 == rules.looks();
      const Decision decision =
          std::holds_alternative<Posterior>(fit) ? rules.decide(look, reader.values) : Decision::none;
      if (!stop) {
        count_fit(look, rules.sizes[look], fit, last || !reader.moment.cut_short);
        if (decision != Decision::none || last) {
          stop = {look, decision};
          end(look, rules.sizes[look], fit, decision,
              last || !plan.timed() ? reader.moment : reader.cursor.schedule().after_stop(reader.moment));
        }
      }
      if (decision == Decision::success) count(plan.layout.ignoring_futility());
      return decision == Decision::none || (decision == Decision::futility && plan.layout.ignoring);
    };
    reader.run(trial_, std::cref(visit));
    if (!plan.timed()) return;
    for (std::size_t k = 0; k < rules.looks(); ++k)
      add_moment(&sums_[plan.dates(k)], reader.cursor.at_size(rules.sizes[k], k + 1 == rules.looks()).date);
    if (plan.model.space().timing->last_analysis && stop && stop->look + 1 < rules.looks()) hold_last_analysis(*stop);
  }

  // The trial is drawn again, since one that has gone on past a non-binding stop may have too many outcomes by now.
  void hold_last_analysis(const Stop& stop) {
    const Rules& rules = plan.rules;
    reader.run_by(trial_, [&] {
      Moment moment;
      for (std::size_t k = 0; k <= stop.look; ++k)
        reader.cursor.reach(moment = reader.cursor.at_size(rules.sizes[k], false));
      reader.cursor.reach(reader.cursor.schedule().after_stop(moment));
      const std::size_t last = rules.looks() - 1;
      const bool succeeds = std::holds_alternative<Posterior>(reader.read(last, moment.enrolled)) &&
                            rules.decide(last, reader.values) == Decision::success;
      if (succeeds != (stop.decision == Decision::success))
        count(plan.index(succeeds ? TrialSum::reversed_futility : TrialSum::reversed_success));
    });
  }

  void give_outputs(const TrialEnd& ending) {
    for (const auto& [name, value] : plan.outputs) {
      *outputs_ = value(reader.cursor.data(), ending);
      if (!std::isfinite(*outputs_)) {
        reject(plan.function, "the output " + text(name), *outputs_,
               "must be finite (at size " + text(ending.size) + ", " + plan.model.space().describe(ending.truth) + ")");
      }
      ++outputs_;
    }
  }

  void note(int size, const Fit& fit) {
    ExampleLook& noted = example_->looks.emplace_back(ExampleLook{.size = size});
    if (plan.timed()) {
      const Moment& moment = reader.moment;
      noted.calendar = {moment.date, static_cast<int>(moment.enrolled), static_cast<int>(moment.events)};
    }
    if (const auto* failure = std::get_if<FitFailure>(&fit)) {
      noted.failure = failure->reason;
      return;
    }
    noted.mean = std::get<Posterior>(fit).mean;
    noted.sd = std::get<Posterior>(fit).sd;
    const Condition& own = plan.rules.success[0];
    const std::vector<double>& values = reader.values;
    noted.probability = normal_cdf(own.direction == Direction::below ? -values[own.margin] : values[own.margin]);
    if (own.direction == Direction::inside) noted.probability -= normal_cdf(values[own.upper_margin]);
  }

  std::span<double> sums_;
  std::uint64_t trial_ = 0;
  ExampleTrial* example_ = nullptr;
  double* outputs_ = nullptr;
};

}  // namespace bartbvm::detail
