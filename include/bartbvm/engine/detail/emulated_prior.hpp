// An emulator behind the seam.
#pragma once

#include <bartbvm/analysis/detail/mcmc_run.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/table_mark.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/diagnostics/detail/diagnosis.hpp>
#include <bartbvm/diagnostics/detail/emulator_warnings.hpp>
#include <bartbvm/emulator/detail/integration_points.hpp>
#include <bartbvm/emulator/detail/quadrature.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/engine/detail/calendar_sample.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/evaluate.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/prior/detail/prior_sample.hpp>

#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

class EmulatorEngine final : public Engine {
 public:
  explicit EmulatorEngine(const Emulator& emulator) : Engine(EngineKind::emulator), emulator_(emulator) {}

  const ParameterSpace& space() const override { return state_of(emulator_).space; }
  const std::string& analysis() const override { return emulator_.table().analysis; }
  const Emulator* emulator() const override { return &emulator_; }

  std::optional<TrialModel> trial_model() const override {
    const std::optional<AnyModel>& model = state_of(emulator_).simulator;
    return model ? std::optional(TrialModel{*model}) : std::nullopt;
  }

  PreparedPrior prepare(std::string_view function, const DesignPrior& prior, const Preparation& how) const override;

 private:
  Emulator emulator_;
};

class EmulatedPrior final : public PreparedState {
 public:
  const IntegrationPoints prior;
  const Calendars calendars{engine().space(), prior};

  EmulatedPrior(const Engine& engine, PriorSample sample, int threads)
      : PreparedState(engine),
        prior(*engine.emulator(), std::move(sample), threads),
        training_(describe_training(prior.emulator.table())),
        table_mark_(mark_of(prior.emulator.table())),
        scenario_(prior.scenario->words()) {}

  const PriorSample& sample() const override { return prior; }

  std::vector<double> unrounded_effects(std::span<const double> margins) const override {
    return prior.unrounded_effects(margins);
  }

  std::optional<PreparedPrior> at_effect(std::string_view function, double effect, int threads) const override;
  Evaluation evaluate(std::string_view function, const Design& design, const EvaluateOptions& options) const override;
  double assurance(std::string_view function, const Design& design, double target, const Loss& loss) const override;
  std::unique_ptr<Gauge> gauge(std::string_view function, const Rules& rules, double level) const override;
  EffectBounds bounds(std::string_view function, const Design& design) const override;

  Evaluation evaluate_null(std::string_view function, const Design& design,
                           const EvaluateOptions& options) const override {
    return evaluate(function, design, options);
  }

  std::optional<PreparedPrior> sketch(std::string_view /*function*/, const Design& /*design*/) const override {
    return std::nullopt;
  }

  // A quadrature takes milliseconds to build and depends on its key alone, so the latest are kept.
  std::shared_ptr<const Quadrature> quadrature(std::string_view function, const Rules& rules, bool for_loss) const {
    if (rules.predicts()) refuse_prediction(function);
    check_looks_in_time(function, engine().space(), rules.sizes);
    const QuadratureKey key(rules, prior.emulator.table(), for_loss);
    {
      const std::scoped_lock lock(mutex_);
      for (const auto& kept : kept_) {
        if (kept->key == key) return kept;
      }
    }
    auto built = std::make_shared<const Quadrature>(prior, key);
    const std::scoped_lock lock(mutex_);
    if (kept_.size() == 12) kept_.erase(kept_.begin());
    return kept_.emplace_back(std::move(built));
  }

  // Worked out on first use, since a solver's inner steps need none.
  const Diagnosis& diagnosis() const {
    const std::scoped_lock lock(mutex_);
    if (!diagnosis_) diagnosis_ = diagnose(prior);
    return *diagnosis_;
  }

 private:
  std::string training_;
  TableMark table_mark_;
  std::string scenario_;
  mutable std::mutex mutex_;
  mutable std::optional<Diagnosis> diagnosis_;
  mutable std::vector<std::shared_ptr<const Quadrature>> kept_;
};

// For a prior that an emulator prepared.
inline const EmulatedPrior& emulated(const PreparedPrior& prepared) {
  return static_cast<const EmulatedPrior&>(state_of(prepared));
}

}  // namespace bartbvm::detail
