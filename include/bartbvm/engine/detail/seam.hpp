// The seam between the three engines and all that uses them.
//
// An engine prepares a design prior, and a prepared prior says how trials end under a design.
#pragma once

#include <bartbvm/analysis/detail/mcmc_run.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/engine/evaluate.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/prior/detail/effect_setter.hpp>
#include <bartbvm/prior/detail/prior_sample.hpp>
#include <bartbvm/simulate/detail/trial_model.hpp>

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// The probability of success as a type I error counts it, for rules that differ only in their thresholds. For one
// thread.
class Gauge {
 public:
  virtual ~Gauge() = default;

  virtual double rejection(const Rules& rules) = 0;

  // The most that `rejection` may be, for the design to count as keeping this error.
  virtual double allowance(double target) const { return target; }

  // A hint that the rules to come are at least as strict as the last.
  virtual void expect_stricter() {}
};

struct Preparation : PrepareOptions {
  ChosenBy chooser = ChosenBy::user;
  double least_error = 0;  // a simulation need not have a smaller standard error
};

// An engine's own ways to find an optimum, which the solvers define. They are reached only through the engine, so that
// a header-only program does not compile those of an engine that it never makes.
struct Searches;
const Searches& exact_searches();
const Searches& simulator_searches();

class Engine : public std::enable_shared_from_this<Engine> {
 public:
  const EngineKind kind;

  explicit Engine(EngineKind its_kind) : kind(its_kind) {}
  virtual ~Engine() = default;

  virtual const ParameterSpace& space() const = 0;
  virtual const std::string& analysis() const = 0;
  virtual const Emulator* emulator() const { return nullptr; }
  virtual std::optional<TrialModel> trial_model() const = 0;    // absent for a model that is analysed elsewhere
  virtual const Searches* searches() const { return nullptr; }  // an emulator's are the solvers' own
  virtual PreparedPrior prepare(std::string_view function, const DesignPrior& prior, const Preparation& how) const = 0;

  // Whether a figure moves in steps as a threshold does, since there are only so many states or trials.
  bool stepped() const { return kind != EngineKind::emulator; }

  // For a loop over designs or priors. A simulation has its own executor, which only one thread may call.
  int loop_threads(int threads) const { return kind == EngineKind::simulator ? 1 : threads; }
};

class PreparedState {
 public:
  explicit PreparedState(const Engine& engine) : engine_(engine.shared_from_this()) {}
  virtual ~PreparedState() = default;

  const Engine& engine() const { return *engine_; }

  virtual const PriorSample& sample() const = 0;

  // Those of the sample, with any that is on one of these margins but for rounding put exactly on it.
  virtual std::vector<double> unrounded_effects(std::span<const double> margins) const {
    return sample().unrounded_effects(engine().space(), margins);
  }

  // Absent if every point has that effect already.
  virtual std::optional<PreparedPrior> at_effect(std::string_view function, double effect, int threads) const = 0;

  virtual Evaluation evaluate(std::string_view function, const Design& design,
                              const EvaluateOptions& options) const = 0;

  // For a caller that reads only the type I error.
  virtual Evaluation evaluate_null(std::string_view function, const Design& design,
                                   const EvaluateOptions& options) const = 0;

  // For a search, which compares it with `target`. No trial that it rests on is ever reported.
  virtual double assurance(std::string_view function, const Design& design, double target, const Loss& loss) const = 0;

  // For the looks and margins of these rules, and errors of about `level`.
  virtual std::unique_ptr<Gauge> gauge(std::string_view function, const Rules& rules, double level) const = 0;

  virtual EffectBounds bounds(std::string_view function, const Design& design) const = 0;

  // A quicker and rougher account of the same prior, for a search to start from. Absent if this one is quick.
  virtual std::optional<PreparedPrior> sketch(std::string_view function, const Design& design) const = 0;

 private:
  std::shared_ptr<const Engine> engine_;
};

// These do what the public calls do, under the name of whichever function the user called.

inline PreparedPrior prepare_prior(std::string_view function, const Engine& engine, const DesignPrior& prior,
                                   const Preparation& how) {
  check_count(function, "points", how.points, 8, 1 << 22);
  check_threads(function, how.threads);
  return engine.prepare(function, prior, how);
}

inline Evaluation evaluate_prepared(std::string_view function, const PreparedPrior& prepared, const Design& design,
                                    const EvaluateOptions& options) {
  check_threads(function, options.threads);
  return state_of(prepared).evaluate(function, design, options);
}

// So one prepared prior serves for assurance, power and the type I error.
inline PreparedPrior at_effect(std::string_view function, const PreparedPrior& prepared, double effect, int threads) {
  check_finite(function, "effect", effect);
  return state_of(prepared).at_effect(function, effect, threads).value_or(prepared);
}

// The effects at which a type I error is reckoned: the edges of the design's own hypothesis.
inline std::vector<double> null_effects(const Design& design) {
  if (design.direction == Direction::inside) return {design.margin, design.upper_margin};
  return {design.margin};
}

// A model that refuses its parameters at an effect of the library's own choosing has only shown an edge.
inline void within_model(std::string_view function, ChosenBy chooser, const std::function<void()>& work) {
  try {
    work();
  } catch (const OutOfReach&) {
    throw;
  } catch (const std::invalid_argument& error) {
    if (chooser == ChosenBy::user) throw;
    refuse<EffectOutOfReach>(function, error.what());
  }
}

// Far from an emulator's training sizes, some of the regressor's draws may be refused where their mean is not.
inline Evaluation with_any_intervals(std::string_view function, const PreparedPrior& prepared, const Design& design,
                                     int threads) {
  try {
    return evaluate_prepared(function, prepared, design, {.intervals = true, .threads = threads});
  } catch (const SizeOutOfReach&) {
    return evaluate_prepared(function, prepared, design, {.threads = threads});
  }
}

}  // namespace bartbvm::detail
