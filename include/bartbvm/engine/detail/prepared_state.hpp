// What a PreparedPrior holds, and how it is made.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/scenario_values.hpp>
#include <bartbvm/core/detail/table_mark.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/diagnostics/detail/diagnosis.hpp>
#include <bartbvm/diagnostics/detail/emulator_warnings.hpp>
#include <bartbvm/emulator/detail/integration_points.hpp>
#include <bartbvm/emulator/detail/quadrature.hpp>
#include <bartbvm/emulator/detail/state.hpp>  // IWYU pragma: keep
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/prior/detail/effect_setter.hpp>
#include <bartbvm/prior/detail/prior_points.hpp>
#include <bartbvm/prior/detail/sobol.hpp>

#include <Eigen/Core>

#include <cstddef>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

class PreparedState {
 public:
  IntegrationPoints prior;
  std::string training;
  TableMark table_mark;
  std::string scenario;

  explicit PreparedState(IntegrationPoints points)
      : prior(std::move(points)),
        training(describe_training(prior.emulator.table())),
        table_mark(mark_of(prior.emulator.table())),
        scenario(prior.scenario->words()) {}

  // Worked out on first use, since a solver's inner steps need none.
  const Diagnosis& diagnosis() const {
    const std::scoped_lock lock(mutex_);
    if (!diagnosis_) diagnosis_ = diagnose(prior);
    return *diagnosis_;
  }

  // A quadrature takes milliseconds to build and depends on its key alone, so the latest are kept.
  std::shared_ptr<const Quadrature> quadrature(const Rules& rules, bool for_loss = false) const {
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

 private:
  mutable std::mutex mutex_;
  mutable std::optional<Diagnosis> diagnosis_;
  mutable std::vector<std::shared_ptr<const Quadrature>> kept_;
};

BARTBVM_SET_UP inline PreparedPrior prepare_prior(std::string_view function, const Emulator& emulator,
                                                  const DesignPrior& prior, const PrepareOptions& options,
                                                  ChosenBy chooser = ChosenBy::user) {
  check_count(function, "points", options.points, 8, 1 << 22);
  check_threads(function, options.threads);
  const EmulatorState& state = state_of(emulator);
  const PriorPoints source(function, prior, state.space, options.effect, chooser);
  const bool constant = source.prior().dimension() == 0;
  IntegrationPoints made{.emulator = emulator, .replicates = constant ? 1 : 8};
  const Eigen::Index each = constant ? 1 : (options.points + 7) / 8;
  made.points.resize(made.replicates * each, static_cast<Eigen::Index>(state.space.names.size()));
  made.effects.resize(made.points.rows());
  parallel_for(static_cast<std::size_t>(made.replicates), options.threads, [&](std::size_t replicate) {
    const Eigen::MatrixXd points =
        sobol_points(source.prior(), static_cast<std::size_t>(each), options.seed, replicate);
    for (Eigen::Index i = 0; i < each; ++i) {
      const Eigen::Index row = static_cast<Eigen::Index>(replicate) * each + i;
      Eigen::VectorXd point = points.row(i);
      made.effects[row] = source.finish(span_of(point));
      made.points.row(row) = point;
    }
  });
  made.scenario = std::make_shared<const ScenarioValues>(source.scenario());
  made.predicted = state.predict(made.points, made.effects, options.threads);
  return PreparedPrior(std::move(made));
}

}  // namespace bartbvm::detail
