// The bodies of detail/emulated_prior.hpp.
#pragma once

#include <bartbvm/analysis/detail/mcmc_run.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/tally.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/detail/emulator_warnings.hpp>
#include <bartbvm/diagnostics/detail/measured_bounds.hpp>
#include <bartbvm/diagnostics/detail/method_error.hpp>
#include <bartbvm/diagnostics/detail/warning_case.hpp>
#include <bartbvm/emulator/detail/node_tallies.hpp>
#include <bartbvm/engine/detail/emulated_prior.hpp>
#include <bartbvm/engine/detail/scorer.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/evaluate.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/prior/detail/prior_points.hpp>
#include <bartbvm/prior/detail/prior_sample.hpp>
#include <bartbvm/simulate/detail/look_reader.hpp>

#include <Eigen/Core>

#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

BARTBVM_INLINE PreparedPrior EmulatorEngine::prepare(std::string_view function, const DesignPrior& prior,
                                                     const Preparation& how) const {
  const PriorPoints source(function, prior, space(), how.effect, how.chooser);
  return PreparedPrior(
      std::make_shared<const EmulatedPrior>(*this, sample_of(source, how.points, how.seed, how.threads), how.threads));
}

BARTBVM_INLINE std::optional<PreparedPrior> EmulatedPrior::at_effect(std::string_view function, double effect,
                                                                     int threads) const {
  if (prior.all_at(effect)) return std::nullopt;
  return PreparedPrior(std::make_shared<const EmulatedPrior>(
      engine(), sample_at(function, engine().space(), sample(), effect), threads));
}

BARTBVM_INLINE Evaluation EmulatedPrior::evaluate(std::string_view function, const Design& design,
                                                  const EvaluateOptions& options) const {
  const Rules rules(function, design);
  check_design_in_time(function, engine().space(), design);
  const TallyLayout layout(rules, static_cast<bool>(options.loss));
  const auto nodes = quadrature(function, rules, layout.losing);
  const Eigen::MatrixXd losses =
      layout.losing ? node_losses(function, options.loss, layout, *nodes) : Eigen::MatrixXd();
  const Eigen::MatrixXd tallies = node_tallies(function, rules, layout, *nodes, nodes->nodes, losses);

  const auto endings_at = [&](std::size_t point, std::span<double> endings) {
    const Share& share = nodes->reduction.shares[point];
    for (std::size_t j = 0; j < share.count; ++j) {
      const auto node = static_cast<Eigen::Index>(share.first_node + j);
      add_scaled(endings, share.parts[j],
                 column_of(tallies, node).subspan(layout.first(nodes->hypothesis_true(node)), endings.size()));
    }
  };
  std::vector<Warning> of_calendar;
  const EndMoments ends = calendars.ends(function, rules, endings_at, prior.emulator.table().sizes.back(), of_calendar);
  const auto integrated = [&](const Eigen::MatrixXd& by_node, const Eigen::VectorXd& weights) {
    return ends.characteristics(rules.sizes, layout, method::integrate(by_node, span_of(weights)));
  };
  Evaluation result{integrated(tallies, nodes->weights), design, {}, training_};
  const WarningCase judged{function, prior, diagnosis(), prior.emulator.table(), rules, *nodes, result};
  const MethodError error(judged);
  result.warnings = emulator_warnings(judged, error);
  merge_warnings(result.warnings, of_calendar);
  result.table_mark = table_mark_;
  result.scenario = scenario_;
  result.scenario_values = prior.scenario;
  result.scramblings =
      tabulated(prior.replicates, [&](Eigen::Index r) { return integrated(tallies, nodes->replicate_weights.row(r)); });
  if (options.intervals.value_or(false)) {
    const std::vector<Eigen::MatrixXd>& drawn = nodes->drawn_nodes(prior, options.threads);
    result.draws.resize(drawn.size());
    parallel_for(drawn.size(), options.threads, [&](std::size_t d) {
      const auto [moved, clock_power] = error.draw(d);
      result.draws[d] =
          integrated(node_tallies(function, moved, layout, *nodes, drawn[d], losses, clock_power), nodes->weights);
    });
  }
  return result;
}

// A Scorer adds in another order than `evaluate` does. Where the last digits could decide, this gives those of
// `evaluate`: a target is met exactly when the result that the user sees meets it.
BARTBVM_INLINE double EmulatedPrior::assurance(std::string_view function, const Design& design, double target,
                                               const Loss& loss) const {
  const Rules rules(function, design);
  const double scored = Scorer(function, *this, rules, {.loss = loss}).score(rules).success;
  return std::abs(scored - target) > 1e-10 ? scored : evaluate(function, design, {.loss = loss}).assurance;
}

BARTBVM_INLINE std::unique_ptr<Gauge> EmulatedPrior::gauge(std::string_view function, const Rules& rules,
                                                           double /*level*/) const {
  return std::make_unique<Scorer>(function, *this, rules);
}

BARTBVM_INLINE EffectBounds EmulatedPrior::bounds(std::string_view function, const Design& design) const {
  std::vector<Warning> warnings = evaluate(function, design, {}).warnings;
  EffectBounds found = measured_bounds(function, prior, diagnosis(), Rules(function, design));
  merge_warnings(warnings, found.warnings);
  found.warnings = std::move(warnings);
  return found;
}

}  // namespace bartbvm::detail
