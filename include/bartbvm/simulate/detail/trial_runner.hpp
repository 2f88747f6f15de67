// Whole trials, one at a time, added into sums.
#pragma once

#include <bartbvm/analysis/detail/z_value.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/tally.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/simulate/detail/look_reader.hpp>
#include <bartbvm/simulate/detail/simulation_job.hpp>
#include <bartbvm/simulate/outputs.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <variant>
#include <vector>

namespace bartbvm::detail {

// A simulation's sums are a tally of counts, then these, then each look's failed fits.
enum class TrialSum : std::size_t { squared_loss, error, squared_error, fourth_error, covered, count };

struct TrialPlan : TrialSource {
  const Loss& loss;
  const std::vector<AnyOutput>& outputs;
  TallyLayout layout;
  bool estimates;  // whether to follow the estimate at stopping, whose coverage can cost more than the trial

  std::size_t index(TrialSum sum) const { return layout.size() + static_cast<std::size_t>(sum); }
  std::size_t failures(std::size_t look) const { return index(TrialSum::count) + look; }
  std::size_t width() const { return failures(layout.looks); }
};

// For one thread.
class TrialRunner {
 public:
  TrialRunner(const TrialPlan& plan, std::span<double> sums) : plan_(plan), sums_(sums), reader_(plan) {}

  // `outputs` has room for the plan's, or is null if they are not wanted.
  void run(std::uint64_t trial, ExampleTrial* example = nullptr, double* outputs = nullptr) {
    ended_ = false;
    example_ = example;
    outputs_ = outputs;
    if (example != nullptr) example->looks.clear();
    reader_.run(trial, [this](std::size_t look, const Fit& fit, const void* data) { return visit(look, fit, data); });
    if (example == nullptr) return;
    example->point = reader_.point;
    example->effect = reader_.effect;
  }

 private:
  // Returns whether to go on. After a non-binding futility stop it does, to see if the trial would have succeeded.
  bool visit(std::size_t look, const Fit& fit, const void* data) {
    const Rules& rules = plan_.rules;
    const auto* posterior = std::get_if<Posterior>(&fit);
    const Decision decision = posterior != nullptr ? rules.decide(look, reader_.values) : Decision::none;
    if (!ended_) {
      if (example_ != nullptr) note(look, fit, decision);
      if (posterior == nullptr) ++sums_[plan_.failures(look)];
      ended_ = decision != Decision::none || look + 1 == rules.looks();
      if (ended_) end(look, posterior, decision);
      if (ended_ && outputs_ != nullptr) give_outputs(look, decision, data);
    }
    if (decision == Decision::success) ++sums_[plan_.layout.ignoring_futility()];
    return decision == Decision::none || (decision == Decision::futility && plan_.layout.ignoring);
  }

  void end(std::size_t look, const Posterior* posterior, Decision decision) {
    const TallyLayout& layout = plan_.layout;
    const double effect = reader_.judged_effect();
    ++sums_[layout.first(holds(plan_.rules.hypothesis, effect)) +
            (posterior != nullptr ? layout.ending(decision, look) : layout.failed())];
    if (layout.losing) {
      const double loss = checked_loss(plan_.function, plan_.loss, effect, decision, look);
      sums_[layout.loss()] += loss;
      sums_[plan_.index(TrialSum::squared_loss)] += loss * loss;
    }
    if (posterior == nullptr || !plan_.estimates) return;
    const double error = posterior->mean - reader_.effect;
    sums_[plan_.index(TrialSum::error)] += error;
    sums_[plan_.index(TrialSum::squared_error)] += error * error;
    sums_[plan_.index(TrialSum::fourth_error)] += error * error * error * error;
    constexpr double z_975 = 1.959963984540054;
    if (std::abs(z_value(plan_.function, *posterior, reader_.effect)) <= z_975) ++sums_[plan_.index(TrialSum::covered)];
  }

  void give_outputs(std::size_t look, Decision decision, const void* data) {
    const TrialEnd ending{reader_.point, reader_.effect, static_cast<int>(look), plan_.rules.sizes[look], decision};
    for (const auto& [name, value] : plan_.outputs) {
      *outputs_ = value(data, ending);
      if (!std::isfinite(*outputs_)) {
        reject(
            plan_.function, "the output " + text(name), *outputs_,
            "must be finite (at size " + text(ending.size) + ", " + plan_.model.space().describe(ending.truth) + ")");
      }
      ++outputs_;
    }
  }

  void note(std::size_t look, const Fit& fit, Decision decision) {
    ExampleLook& noted =
        example_->looks.emplace_back(ExampleLook{.size = plan_.rules.sizes[look], .decision = decision});
    if (const auto* failure = std::get_if<FitFailure>(&fit)) {
      noted.failure = failure->reason;
      return;
    }
    noted.mean = std::get<Posterior>(fit).mean;
    noted.sd = std::get<Posterior>(fit).sd;
    const Condition& own = plan_.rules.success[0];
    const std::vector<double>& values = reader_.values;
    noted.probability = normal_cdf(own.direction == Direction::below ? -values[own.margin] : values[own.margin]);
    if (own.direction == Direction::inside) noted.probability -= normal_cdf(values[own.upper_margin]);
  }

  const TrialPlan& plan_;
  std::span<double> sums_;
  LookReader reader_;
  bool ended_ = false;
  ExampleTrial* example_ = nullptr;
  double* outputs_ = nullptr;
};

}  // namespace bartbvm::detail
