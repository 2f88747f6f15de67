// `evaluate`, under the name of whichever function the user called.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/tally.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/diagnostics/detail/emulator_warnings.hpp>
#include <bartbvm/diagnostics/detail/method_error.hpp>
#include <bartbvm/diagnostics/detail/warning_case.hpp>
#include <bartbvm/emulator/detail/node_tallies.hpp>
#include <bartbvm/engine/detail/prepared_state.hpp>
#include <bartbvm/engine/evaluate.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/method/assurance.hpp>

#include <Eigen/Core>

#include <cstddef>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline Evaluation evaluate_prepared(std::string_view function, const PreparedPrior& prepared, const Design& design,
                                    const EvaluateOptions& options) {
  const Rules rules(function, design);
  check_threads(function, options.threads);
  const PreparedState& state = state_of(prepared);
  const TallyLayout layout(rules, static_cast<bool>(options.loss));
  const auto quadrature = state.quadrature(rules, layout.losing);
  const Eigen::MatrixXd losses =
      layout.losing ? node_losses(function, options.loss, layout, *quadrature) : Eigen::MatrixXd();
  const Eigen::MatrixXd tallies = node_tallies(function, rules, layout, *quadrature, quadrature->nodes, losses);

  const auto integrated = [&](const Eigen::MatrixXd& by_node, const Eigen::VectorXd& weights) {
    return characteristics_of(rules.sizes, layout, method::integrate(by_node, span_of(weights)));
  };
  Evaluation result{integrated(tallies, quadrature->weights), design, {}, state.training};
  const WarningCase judged{function,    state.prior, state.diagnosis(), prepared.emulator().table(), rules,
                           *quadrature, result};
  const MethodError error(judged);
  result.warnings = emulator_warnings(judged, error);
  result.table_mark = state.table_mark;
  result.scenario = state.scenario;
  result.scenario_values = state.prior.scenario;
  result.scramblings = tabulated(state.prior.replicates, [&](Eigen::Index r) {
    return integrated(tallies, quadrature->replicate_weights.row(r));
  });
  if (options.intervals.value_or(false)) {
    const std::vector<Eigen::MatrixXd>& drawn = quadrature->drawn_nodes(state.prior, options.threads);
    result.draws.resize(drawn.size());
    parallel_for(drawn.size(), options.threads, [&](std::size_t d) {
      const auto [moved, clock_power] = error.draw(d);
      result.draws[d] = integrated(node_tallies(function, moved, layout, *quadrature, drawn[d], losses, clock_power),
                                   quadrature->weights);
    });
  }
  return result;
}

}  // namespace bartbvm::detail
