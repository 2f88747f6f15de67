// The bodies of tidy_csv.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/detail/bounds.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/diagnostics/check.hpp>
#include <bartbvm/diagnostics/cross_validation.hpp>
#include <bartbvm/diagnostics/deviations.hpp>
#include <bartbvm/engine/compare.hpp>
#include <bartbvm/engine/detail/compared_figures.hpp>
#include <bartbvm/engine/power_curve.hpp>
#include <bartbvm/files/detail/csv_writer.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/report/detail/csv_rows.hpp>
#include <bartbvm/report/detail/influence_section.hpp>
#include <bartbvm/report/detail/scenario_section.hpp>
#include <bartbvm/report/tidy_csv.hpp>
#include <bartbvm/simulate/detail/kept_trials.hpp>  // IWYU pragma: keep
#include <bartbvm/simulate/outputs.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm {

namespace detail {

template <class Rows, class... Arguments>
std::string csv_of(std::string_view columns, const Rows& rows, const Arguments&... arguments) {
  TidyCsv csv("", columns);
  rows(csv, arguments...);
  return csv.contents();
}

}  // namespace detail

BARTBVM_INLINE std::string to_csv(const Evaluation& result) {
  return detail::csv_of(detail::figure_columns, detail::figure_rows<Evaluation>, result, detail::overall_figures());
}

BARTBVM_INLINE std::string to_csv(const Simulation& result) {
  return detail::csv_of(detail::figure_columns, detail::figure_rows<Simulation>, result, detail::overall_figures());
}

BARTBVM_INLINE std::string to_csv(const PowerCurve& curve) {
  return detail::csv_of(detail::curve_columns, detail::curve_rows, curve);
}

BARTBVM_INLINE std::string to_csv(const EffectBounds& bounds) {
  return detail::csv_of(detail::bound_columns, detail::bound_rows, bounds);
}

BARTBVM_INLINE std::string counts_to_csv(const EffectBounds& bounds) {
  if (!detail::has_counts(bounds))
    detail::refuse("counts_to_csv", "bounds must come from Exact, and these have no counts");
  return detail::csv_of(detail::count_columns, detail::count_bound_rows, bounds);
}

BARTBVM_INLINE std::string trials_to_csv(const Simulation& result) {
  using detail::text;
  if (!result.kept) detail::refuse("trials_to_csv", "the result has no trials; simulate with {.keep_trials = true}");
  std::vector<std::string> taken = result.kept->parameters;
  taken.insert(taken.end(),
               {"trial", "look", "size", "true_effect", "posterior_mean", "posterior_sd", "probability", "decision"});
  if (result.kept->timed) taken.insert(taken.end(), {"date", "enrolled", "events"});
  for (const OutputSummary& output : result.outputs) {
    if (detail::is_in(taken, output.name))
      detail::reject("trials_to_csv", "an output's name", output.name, "must differ from the other columns'");
  }
  const auto cells = [](const auto& values, const auto& cell) {
    std::string joined;
    for (const auto& value : values) (joined += ',') += cell(value);
    return joined;
  };
  const auto number = [](double value) { return text(value); };
  std::string csv = std::string(result.kept->timed ? "trial,look,size,date,enrolled,events" : "trial,look,size") +
                    cells(result.kept->parameters, detail::csv_cell) +
                    ",true_effect,posterior_mean,posterior_sd,probability,decision" +
                    cells(detail::mapped(result.outputs, &OutputSummary::name), detail::csv_cell) + '\n';
  for (std::size_t i = 0; i < result.kept->trials(); ++i) {
    const ExampleTrial trial = result.kept->at(i);
    const std::string truth = cells(trial.point, number) + ',' + text(trial.effect);
    for (std::size_t k = 0; k < trial.looks.size(); ++k) {
      const ExampleLook& look = trial.looks[k];
      const bool last = k + 1 == trial.looks.size();
      csv += text(i + 1) + ',' + text(k + 1) + ',' + text(look.size);
      if (const auto& at = look.calendar)
        csv += ',' + text(at->date) + ',' + text(at->enrolled) + ',' + text(at->events);
      csv += truth;
      csv += look.failure ? ",,," : cells(std::array{look.mean, look.sd, look.probability}, number);
      csv += !last                                 ? ",continue"
             : look.decision == Decision::success  ? ",success"
             : look.decision == Decision::futility ? ",futility"
             : look.failure                        ? ",failed"
                                                   : ",inconclusive";
      csv += cells(result.outputs, [&](const OutputSummary& output) { return last ? text(output.values.at(i)) : ""; });
      csv += '\n';
    }
  }
  return csv;
}

BARTBVM_INLINE std::string to_csv(const Check& check) {
  return detail::csv_of(detail::check_columns, detail::check_rows, check);
}

BARTBVM_INLINE std::string to_csv(const Deviations& deviations) {
  return detail::csv_of(detail::deviation_columns, detail::deviation_rows, deviations);
}

BARTBVM_INLINE std::string to_csv(const Comparison& comparison) {
  detail::TidyCsv csv("design,prior,", detail::figure_columns);
  const std::vector<detail::NamedFigure> figures = detail::compared_figures(comparison);
  for (std::size_t d = 0; d < comparison.designs.size(); ++d) {
    for (std::size_t p = 0; p < comparison.priors.size(); ++p) {
      csv.key({comparison.designs[d], comparison.priors[p]});
      detail::figure_rows(csv, comparison.results.at(d).at(p), figures);
    }
  }
  return csv.contents();
}

BARTBVM_INLINE std::string to_csv(const CrossValidation& validation) {
  detail::TidyCsv csv("point,size,effect,", "figure,simulated,predicted,lower,upper");
  const auto add = [&](const char* figure, const HeldOut& held) {
    csv.row({figure, held.simulated, held.predicted, held.interval.lower, held.interval.upper});
  };
  for (const CrossValidationRow& row : validation.rows) {
    csv.key({row.point + 1, row.size, row.effect});
    add("lambda", row.lambda);
    if (row.power) add("power", *row.power);
  }
  return csv.contents();
}

BARTBVM_INLINE std::string to_csv(const ScenarioTable& table) {
  return detail::scenario_columns(table) + '\n' + detail::scenario_rows(table);
}

BARTBVM_INLINE std::string to_csv(const PriorInfluence& influence) { return detail::influence_csv(influence); }

}  // namespace bartbvm
