// The report's sections on what its figures rest on: the model, the checks and the settings.
#pragma once

#include <bartbvm/bart/surface.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/scenario_values.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/version.hpp>
#include <bartbvm/diagnostics/check.hpp>
#include <bartbvm/diagnostics/cross_validation.hpp>
#include <bartbvm/diagnostics/detail/deviation_summary.hpp>
#include <bartbvm/diagnostics/deviations.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/engine/detail/prepared_state.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/report/detail/chart.hpp>
#include <bartbvm/report/detail/csv_rows.hpp>
#include <bartbvm/report/detail/markup.hpp>
#include <bartbvm/report/detail/page.hpp>
#include <bartbvm/report/detail/plots.hpp>
#include <bartbvm/report/detail/study.hpp>
#include <bartbvm/report/report_options.hpp>
#include <bartbvm/report/tidy_csv.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

namespace bartbvm::detail {

// Four digits, or as many more as a narrow side far from 0 needs.
inline std::string end_text(Interval side, double end) {
  int digits = 4;
  while (digits < 15 && side.lower < side.upper && side.upper - side.lower < std::abs(end) * std::pow(10.0, 3 - digits))
    ++digits;
  return significant(end + 0.0, digits);
}

BARTBVM_SET_UP inline void model_section(ReportPage& page, const ReportInputs& in, const PreparedPrior& prepared) {
  const TrainingTable& table = in.emulator.table();
  const std::vector<double> shares = in.emulator.importance();
  const Interval likely = likely_effects(prepared);
  const double mean = average(span_of(state_of(prepared).prior.effects));
  page.heading("Model and design prior");
  if (!in.options.model.empty()) page.paragraph("{}", {in.options.model});
  if (!table.model.empty()) page.paragraph("{}", {table.model});
  if (in.options.model.empty() && table.model.empty()) page.paragraph("No description of the model was given.");
  const std::string spread = likely.lower == likely.upper
                                 ? ""
                                 : filled(", and a central 95% interval of {g} to {g}", {likely.lower, likely.upper});
  page.paragraph("Analysis: {}. Under the design prior the true effect has a mean of {g}{}.",
                 {table.analysis.empty() ? Slot("not recorded") : table.analysis, mean, spread});
  TidyCsv csv("", "parameter,design_prior,box_lower,box_upper,importance");
  page.table(2, "The parameters that generate the data, and the box that the emulator was trained on.");
  page.end_row({"Parameter", "Design prior", "Box from", "to"});
  const std::vector<PriorDescription> entries = in.prior.describe();
  for (std::size_t j = 0; j < table.parameters.size(); ++j) {
    const std::string& name = table.parameters[j];
    std::string prior;
    for (const auto& [names, words] : entries) {
      if (is_in(names, name)) prior = names.size() == 1 ? words : filled("({}) ~ {}", {joined(names), words});
    }
    const Interval side = table.box[j];
    page.end_row({name, prior, end_text(side, side.lower), end_text(side, side.upper)});
    csv.row({name, prior, side.lower, side.upper, shares.empty() ? no_value : shares[j]});
  }
  page.file("parameters.csv", csv.contents());
  if (shares.empty()) return page.note("The regressor does not say which parameters matter.");
  if (!(*std::ranges::max_element(shares) > 0)) return page.note("No parameter has a detectable effect on λ.");
  page.figure("importance.svg", importance_svg(table.parameters, shares),
              "Which parameters matter{}. λ is √size times the posterior sd of the effect, and the size needed grows "
              "as its square. Shares are over the training box.",
              {shares.size() > 15 ? ": the first 15" : ""});
}

// A check at the null, say, is worth showing. But it does not vouch for figures under the report's own prior.
inline std::string check_scenario_text(const Check& check, const ScenarioValues& reported) {
  if (!check.mismatch.empty()) return check.mismatch;
  if (!check.scenario_values) return "Its scenario was not recorded.";
  const std::string differences = scenario_differences(*check.scenario_values, reported);
  return filled(
      "Scenario: {}. This {}.",
      {check.scenario, differences.empty() ? "is the report's design prior"
                                           : "is not the report's design prior: it differs in " + differences});
}

BARTBVM_SET_UP inline void simulation_checks(ReportPage& page, const std::vector<NamedCheck>& checks,
                                             const ScenarioValues& reported) {
  if (checks.empty()) return page.paragraph("No simulation check was given: every figure here is emulated.");
  TidyCsv csv("check,trials,seed,tolerance,", check_columns);
  for (const auto& [name, check] : checks) {
    page.table(1, "{}, against {} simulated trials (seed {}). {} Verdict at a tolerance of {}: {}.",
               {name, check.trials, check.seed, check_scenario_text(check, reported), check.tolerance,
                describe(check.verdict)});
    page.end_row({"Figure", "Emulated", "Simulated", "Difference", "Standard error", "Allowed", "Verdict"});
    for (const CheckRow& row : check.rows) {
      page.cell("{}", {row.figure});
      for (const double value : {row.emulated, row.simulated, row.emulated - row.simulated, row.error, row.allowed})
        page.cell(row.figure == "expected size" ? "{2}" : "{4}", {value});
      page.end_row({describe(row.verdict)});
    }
    csv.key({name, check.trials, check.seed, check.tolerance});
    check_rows(csv, check);
    if (!check.mismatch.empty()) {
      page.warn(name, "the check disagrees, and says nothing of the emulator. " + check.mismatch);
    } else if (check.verdict == Verdict::disagrees) {
      page.warn(name, "the simulation disagrees with the emulator. Report the simulated figures, or train again.");
    } else if (check.verdict == Verdict::undecided) {
      page.warn(name, "the simulation check is undecided. Simulate more trials.");
    }
  }
  page.note(
      "A figure agrees if the difference is within what is allowed, and disagrees if it is beyond it, in both cases "
      "by more than the Monte Carlo error can explain; otherwise it is undecided. A probability is allowed the "
      "tolerance, or a share of itself if it is small. The expected size is allowed the tolerance times the maximum "
      "size.");
  page.file("checks.csv", csv.contents());
}

inline void held_out_plots(ReportPage& page, const CrossValidation& validation) {
  const Interval first = validation.rows.at(0).lambda.interval;
  page.figure(
      "held-out-lambda.svg", held_out_svg("Held-out λ", validation, false),
      "Each training point's λ, predicted by an emulator fitted without it{}. The root mean square error "
      "of log λ is {4}.",
      {first.lower < first.upper ? ", with its 95% credible interval as a bar" : "", validation.log_lambda_rmse});
  if (validation.power_rmse) {
    page.figure("held-out-power.svg", held_out_svg("Held-out power", validation, true),
                "The same for the power of one look at a threshold of {} on P(effect {} margin). The root mean square "
                "error is {4}, which includes the simulated values' own noise.",
                {validation.threshold, validation.below ? "<" : ">", *validation.power_rmse});
  }
  page.file("held-out.csv", to_csv(validation));
}

BARTBVM_SET_UP inline void deviation_plots(ReportPage& page, const ReportInputs& in) {
  TidyCsv csv("design,", deviation_columns);
  std::size_t number = 0;
  for (const Deviations& result : in.options.deviations) {
    const std::string& name = *in.name_of(result.design);
    ++number;
    for (const Decision decision : {Decision::success, Decision::futility}) {
      const bool success = decision == Decision::success;
      if (!success && !stops_for_futility(result.design)) continue;
      const char* stop = stop_name(decision);
      const DeviationSummary last = summarise_look(result, result.design.sizes.size() - 1, decision);
      page.figure(filled("{}deviations-{}.svg", {success ? "" : "futility-", number}),
                  deviations_svg(filled("{}: deviation in cumulative {}", {name, stop}), result, decision),
                  "Held-out probability of {} by {}, less that in {} simulated trials a point (seed {}). At the "
                  "last look the mean is {4} and the root mean square {4}; Monte Carlo error alone would give {4}.",
                  {stop, looks_drawn_text(result.design, decision), result.trials, result.seed, last.mean,
                   last.root_mean_square, last.noise});
    }
    csv.key({name});
    deviation_rows(csv, result);
  }
  if (number > 0) page.file("deviations.csv", csv.contents());
}

inline void checks_section(ReportPage& page, const ReportInputs& in, const PreparedPrior& prepared) {
  page.heading("Checks of the emulator");
  simulation_checks(page, in.options.checks, *state_of(prepared).prior.scenario);
  in.options.cross_validation ? held_out_plots(page, *in.options.cross_validation)
                              : page.paragraph("No cross-validation was given.");
  deviation_plots(page, in);
}

inline void settings_section(ReportPage& page, const ReportInputs& in, const std::vector<double>& effects) {
  const EmulatorState& state = state_of(in.emulator);
  const TrainingTable& table = state.table;
  const FitCounts counts = fit_counts(table);
  const long long replicates = counts.fits + counts.failures;
  TidyCsv csv("", "setting,value");
  page.heading("Method and settings");
  page.paragraph(
      "Trials were simulated and analysed at a set of training points, and the precision of the analysis was regressed "
      "on the parameters. Stopping probabilities follow from the normal (Bernstein–von Mises) approximation to the "
      "posterior, as in Golchi and Hagar's BART-BvM method.{}",
      {!in.emulator.corrected() ? ""
       : state.learnt ? " The law of the posterior probability's z value was learned too, with its change over the "
                        "sizes and its correlation between "
                        "looks. That corrects for an informative prior or an imperfect analysis model."
                      : " The mean and spread of the posterior probability's z value were learned too, at two "
                        "sizes, which corrects for an informative prior or an imperfect analysis model."});
  page.table(2, "Settings. One build on one type of processor repeats every figure, on any number of threads.");
  page.end_row({"Setting", "Value"});
  const auto setting = [&](const char* name, const Slot& value) {
    page.end_row({name, value});
    csv.row({name, value});
  };
  setting("Library", filled("bartbvm {}", {version}));
#ifdef __VERSION__
  setting("Compiler version", __VERSION__);
#endif
  in.emulator.corrected() ? setting("Training sizes", size_words(table.sizes))
                          : setting("Training size", table.sizes[0]);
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
  if (const auto& validation = in.options.cross_validation) setting("Cross-validation folds", validation->folds);
  setting("Sobol points for a table", in.options.points);
  setting("Sobol points at each effect of a curve", in.curve_points());
  setting("Integration seed", in.options.seed);
  setting("Effects on the curves", filled("{}, from {} to {}", {effects.size(), effects.front(), effects.back()}));
  if (const auto& costs = in.options.costs) {
    csv.row({"Cost of a false success", costs->false_success});
    csv.row({"Cost of a missed effect", costs->missed_effect});
    csv.row({"Cost of a unit of size", costs->patient});
    csv.row({"Cost of a look", costs->look});
  }
  if (const auto& accrual = in.options.accrual) {
    csv.row({"Accrual rate", accrual->rate});
    csv.row({"Outcome delay", accrual->delay});
  }
  page.file("settings.csv", csv.contents());
}

}  // namespace bartbvm::detail
