// From a look's fit to the values that the rules read.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/analysis/detail/cursor.hpp>
#include <bartbvm/analysis/detail/last_look.hpp>
#include <bartbvm/analysis/detail/z_value.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/waves.hpp>
#include <bartbvm/core/executor.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/method/lambda.hpp>
#include <bartbvm/prior/detail/effect_rounding.hpp>
#include <bartbvm/prior/detail/prior_points.hpp>
#include <bartbvm/simulate/detail/model_faults.hpp>
#include <bartbvm/simulate/detail/trial_model.hpp>
#include <bartbvm/simulate/simulate.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <variant>
#include <vector>

namespace bartbvm::detail {

// Empty unless the rules need one. Refuses a model that cannot give it.
inline Predictor predictor_for(std::string_view function, const TrialModel& model, const Rules& rules,
                               double work = infinity) {
  if (!rules.predicts()) return {};
  if (!model.predictors) refuse_unpredictive(function);
  if (const auto& timing = model.model.space().timing; timing && !timing->by_patient && timing->shapes_data())
    refuse<OutOfReach>(function, "exact_predictive() needs a fixed number of outcomes at each look, and so no dates");
  return model.predictors(function, rules, work);
}

// What every trial of one run shares.
struct TrialSource {
  std::string_view function;
  const AnyModel& model;
  const Rules& rules;
  const PriorPoints& prior;
  Predictor predictor;
  std::uint64_t seed;  // already given its purpose
  int patients = 0;    // the most to enrol, if it is not for the calendar and the last look to say
};

// Refuses a design that the model's calendar, if it has one, cannot run.
inline void check_design_in_time(std::string_view function, const ParameterSpace& space, const Design& design) {
  if (!space.timing) return;
  check_looks_in_time(function, space, design.sizes);
  const auto approximate = [](const Threshold& own) { return own.is_predictive() && std::isfinite(own.z()); };
  if (space.timing->calendar.size_counts == Unit::time &&
      (for_any(design.success, approximate) || for_any(design.futility, approximate))) {
    refuse(function,
           "a predictive threshold takes information to grow with the size, which it does not when sizes are dates. "
           "Give a threshold on the posterior probability");
  }
}

// A cursor that also reads its fits. For one thread.
class LookReader {
 public:
  std::vector<double> point;
  double effect = 0;
  std::vector<double> values;  // of the latest fit that succeeded
  Cursor cursor;
  Moment moment{};  // of the latest look

  explicit LookReader(const TrialSource& source)
      : point(source.model.space().names.size()),
        values(source.rules.values()),
        cursor(source.model.trial_data(), source.model.space().timing.get()),
        source_(&source) {}

  // Begins a trial and has `drive` carry it out. It depends on the seed and its number alone.
  void run_by(std::uint64_t trial, const std::function<void()>& drive) {
    const TrialSource& source = *source_;
    const Timing* const timing = source.model.space().timing.get();
    trial_ = trial;
    data_rng_ = Rng(source.seed, trial, 0);
    analysis_rng_ = Rng(source.seed, trial, 1);
    effect = source.prior.draw(data_rng_, point);
    try {
      cursor.begin(
          point, data_rng_,
          source.patients > 0 || timing == nullptr ? source.patients : timing->patients_for(source.rules.sizes.back()));
      drive();
    } catch (const ImpossibleDraw& error) {
      explain_draw(source.function, error, "the design prior's point", source.model.space(), point);
    }
  }

  // Goes through the rules' looks, and calls `visit` at each once `values` is ready. An interim look that the trial
  // falls short of is not held, and comes as a failure.
  void run(std::uint64_t trial, const LookVisitor& visit) {
    const Rules& rules = source_->rules;
    const auto drive = [&] {
      for (std::size_t look = 0; look < rules.looks(); ++look) {
        const bool last = look + 1 == rules.looks();
        moment = cursor.at_size(rules.sizes[look], last);
        if (last || !moment.cut_short) cursor.reach(moment);
        const Fit fit = last || !moment.cut_short ? read(look, rules.sizes[look])
                                                  : FitFailure{"not held, since the trial fell short of this size"};
        if (!visit(look, fit, cursor.data())) break;
      }
      if (trial == 0) check_accrue_adds(source_->function, source_->model, point, rules.sizes);
    };
    run_by(trial, std::cref(drive));
  }

  // Analyses the data where the cursor is, on the trial's stream for analyses unless another is given.
  Fit read(std::size_t look, double size, Rng* stream = nullptr) {
    const TrialSource& source = *source_;
    const Rules& rules = source.rules;
    Fit fit = cursor.analyse(stream != nullptr ? *stream : analysis_rng_);
    if (const auto* posterior = std::get_if<Posterior>(&fit)) {
      for (std::size_t m = 0; m < rules.margins.size(); ++m)
        values[m] = z_value(source.function, *posterior, rules.margins[m]);
      lambda_ = method::lambda_of(posterior->sd, size);
      if (rules.predicts_at(look)) {
        Rng own = stream_of(look);
        values.back() = source.predictor(look, cursor.data(), own);
      }
    }
    return fit;
  }

  // For what a look draws beside its analysis.
  Rng stream_of(std::size_t look) const { return Rng(source_->seed, trial_, 2 + look); }

  // The true effect, put exactly on a margin that it is within rounding of.
  double judged_effect() const {
    return unrounded_effect(source_->model.space(), point, effect, lambda_, source_->rules.margins);
  }

 private:
  const TrialSource* source_;
  std::uint64_t trial_ = 0;
  Rng data_rng_;
  Rng analysis_rng_;
  double lambda_ = 1;  // from the latest fit that succeeded
};

// Where and how a run's trials are carried out.
struct TrialWork {
  AnyExecutor executor;
  Monitor monitor;

  TrialWork(std::string_view function, const SimulateOptions& options, std::int64_t total)
      : executor(executor_or_threads(options.executor, options.threads)),
        monitor(function, "simulating", static_cast<std::size_t>(total), options.progress, options.stop) {}

  static constexpr std::int64_t block = 100;

  // Has produce(first, last, slot) run each block of trials into a zeroed slot, and hands the slots to
  // consume(count, slot) in order. `first` is a multiple of the block.
  void run(std::int64_t first, std::int64_t last, std::size_t width,
           const std::function<void(std::int64_t, std::int64_t, std::span<double>)>& produce,
           const std::function<void(std::size_t, std::span<const double>)>& consume) {
    const auto start_of = [&](std::size_t index) { return std::min(last, static_cast<std::int64_t>(index) * block); };
    const auto count_in = [&](std::size_t index) {
      return static_cast<std::size_t>(start_of(index + 1) - start_of(index));
    };
    run_in_waves<double>(
        executor, static_cast<std::size_t>(first / block), static_cast<std::size_t>((last + block - 1) / block), width,
        [&](std::size_t index, std::span<double> slot) {
          produce(start_of(index), start_of(index + 1), slot);
          monitor.add(count_in(index));
        },
        [&](std::size_t index, std::span<const double> slot) {
          consume(count_in(index), slot);
          monitor.reach(static_cast<std::size_t>(start_of(index + 1)));
        });
  }
};

}  // namespace bartbvm::detail
