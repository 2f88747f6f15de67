// The report's section on its method and its settings.
#pragma once

#include <bartbvm/bart/surface.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/version.hpp>
#include <bartbvm/design/detail/words.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/detail/simulated_prior.hpp>
#include <bartbvm/engine/simulator.hpp>
#include <bartbvm/report/detail/csv_rows.hpp>
#include <bartbvm/report/detail/markup.hpp>
#include <bartbvm/report/detail/page.hpp>
#include <bartbvm/report/detail/study.hpp>

#include <algorithm>
#include <functional>
#include <string>
#include <vector>

namespace bartbvm::detail {

inline constexpr const char* simulation_in_words =
    "Whole trials were simulated: parameters from the design prior, then the data, and the analysis at each "
    "look. None of these trials was used by a solver to choose a design.";

BARTBVM_SET_UP inline std::string method_in_words(const Engine& engine) {
  if (engine.kind == EngineKind::exact) {
    return "Every count of responders that each look can see was analysed, or lies between two that were and that "
           "decide alike. The probability of each ending is a sum over those counts, with no simulation and no normal "
           "approximation. It is averaged over the design prior by Sobol points.";
  }
  if (engine.kind == EngineKind::simulator) return simulation_in_words;
  return filled(
      "Trials were simulated and analysed at a set of training points, and the precision of the analysis was regressed "
      "on the parameters. Stopping probabilities follow from the normal (Bernstein–von Mises) approximation to the "
      "posterior, as in Golchi and Hagar's BART-BvM method.{}",
      {!engine.emulator()->corrected() ? ""
       : state_of(*engine.emulator()).learnt
           ? " The law of the posterior probability's z value was learned too, with its change over the "
             "sizes and its correlation between "
             "looks. That corrects for an informative prior or an imperfect analysis model."
           : " The mean and spread of the posterior probability's z value were learned too, at two "
             "sizes, which corrects for an informative prior or an imperfect analysis model."});
}

using Setting = std::function<void(const char* name, const Slot& value)>;

// Begins the table, and returns what adds a row to it and to the file.
inline Setting settings_table(ReportPage& page, TidyCsv& csv, EngineKind kind) {
  page.table(2, "Settings. One build on one type of processor repeats every figure, on any number of threads.");
  page.end_row({"Setting", "Value"});
  Setting setting = [&](const char* name, const Slot& value) {
    page.end_row({name, value});
    csv.row({name, value});
  };
  setting("Engine", describe(kind));
  setting("Library", filled("bartbvm {}", {version}));
#ifdef __VERSION__
  setting("Compiler version", __VERSION__);
#endif
  return setting;
}

BARTBVM_SET_UP inline void training_settings(const Emulator& emulator, const Setting& setting) {
  const EmulatorState& state = state_of(emulator);
  const TrainingTable& table = state.table;
  const FitCounts counts = fit_counts(table);
  const long long replicates = counts.fits + counts.failures;
  emulator.corrected() ? setting("Training sizes", size_words(table.sizes)) : setting("Training size", table.sizes[0]);
  if (state.sizes() != table.sizes) setting("Sizes analysed", size_words(state.sizes()));
  if (table.precision) setting("Precision asked for", *table.precision);
  if (table.precision_reached) setting("Precision reached", *table.precision_reached);
  setting("Training points", table.rows.size());
  for (const int added : table.extensions) setting("Of which added by an extension", added);
  setting("Mean replicates a point", replicates / static_cast<long long>(table.rows.size() * table.sizes.size()));
  setting("Failed fits", counts.failures);
  setting("Training margin", table.margin);
  setting("Training seed", table.seed);
  setting("Estimator of lambda", state.estimator == LambdaEstimator::posterior_sd ? "posterior sd" : "sampling sd");
  if (const auto* bart = state.regressor.target<SoftBart>()) {
    setting("Regressor", filled("soft BART {} a trend; {} trees; {} chains of {} + {} sweeps; {} draws kept",
                                {bart->trend ? "with" : "without", bart->trees, bart->chains, bart->burn_in,
                                 bart->draws, bart->kept == 0 ? "all" : Slot(bart->kept)}));
  } else {
    setting("Regressor", "the user's own");
  }
}

BARTBVM_SET_UP inline void settings_section(ReportPage& page, const ReportInputs& in,
                                            const std::vector<double>& effects) {
  TidyCsv csv("", "setting,value");
  page.heading("Method and settings");
  page.paragraph("{}", {method_in_words(in.engine)});
  const Setting setting = settings_table(page, csv, in.engine.kind);
  if (in.engine.emulator() != nullptr) training_settings(*in.engine.emulator(), setting);
  if (const auto& validation = in.options.cross_validation) setting("Cross-validation folds", validation->folds);
  if (in.engine.kind == EngineKind::simulator) {
    const SimulatorOptions& options = static_cast<const SimulatorEngine&>(in.engine).options;
    setting("Largest standard error of a probability in a table", options.precision);
    setting("Largest standard error on a curve", std::max(options.precision, ReportInputs::curve_error));
    setting("Simulation seed", options.seed);
  } else {
    setting("Sobol points for a table", in.options.points);
    setting("Sobol points at each effect of a curve", in.curve_points());
    setting("Integration seed", in.options.seed);
  }
  setting("Effects on the curves", filled("{}, from {} to {}", {effects.size(), effects.front(), effects.back()}));
  if (const auto& costs = in.options.costs) {
    csv.row({"Cost of a false success", costs->false_success});
    csv.row({"Cost of a missed effect", costs->missed_effect});
    csv.row({"Cost of a unit of size", costs->patient});
    csv.row({"Cost of a look", costs->look});
    if (in.timing() != nullptr) {
      csv.row({"Cost of a unit of time", costs->time});
      csv.row({"Cost of a patient enrolled", costs->enrolled});
    }
  }
  if (const auto& accrual = in.options.accrual) {
    csv.row({"Accrual rate", accrual->rate});
    csv.row({"Outcome delay", accrual->delay});
  }
  page.file("settings.csv", csv.contents());
}

}  // namespace bartbvm::detail
