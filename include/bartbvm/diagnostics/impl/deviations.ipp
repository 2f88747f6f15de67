// The bodies of deviations.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/criteria.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/diagnostics/cross_validation.hpp>
#include <bartbvm/diagnostics/detail/deviation_summary.hpp>
#include <bartbvm/diagnostics/deviations.hpp>
#include <bartbvm/emulator/detail/corrected_features.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/assurance.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/prior/detail/prior_points.hpp>
#include <bartbvm/simulate/detail/simulation_job.hpp>
#include <bartbvm/simulate/simulate.hpp>  // IWYU pragma: keep
#include <bartbvm/simulate/simulation.hpp>

#include <Eigen/Core>

#include <cmath>
#include <cstddef>
#include <ostream>
#include <string_view>
#include <vector>

namespace bartbvm {

BARTBVM_INLINE Deviations deviations(const CrossValidation& validation, const Design& design,
                                     const DeviationOptions& options) {
  constexpr std::string_view function = "deviations";
  const detail::EmulatorState& state = state_of(validation.emulator);
  const detail::Rules rules(function, design);
  if (!state.simulator)
    detail::refuse(function, "the emulator's model must have an analysis of its own to simulate with");
  if (!validation.held_out) detail::refuse(function, "validation must come from cross_validate");
  const auto features = detail::features_for(state, rules.margins);
  const std::size_t looks = rules.looks();
  detail::Monitor monitor(function, "simulating", state.table.rows.size(), options.progress, options.stop);
  Eigen::MatrixXd own(features->count(), 1);
  Deviations result{design, options.trials, options.seed, {}, detail::mark_of(state.table)};
  for (std::size_t i = 0; i < state.table.rows.size(); ++i) {
    const TrainingRow& row = state.table.rows[i];
    features->fill(*validation.held_out, static_cast<Eigen::Index>(i), row.effect, own.data());
    const Eigen::MatrixXd endings = features->endings(function, rules, own);
    const std::vector<double> predicted = detail::method::cumulative(detail::column_of(endings, 0));
    const Simulation simulated = detail::run_simulation({function,
                                                         {*state.simulator},
                                                         design,
                                                         detail::fixed_prior(state.table.parameters, row.point),
                                                         {.trials = options.trials,
                                                          .seed = detail::mix(options.seed) + i,
                                                          .threads = options.threads,
                                                          .executor = options.executor,
                                                          .stop = options.stop}});
    const auto with_error = [&](double share) {
      return Estimate{share, std::sqrt(share * (1 - share) / static_cast<double>(options.trials))};
    };

    for (std::size_t k = 0; k < looks; ++k) {
      result.rows.push_back({i, k, predicted[k], with_error(simulated.cumulative_success[k]), predicted[looks + k],
                             with_error(simulated.cumulative_futility[k])});
    }
    monitor.add(1);
  }
  return result;
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const Deviations& result) {
  using detail::fixed;
  detail::TextTable table;
  table.add({"held out less simulated", "mean", "largest", "root mean square", "of which Monte Carlo"});
  for (const bool success : {true, false}) {
    if (!success && !detail::has_futility(result.design)) continue;
    for (std::size_t k = 0; k < result.design.sizes.size(); ++k) {
      const auto at = detail::summarise_look(result, k, success ? Decision::success : Decision::futility);
      table.add({(success ? "success by " : "futility by ") + detail::text(result.design.sizes[k]), fixed(at.mean),
                 fixed(at.largest), fixed(at.root_mean_square), fixed(at.noise)});
    }
  }
  return out << table;
}

}  // namespace bartbvm
