// The bodies of simulator.hpp, and of detail/simulated_prior.hpp behind it.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/detail/path_gauge.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/detail/simulated_bounds.hpp>
#include <bartbvm/engine/detail/simulated_prior.hpp>
#include <bartbvm/engine/evaluate.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/engine/simulator.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/prior/detail/prior_points.hpp>
#include <bartbvm/prior/detail/prior_sample.hpp>
#include <bartbvm/simulate/detail/look_reader.hpp>
#include <bartbvm/simulate/detail/paths.hpp>
#include <bartbvm/simulate/detail/simulation_job.hpp>
#include <bartbvm/simulate/detail/trial_model.hpp>
#include <bartbvm/simulate/simulate.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

BARTBVM_INLINE std::shared_ptr<const Engine> simulator_engine(TrialModel model, const SimulatorOptions& options) {
  constexpr std::string_view function = "Simulator";
  check_simulator_options(function, options);
  const std::vector<std::string>& names = model.model.space().names;
  if (options.guide && options.guide->table().parameters != names) {
    refuse(function, "guide must have the model's parameters, " + joined(names) + ", and has " +
                         joined(options.guide->table().parameters));
  }
  return std::make_shared<const SimulatorEngine>(std::move(model), options);
}

BARTBVM_INLINE SimulatorEngine::SimulatorEngine(TrialModel its_model, SimulatorOptions its_options)
    : Engine(EngineKind::simulator), model(std::move(its_model)), options(std::move(its_options)) {}

BARTBVM_INLINE PreparedPrior SimulatorEngine::prepare(std::string_view function, const DesignPrior& prior,
                                                      const Preparation& how) const {
  return PreparedPrior(std::make_shared<const SimulatedPrior>(function, *this, prior, how));
}

// The sample only describes the prior, so it is small.
BARTBVM_INLINE SimulatedPrior::SimulatedPrior(std::string_view function, const SimulatorEngine& engine,
                                              DesignPrior its_prior, const Preparation& preparation)
    : PreparedState(engine),
      simulator(engine),
      prior(std::move(its_prior)),
      how(preparation),
      sample_(sample_of(PriorPoints(function, prior, engine.space(), how.effect, how.chooser),
                        std::min(how.points, 2048), how.seed, 1)) {}

BARTBVM_INLINE std::optional<PreparedPrior> SimulatedPrior::at_effect(std::string_view function, double effect,
                                                                      int /*threads*/) const {
  if (how.effect == effect || (prior.dimension() == 0 && sample_.all_at(effect))) return std::nullopt;
  Preparation moved = how;
  moved.effect = effect;
  return simulator.prepare(function, prior, moved);
}

BARTBVM_INLINE SimulateOptions SimulatedPrior::settings() const {
  SimulateOptions made = simulator.settings(how.effect);
  made.precision = precision();
  return made;
}

BARTBVM_INLINE Evaluation SimulatedPrior::simulated(std::string_view function, const Design& design, const Loss& loss,
                                                    SimulationUse use) const {
  SimulateOptions options = settings();
  options.loss = loss;
  Simulation run;
  within_model(function, how.chooser,
               [&] { run = run_simulation({function, simulator.model, design, prior, options, {}, use}); });
  Evaluation result{run, design, run.warnings};
  result.method = "Simulation, " + text(run.trials) + " trials; analysis: " + run.method;
  result.scenario = run.scenario;
  result.scenario_values = run.scenario_values;
  result.engine = EngineKind::simulator;
  result.trials = run.trials;
  result.noise = run.noise;
  return result;
}

BARTBVM_INLINE Evaluation SimulatedPrior::evaluate(std::string_view function, const Design& design,
                                                   const EvaluateOptions& options) const {
  return simulated(function, design, options.loss, SimulationUse::evaluation);
}

BARTBVM_INLINE Evaluation SimulatedPrior::evaluate_null(std::string_view function, const Design& design,
                                                        const EvaluateOptions& options) const {
  return simulated(function, design, options.loss, SimulationUse::type_one_error);
}

BARTBVM_INLINE double SimulatedPrior::assurance(std::string_view function, const Design& design, double /*target*/,
                                                const Loss& /*loss*/) const {
  Design obeyed = design;
  obeyed.binding = true;  // spares the trials that go on only to count for a type I error
  return simulated(function, obeyed, {}, SimulationUse::search).assurance;
}

BARTBVM_INLINE std::shared_ptr<const Paths> SimulatedPrior::paths(std::string_view function, const Rules& rules,
                                                                  double level) const {
  check_looks_in_time(function, simulator.space(), rules.sizes);
  const double trials = trials_for_level(level, precision());
  const double bytes = trials * static_cast<double>(Paths::width_for(rules, simulator.space()) * sizeof(double));
  if (bytes > static_cast<double>(simulator.options.memory)) {
    reject(function, "the Simulator's memory", simulator.options.memory,
           "must be at least " + fixed(bytes, 0) + " bytes, to keep " + fixed(trials, 0) +
               " trials for a probability of " + significant(level) + " at precision = " + text(precision()));
  }
  std::vector<double> key{trials, static_cast<double>(rules.looks())};
  key.insert(key.end(), rules.sizes.begin(), rules.sizes.end());
  key.insert(key.end(), rules.margins.begin(), rules.margins.end());
  for (std::size_t k = 0; k < rules.looks() && rules.predicts(); ++k)
    key.insert(key.end(), {rules.predicts_at(k) ? rules.success[0].z.back() : infinity,
                           static_cast<double>(rules.success[0].direction)});
  return paths_.at(std::move(key), [&] {
    const PriorPoints points(function, prior, simulator.space(), how.effect);
    const TrialSource source{function,
                             simulator.model.model,
                             rules,
                             points,
                             predictor_for(function, simulator.model, rules),
                             seed_for(Purpose::paths, simulator.options.seed)};
    return std::make_shared<Paths>(source, settings(), static_cast<std::int64_t>(trials));
  });
}

BARTBVM_INLINE std::unique_ptr<Gauge> SimulatedPrior::gauge(std::string_view function, const Rules& rules,
                                                            double level) const {
  return std::make_unique<PathGauge>(paths(function, rules.as_bound(), level), simulator.options.confidence);
}

BARTBVM_INLINE EffectBounds SimulatedPrior::bounds(std::string_view function, const Design& design) const {
  const Rules rules(function, design, Prediction::taken);
  check_design_in_time(function, simulator.space(), design);
  const SimulateOptions options = settings();
  return {.looks = SimulatedBounds(function, *this, rules, options).looks(), .engine = EngineKind::simulator};
}

BARTBVM_INLINE std::optional<PreparedPrior> SimulatedPrior::sketch(std::string_view function,
                                                                   const Design& design) const {
  Preparation rough = how;
  rough.least_error = 0.005;
  if (simulator.options.guide && !Rules(function, design, Prediction::taken).predicts())
    return state_of(AnyEngine(*simulator.options.guide)).prepare(function, prior, rough);
  return simulator.prepare(function, prior, rough);
}

}  // namespace bartbvm::detail
