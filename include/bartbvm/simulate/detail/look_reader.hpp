// From a look's fit to the values that the rules read.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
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
};

// For one thread.
class LookReader {
 public:
  std::vector<double> point;
  double effect = 0;
  std::vector<double> values;  // of the latest fit that succeeded

  explicit LookReader(const TrialSource& source)
      : point(source.model.space().names.size()), values(source.rules.values()), source_(&source) {}

  // Calls `visit` at each look, once `values` is ready. A trial depends on the seed and its number alone.
  void run(std::uint64_t trial, const LookVisitor& visit) {
    const TrialSource& source = *source_;
    const Rules& rules = source.rules;
    Rng data_rng(source.seed, trial, 0);
    Rng analysis_rng(source.seed, trial, 1);
    effect = source.prior.draw(data_rng, point);
    const auto read = [&](std::size_t look, const Fit& fit, const void* data) {
      if (const auto* posterior = std::get_if<Posterior>(&fit)) {
        for (std::size_t m = 0; m < rules.margins.size(); ++m)
          values[m] = z_value(source.function, *posterior, rules.margins[m]);
        lambda_ = method::lambda_of(posterior->sd, rules.sizes[look]);
        if (rules.predicts_at(look)) {
          Rng own(source.seed, trial, 2 + look);
          values.back() = source.predictor(look, data, own);
        }
      }
      return visit(look, fit, data);
    };
    try {
      source.model.run_trial(point, rules.sizes, data_rng, analysis_rng, std::cref(read));
      if (trial == 0) check_accrue_adds(source.function, source.model, point, rules.sizes);
    } catch (const ImpossibleDraw& error) {
      explain_draw(source.function, error, "the design prior's point", source.model.space(), point);
    }
  }

  // The true effect, put exactly on a margin that it is within rounding of.
  double judged_effect() const {
    return unrounded_effect(source_->model.space(), point, effect, lambda_, source_->rules.margins);
  }

 private:
  const TrialSource* source_;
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
