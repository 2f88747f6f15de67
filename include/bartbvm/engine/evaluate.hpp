// A design's operating characteristics under a design prior, from an emulator, with no new simulation.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/tally.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/diagnostics/detail/emulator_warnings.hpp>
#include <bartbvm/emulator/detail/integrate.hpp>
#include <bartbvm/emulator/detail/moments.hpp>
#include <bartbvm/emulator/detail/quadrature.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <Eigen/Core>

#include <cmath>
#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

namespace bartbvm {

struct EvaluateOptions {
  // Left out: yes from an emulator and a prior; no from a prepared prior, where they cost a hundred times the rest.
  std::optional<bool> intervals{};
  Loss loss{};
  int threads = 0;
};

namespace detail {

inline Evaluation evaluate_prepared(std::string_view function, const PreparedPrior& prepared, const Design& design,
                                    const EvaluateOptions& options) {
  const Rules rules(function, design);
  check_threads(function, options.threads);
  const PreparedState& state = state_of(prepared);
  const TallyLayout layout(rules, static_cast<bool>(options.loss));
  const auto quadrature = state.quadrature(rules, layout.losing);
  const Eigen::MatrixXd losses =
      layout.losing ? node_losses(function, options.loss, layout, state.prior, *quadrature) : Eigen::MatrixXd();
  const Eigen::MatrixXd tallies = node_tallies(function, rules, layout, *quadrature, quadrature->nodes, losses);

  Evaluation result{weighted(rules, layout, tallies, quadrature->weights), design,
                    EmulatorWarnings(function, state.prior, state.diagnosis, rules, *quadrature).all(), state.training};
  result.table_mark = state.table_mark;
  result.scramblings.reserve(static_cast<std::size_t>(state.prior.replicates));
  for (Eigen::Index r = 0; r < state.prior.replicates; ++r) {
    result.scramblings.push_back(weighted(rules, layout, tallies, row_of(quadrature->replicate_weights, r)));
  }
  if (options.intervals.value_or(false)) {
    const std::vector<Eigen::MatrixXd>& drawn = quadrature->drawn_nodes(state.prior, options.threads);
    result.draws.resize(drawn.size());
    parallel_for(drawn.size(), options.threads, [&](std::size_t d) {
      result.draws[d] = weighted(rules, layout, node_tallies(function, rules, layout, *quadrature, drawn[d], losses),
                                 quadrature->weights);
    });
  }
  return result;
}

}  // namespace detail

inline Evaluation evaluate(const PreparedPrior& prepared, const Design& design, const EvaluateOptions& options = {}) {
  return detail::evaluate_prepared("evaluate", prepared, design, options);
}

inline Evaluation evaluate(const Emulator& emulator, const Design& design, const DesignPrior& prior,
                           EvaluateOptions options = {}) {
  detail::check_design("evaluate", design);
  options.intervals = options.intervals.value_or(true);
  return evaluate(detail::prepare_prior("evaluate", emulator, prior, {.threads = options.threads}), design, options);
}

namespace detail {

// The posterior sd at a look of this size, averaged over the prior.
inline double mean_posterior_sd(std::string_view function, const IntegrationPoints& prior, int size) {
  const TrainingTable& table = prior.emulator.table();
  double sum = 0;
  for (Eigen::Index i = 0; i < prior.effects.size(); ++i) {
    double information = static_cast<double>(size) / table.sizes[0];
    if (prior.emulator.corrected()) {
      information =
          Interpolation{Interpolation::position(table.sizes, size), prior.predicted.information_ratio(i)}.information(
              function, size);
    }
    sum += 1 / (prior.predicted.moments(i, table.sizes, 0).root_information * std::sqrt(information));
  }
  return sum / static_cast<double>(prior.effects.size());
}

}  // namespace detail

// At the prior's mean posterior sd. In a trial the bounds move with its own sd.
inline EffectBounds effect_bounds(const PreparedPrior& prepared, const Design& design) {
  const detail::Rules rules("effect_bounds", design);
  std::vector<double> sds(rules.looks());
  for (std::size_t k = 0; k < sds.size(); ++k)
    sds[k] = detail::mean_posterior_sd("effect_bounds", state_of(prepared).prior, design.sizes[k]);
  return detail::bounds_at(rules, sds);
}

}  // namespace bartbvm
