// Simulation behind the seam.
#pragma once

#include <bartbvm/analysis/detail/mcmc_run.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/memo.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/evaluate.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/engine/simulator.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/prior/detail/prior_sample.hpp>
#include <bartbvm/simulate/detail/paths.hpp>
#include <bartbvm/simulate/detail/simulation_job.hpp>
#include <bartbvm/simulate/detail/trial_model.hpp>
#include <bartbvm/simulate/simulate.hpp>

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace bartbvm::detail {

inline void check_simulator_options(std::string_view function, const SimulatorOptions& options) {
  if (!(options.precision >= 1e-5 && options.precision <= 0.5))
    reject(function, "precision", options.precision, "must lie in [1e-5, 0.5]");
  if (options.confidence && !(*options.confidence >= 0.5 && *options.confidence <= 0.9999))
    reject(function, "confidence", *options.confidence, "must lie in [0.5, 0.9999]");
  check_threads(function, options.threads);
  check_count(function, "memory", options.memory, 1, std::int64_t{1} << 44);
}

// But for how many trials to run.
inline SimulateOptions settings_of(const SimulatorOptions& options, std::optional<double> effect) {
  return {.seed = options.seed,
          .threads = options.threads,
          .effect = effect,
          .executor = options.executor,
          .progress = options.progress,
          .stop = options.stop};
}

// Here and below, overrides are declared inline. Otherwise every header-only program would compile them, for the
// table of virtual functions.
class SimulatorEngine final : public Engine {
 public:
  const TrialModel model;
  const SimulatorOptions options;

  SimulatorEngine(TrialModel its_model, SimulatorOptions its_options);

  const ParameterSpace& space() const override { return model.model.space(); }
  const std::string& analysis() const override { return model.model.analysis(); }
  std::optional<TrialModel> trial_model() const override { return model; }
  const Searches* searches() const override { return &simulator_searches(); }
  BARTBVM_INLINE PreparedPrior prepare(std::string_view function, const DesignPrior& prior,
                                       const Preparation& how) const override;

  SimulateOptions settings(std::optional<double> effect) const { return settings_of(options, effect); }
};

class SimulatedPrior final : public PreparedState {
 public:
  const SimulatorEngine& simulator;
  const DesignPrior prior;
  const Preparation how;

  SimulatedPrior(std::string_view function, const SimulatorEngine& engine, DesignPrior its_prior,
                 const Preparation& preparation);

  const PriorSample& sample() const override { return sample_; }
  BARTBVM_INLINE std::optional<PreparedPrior> at_effect(std::string_view function, double effect,
                                                        int threads) const override;
  BARTBVM_INLINE Evaluation evaluate(std::string_view function, const Design& design,
                                     const EvaluateOptions& options) const override;
  BARTBVM_INLINE Evaluation evaluate_null(std::string_view function, const Design& design,
                                          const EvaluateOptions& options) const override;
  BARTBVM_INLINE double assurance(std::string_view function, const Design& design, double target,
                                  const Loss& loss) const override;
  BARTBVM_INLINE std::unique_ptr<Gauge> gauge(std::string_view function, const Rules& rules,
                                              double level) const override;
  BARTBVM_INLINE EffectBounds bounds(std::string_view function, const Design& design) const override;
  BARTBVM_INLINE std::optional<PreparedPrior> sketch(std::string_view function, const Design& design) const override;

  double precision() const { return std::max(simulator.options.precision, how.least_error); }

  // Enough kept trials for a probability of about `level`. They are not those that `evaluate` reports.
  std::shared_ptr<const Paths> paths(std::string_view function, const Rules& rules, double level) const;

 private:
  SimulateOptions settings() const;
  Evaluation simulated(std::string_view function, const Design& design, const Loss& loss, SimulationUse use) const;

  PriorSample sample_;
  Memo<Paths> paths_{0};  // the latest alone
};

// For a prior that a Simulator prepared.
inline const SimulatedPrior& simulated(const PreparedPrior& prepared) {
  return static_cast<const SimulatedPrior&>(state_of(prepared));
}

}  // namespace bartbvm::detail
