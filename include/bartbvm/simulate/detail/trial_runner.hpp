// Whole trials, one at a time, added into sums.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/tally.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/method/lambda.hpp>
#include <bartbvm/prior/detail/effect_rounding.hpp>
#include <bartbvm/prior/detail/prior_points.hpp>
#include <bartbvm/simulate/detail/model_faults.hpp>
#include <bartbvm/simulate/detail/z_value.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <variant>
#include <vector>

namespace bartbvm::detail {

// A simulation's sums are a tally of counts, then these, then each look's failed fits.
enum class TrialSum : std::size_t { squared_loss, error, squared_error, fourth_error, covered, count };

struct TrialPlan {
  std::string_view function;
  const AnyModel& model;
  const Rules& rules;
  const PriorPoints& prior;
  const Loss& loss;
  TallyLayout layout;
  std::uint64_t seed;

  std::size_t index(TrialSum sum) const { return layout.size() + static_cast<std::size_t>(sum); }
  std::size_t failures(std::size_t look) const { return index(TrialSum::count) + look; }
  std::size_t width() const { return failures(layout.looks); }
};

// For one thread.
class TrialRunner {
 public:
  TrialRunner(const TrialPlan& plan, std::span<double> sums)
      : plan_(plan), sums_(sums), point_(plan.model.space().names.size()), z_values_(plan.rules.margins.size()) {}

  // A trial depends on the seed and its number alone.
  void run(std::uint64_t trial, ExampleTrial* example = nullptr) {
    Rng data_rng(seed_for(Purpose::trials, plan_.seed), trial, 0);
    Rng analysis_rng(seed_for(Purpose::trials, plan_.seed), trial, 1);
    effect_ = plan_.prior.draw(data_rng, point_);
    ended_ = false;
    example_ = example;
    if (example != nullptr) *example = {.point = point_, .effect = effect_};
    try {
      plan_.model.run_trial(point_, plan_.rules.sizes, data_rng, analysis_rng,
                            [this](std::size_t look, const Fit& fit) { return visit(look, fit); });
      if (trial == 0 && example == nullptr) check_accrue_adds(plan_.function, plan_.model, point_, plan_.rules.sizes);
    } catch (const ImpossibleDraw& error) {
      explain_draw(plan_.function, error, "the design prior's point", plan_.model.space(), point_);
    }
  }

 private:
  // Returns whether to go on. After a non-binding futility stop it does, to see if the trial would have succeeded.
  bool visit(std::size_t look, const Fit& fit) {
    const Rules& rules = plan_.rules;
    const auto* posterior = std::get_if<Posterior>(&fit);
    Decision decision = Decision::none;
    if (posterior != nullptr) {
      for (std::size_t m = 0; m < z_values_.size(); ++m)
        z_values_[m] = z_value(plan_.function, *posterior, rules.margins[m]);
      decision = rules.decide(look, z_values_);
      lambda_ = method::lambda_of(posterior->sd, rules.sizes[look]);
    }
    if (!ended_) {
      if (example_ != nullptr) note(look, fit, decision);
      if (posterior == nullptr) ++sums_[plan_.failures(look)];
      if (decision != Decision::none || look + 1 == rules.looks()) end(look, posterior, decision);
    }
    if (decision == Decision::success) ++sums_[plan_.layout.ignoring_futility()];
    return decision == Decision::none || (decision == Decision::futility && plan_.layout.ignoring);
  }

  void end(std::size_t look, const Posterior* posterior, Decision decision) {
    const TallyLayout& layout = plan_.layout;
    ended_ = true;
    const double effect = unrounded_effect(plan_.model.space(), point_, effect_, lambda_, plan_.rules.margins);
    ++sums_[layout.first(holds(plan_.rules.hypothesis, effect)) +
            (posterior != nullptr ? layout.ending(decision, look) : layout.failed())];
    if (layout.losing) {
      const double loss = checked_loss(plan_.function, plan_.loss, effect, decision, look);
      sums_[layout.loss()] += loss;
      sums_[plan_.index(TrialSum::squared_loss)] += loss * loss;
    }
    if (posterior == nullptr) return;
    const double error = posterior->mean - effect_;
    sums_[plan_.index(TrialSum::error)] += error;
    sums_[plan_.index(TrialSum::squared_error)] += error * error;
    sums_[plan_.index(TrialSum::fourth_error)] += error * error * error * error;
    constexpr double z_975 = 1.959963984540054;
    if (std::abs(z_value(plan_.function, *posterior, effect_)) <= z_975) ++sums_[plan_.index(TrialSum::covered)];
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
    noted.probability = normal_cdf(own.direction == Direction::below ? -z_values_[own.margin] : z_values_[own.margin]);
    if (own.direction == Direction::inside) noted.probability -= normal_cdf(z_values_[own.upper_margin]);
  }

  const TrialPlan& plan_;
  std::span<double> sums_;
  std::vector<double> point_;
  std::vector<double> z_values_;
  double effect_ = 0;
  double lambda_ = 1;  // from the latest fit that succeeded
  bool ended_ = false;
  ExampleTrial* example_ = nullptr;
};

}  // namespace bartbvm::detail
