// Every warning of an emulated result, and the diagnosis that they are judged on.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/detail/diagnosis.hpp>
#include <bartbvm/diagnostics/detail/failed_fits.hpp>
#include <bartbvm/diagnostics/detail/held_out.hpp>
#include <bartbvm/diagnostics/detail/method_error.hpp>
#include <bartbvm/diagnostics/detail/method_warnings.hpp>
#include <bartbvm/diagnostics/detail/near_points.hpp>
#include <bartbvm/diagnostics/detail/other_margin.hpp>
#include <bartbvm/diagnostics/detail/outside_box.hpp>
#include <bartbvm/diagnostics/detail/outside_sizes.hpp>
#include <bartbvm/diagnostics/detail/plain_formula.hpp>
#include <bartbvm/diagnostics/detail/suspect_model.hpp>
#include <bartbvm/diagnostics/detail/warning_case.hpp>
#include <bartbvm/diagnostics/detail/wild_fits.hpp>
#include <bartbvm/emulator/detail/effect_response.hpp>
#include <bartbvm/emulator/detail/integration_points.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/correction.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace bartbvm::detail {

BARTBVM_SET_UP inline Diagnosis diagnose(const IntegrationPoints& prior) {
  const EmulatorState& state = state_of(prior.emulator);
  const TrainingTable& table = state.table;
  const NearPoints near_points(prior);
  Diagnosis diagnosis{.suspect = suspect_model(table, effect_response(table)),
                      .weights = near_points.weights,
                      .margin = MarginError(prior, near_points)};
  measure_outside(table, prior.points, prior.effects, diagnosis);
  for (std::size_t s = 0; s < table.sizes.size(); ++s) {
    const auto shares = mapped(table.rows, [&](const TrainingRow& row) {
      return row.summaries[s].failures / (static_cast<double>(row.summaries[s].fits) + row.summaries[s].failures);
    });
    diagnosis.failed_share = std::max(diagnosis.failed_share, dot(shares, near_points.weights));
  }
  // A trend of about three terms. A table with next to no replicates takes the formula on trust, and is held to the
  // standard of a small run.
  diagnosis.shift_error = std::sqrt(3 / std::max(trials_in(table), 1e4));
  if (state.learnt) {
    diagnosis.by_size = size_errors(prior, near_points);
    diagnosis.clock = clock_error(table, near_points);
  }
  if (!method::is_corrected(table.sizes)) {
    diagnosis.departures = departures_at(prior, table.margin);
    if (state.learnt) diagnosis.departure_noise = departure_noise(prior);
  }
  return diagnosis;
}

// In the order in which they are printed.
inline std::vector<Warning> emulator_warnings(WarningCase in, const MethodError& measured) {
  if (in.diagnosis.suspect) in.warnings.push_back(*in.diagnosis.suspect);
  warn_of_thresholds(in, measured);
  warn_of_correlated_looks(in);
  warn_of_outside_box(in);
  warn_of_outside_sizes(in);
  warn_of_failed_fits(in);
  warn_of_imprecise(in);
  warn_of_not_measured(in);
  warn_of_wild_fits(in);
  return std::move(in.warnings);
}

}  // namespace bartbvm::detail
