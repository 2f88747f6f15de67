// How a training table becomes an emulator's state: first all that is quick, and then the regressor's surfaces.
#pragma once

#include <bartbvm/bart/detail/any_surface.hpp>
#include <bartbvm/bart/regressor.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/emulator/detail/held_model.hpp>
#include <bartbvm/emulator/detail/learnt_law.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/emulator/detail/surfaces.hpp>
#include <bartbvm/emulator/detail/table_checks.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/detail/warp_fit.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/correction.hpp>
#include <bartbvm/method/shape.hpp>

#include <algorithm>
#include <cstddef>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// `warps` are used only if the table has records.
inline void fit_trends(std::string_view function, EmulatorState& state, std::vector<Warp> warps,
                       const FitEmulatorOptions& options) {
  state.small_terms = fit_small_terms(function, state.table, options.stop);
  if (state.learnt) {
    state.learnt = fit_learnt_law(function, state.table, std::move(warps), options);
  } else if (!method::is_corrected(state.table.sizes)) {
    state.departures = fit_departures(function, state.table, options.estimator);
  }
}

// A checked state with all but the regressor's surfaces.
BARTBVM_SET_UP inline EmulatorState unfitted_state(std::string_view function, const HeldModel& model,
                                                   TrainingTable table, const FitEmulatorOptions& options) {
  check_table(function, table, model.space);
  check_estimator(function, options.estimator, table.sizes);
  check_threads(function, options.threads);
  response_by_row(function, table, options.estimator, log_lambda);  // refuses a row that cannot be regressed
  EmulatorState state{model, std::move(table), options.estimator, options.regressor};
  if (has_records(state.table)) state.learnt.emplace();
  fit_trends(function, state, state.learnt ? fit_warps(function, state.table, options.stop) : std::vector<Warp>(),
             options);
  return state;
}

// `for_responses` fits λ and the other Responses. The options' regressor fits what the trends leave of the rough terms.
BARTBVM_SET_UP inline void fit_surfaces(std::string_view function, EmulatorState& state,
                                        const FitEmulatorOptions& options, const AnyRegressor& for_responses) {
  const TrainingTable& table = state.table;
  const std::size_t count = state.surface_count();
  Monitor monitor(function, "fitting", count, options.progress, options.stop);
  std::vector<AnySurface> fitted(count);
  parallel_for(count, options.threads, [&](std::size_t index) {
    monitor.check_stop();
    const bool is_response = index < state.response_count();
    const std::vector<Estimate> rows =
        is_response
            ? response_by_row(function, table, options.estimator, static_cast<Response>(index))
            : state.learnt->residuals(state.learnt->terms[state.learnt->rough_terms[index - state.response_count()]]);
    fitted[index] =
        (is_response ? for_responses : options.regressor)
            .fit({.x = training_inputs(table),
                  .y = vector_of(mapped(rows, &Estimate::value)),
                  .weights = precision_weights(rows),
                  .seed = mix(seed_for(Purpose::regression, table.seed) + index),
                  .threads = static_cast<int>(std::max<std::size_t>(1, thread_count(options.threads) / count)),
                  .stop = options.stop});
    monitor.add(1);
  });
  state.take_surfaces(std::move(fitted));
}

}  // namespace bartbvm::detail
