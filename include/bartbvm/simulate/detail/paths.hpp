// Trials that are run to their last look and kept, so that any thresholds can be tried on them.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/method/cost.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/simulate/detail/look_reader.hpp>
#include <bartbvm/simulate/simulate.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <variant>
#include <vector>

namespace bartbvm::detail {

class Paths {
 public:
  // The doubles in one trial: its true effect, and then each look's values. In calendar time, a look adds the date and
  // the enrolment of a trial that ends there.
  static std::size_t width_for(const Rules& rules, const ParameterSpace& space) {
    return 1 + rules.looks() * (rules.values() + (space.timing ? 2 : 0));
  }

  BARTBVM_SET_UP Paths(const TrialSource& source, const SimulateOptions& options, std::int64_t trials)
      : values_(source.rules.values()),
        width_(width_for(source.rules, source.model.space())),
        first_in_time_(1 + source.rules.looks() * values_) {
    TrialWork work(source.function, options, trials);
    kept_.reserve(static_cast<std::size_t>(trials) * width_);
    const auto produce = [&](std::int64_t first, std::int64_t last, std::span<double> slot) {
      LookReader reader(source);
      double* row = slot.data();
      const LookVisitor keep = [&](std::size_t look, const Fit& fit, const void*) {
        double* const own = row + 1 + look * values_;
        std::copy(reader.values.begin(), reader.values.end(), own);
        if (!std::holds_alternative<Posterior>(fit)) *own = failed;
        if (!reader.cursor.timed()) return true;
        const bool last = look + 1 == source.rules.looks();
        const Moment used = last ? reader.moment : reader.cursor.schedule().after_stop(reader.moment);
        row[first_in_time_ + 2 * look] = used.date;
        row[first_in_time_ + 2 * look + 1] = used.enrolled;
        return true;
      };
      for (std::int64_t trial = first; trial < last; ++trial, row += width_) {
        work.monitor.check_stop();
        reader.run(static_cast<std::uint64_t>(trial), keep);
        *row = reader.judged_effect();
      }
    };
    work.run(0, trials, width_ * TrialWork::block, produce, [&](std::size_t count, std::span<const double> slot) {
      kept_.insert(kept_.end(), slot.data(), slot.data() + count * width_);
    });
  }

  std::size_t trials() const { return kept_.size() / width_; }
  std::size_t weight() const { return kept_.size(); }
  double effect(std::size_t trial) const { return kept_[trial * width_]; }

  // Empty where the fit failed.
  std::span<const double> at(std::size_t trial, std::size_t look) const {
    const double* const own = &kept_[trial * width_ + 1 + look * values_];
    return {own, *own == failed ? 0 : values_};
  }

  // What the time and the enrolment cost, of a trial that ends at this look.
  double calendar_cost(std::size_t trial, std::size_t look, const Costs& costs) const {
    if (first_in_time_ == width_) return 0;
    const double* const own = &kept_[trial * width_ + first_in_time_ + 2 * look];
    return method::cost(costs, {.time = own[0], .enrolled = own[1]});
  }

  struct Ending {
    Decision decision = Decision::none;
    std::size_t look = 0;
  };

  // For rules with the looks and margins that the paths were made for.
  Ending ending(std::size_t trial, const Rules& rules) const {
    for (std::size_t k = 0; k < rules.looks(); ++k) {
      const std::span<const double> values = at(trial, k);
      const Decision decision = values.empty() ? Decision::none : rules.decide(k, values);
      if (decision != Decision::none) return {decision, k};
    }
    return {Decision::none, rules.looks() - 1};
  }

 private:
  static constexpr double failed = std::numeric_limits<double>::max();

  std::size_t values_;
  std::size_t width_;
  std::size_t first_in_time_;
  std::vector<double> kept_;
};

}  // namespace bartbvm::detail
