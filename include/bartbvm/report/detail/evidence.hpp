// The report's sections on what its figures rest on: the model and the checks.
#pragma once

#include <bartbvm/bart/surface.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/scenario_values.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/detail/words.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/diagnostics/check.hpp>
#include <bartbvm/diagnostics/cross_validation.hpp>
#include <bartbvm/diagnostics/detail/deviation_summary.hpp>
#include <bartbvm/diagnostics/deviations.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/engine/detail/seam.hpp>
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

// For an engine with no one training box.
inline void design_prior_table(ReportPage& page, const DesignPrior& prior) {
  TidyCsv csv("", "parameter,design_prior");
  page.table(2, "The parameters that generate the data.");
  page.end_row({"Parameter", "Design prior"});
  for (const auto& [names, words] : prior.describe()) {
    page.end_row({joined(names), words});
    csv.row({joined(names), words});
  }
  page.file("parameters.csv", csv.contents());
}

BARTBVM_SET_UP inline void model_section(ReportPage& page, const ReportInputs& in, const PreparedPrior& prepared) {
  const Emulator* const emulator = in.engine.emulator();
  const ParameterSpace& space = in.engine.space();
  // A delay to the outcome may have been changed since training.
  const std::string& model = emulator != nullptr && !space.timing ? emulator->table().model : space.description;
  const std::vector<double> shares = emulator != nullptr ? emulator->importance() : std::vector<double>();
  const Interval likely = likely_effects(prepared);
  const double mean = average(span_of(state_of(prepared).sample().effects));
  page.heading("Model and design prior");
  if (!in.options.model.empty()) page.paragraph("{}", {in.options.model});
  if (!model.empty()) page.paragraph("{}", {model});
  if (in.options.model.empty() && model.empty()) page.paragraph("No description of the model was given.");
  const std::string spread = likely.lower == likely.upper
                                 ? ""
                                 : filled(", and a central 95% interval of {g} to {g}", {likely.lower, likely.upper});
  page.paragraph("Analysis: {}. Under the design prior the true effect has a mean of {g}{}.",
                 {in.engine.analysis().empty() ? Slot("not recorded") : in.engine.analysis(), mean, spread});
  if (const Units units = in.units(); units.shows_ratio()) {
    page.paragraph("As a {}, that is {g}{}.",
                   {units.ratio, std::exp(mean),
                    spread.empty() ? "" : filled(" ({g} to {g})", {std::exp(likely.lower), std::exp(likely.upper)})});
  }

  TidyCsv csv("", "parameter,design_prior,box_lower,box_upper,importance");
  page.table(2, "The parameters that generate the data{}.",
             {emulator != nullptr ? ", and the box that the emulator was trained on" : ""});
  page.cells({"Parameter", "Design prior"});
  if (emulator != nullptr) page.cells({"Box from", "to"});
  page.end_row();
  const std::vector<PriorDescription> entries = in.prior.describe();
  for (std::size_t j = 0; j < space.names.size(); ++j) {
    const std::string& name = space.names[j];
    std::string prior;
    for (const auto& [names, words] : entries) {
      if (is_in(names, name)) prior = names.size() == 1 ? words : filled("({}) ~ {}", {joined(names), words});
    }
    const Interval side = emulator != nullptr ? emulator->table().box[j] : Interval{};
    page.cells({name, prior});
    if (emulator != nullptr) page.cells({end_text(side, side.lower), end_text(side, side.upper)});
    page.end_row();
    csv.row({name, prior, side.lower, side.upper, shares.empty() ? no_value : shares[j]});
  }
  page.file("parameters.csv", csv.contents());
  if (emulator == nullptr) return;
  if (shares.empty()) return page.note("The regressor does not say which parameters matter.");
  if (!(*std::ranges::max_element(shares) > 0)) return page.note("No parameter has a detectable effect on λ.");
  page.figure("importance.svg", importance_svg(space.names, shares),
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
                                             const ScenarioValues& reported, EngineKind kind) {
  if (checks.empty())
    return page.paragraph("No simulation check was given: every figure here is {}.", {worked_out(kind)});
  const bool emulated = kind == EngineKind::emulator;
  TidyCsv csv("check,trials,seed,tolerance,", check_columns);
  for (const auto& [name, check] : checks) {
    page.table(1, "{}, against {} simulated trials (seed {}). {} Verdict at a tolerance of {}: {}.",
               {name, check.trials, check.seed, check_scenario_text(check, reported), check.tolerance,
                describe(check.verdict)});
    page.end_row({"Figure", emulated ? "Emulated" : "Reported", "Simulated", "Difference", "Standard error", "Allowed",
                  "Verdict"});
    for (const CheckRow& row : check.rows) {
      page.cell("{}", {row.figure});
      for (const double value : {row.emulated, row.simulated, row.emulated - row.simulated, row.error, row.allowed})
        page.cell(row.figure.starts_with("expected") ? "{2}" : "{4}", {value});
      page.end_row({describe(row.verdict)});
    }
    csv.key({name, check.trials, check.seed, check.tolerance});
    check_rows(csv, check);
    if (!check.mismatch.empty()) {
      page.warn(name, filled("the check disagrees, and says nothing of the {}. {}", {describe(kind), check.mismatch}));
    } else if (check.verdict == Verdict::disagrees) {
      page.warn(name, emulated
                          ? "the simulation disagrees with the emulator. Report the simulated figures, or train again."
                          : "the simulation disagrees with the figures reported.");
    } else if (check.verdict == Verdict::undecided) {
      page.warn(name, "the simulation check is undecided. Simulate more trials.");
    }
  }
  page.note(
      "A figure agrees if the difference is within what is allowed, and disagrees if it is beyond it, in both cases "
      "by more than the Monte Carlo error can explain; otherwise it is undecided. A probability is allowed the "
      "tolerance, or a share of itself if it is small. An expected count is allowed the tolerance times {}.",
      {checks[0].check.joint_design ? "itself" : "the maximum size"});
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
  const bool emulated = in.engine.kind == EngineKind::emulator;
  if (!emulated && in.options.checks.empty()) return;
  page.heading(emulated ? "Checks of the emulator" : "Checks by simulation");
  simulation_checks(page, in.options.checks, *state_of(prepared).sample().scenario, in.engine.kind);
  if (!emulated) return;
  in.options.cross_validation ? held_out_plots(page, *in.options.cross_validation)
                              : page.paragraph("No cross-validation was given.");
  deviation_plots(page, in);
}

}  // namespace bartbvm::detail
