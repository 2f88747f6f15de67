// The report's comparison of the designs.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/any_figure.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/report/detail/csv_rows.hpp>
#include <bartbvm/report/detail/markup.hpp>
#include <bartbvm/report/detail/page.hpp>
#include <bartbvm/report/detail/plots.hpp>
#include <bartbvm/report/detail/study.hpp>
#include <bartbvm/report/report_options.hpp>

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline const char* dagger(const Evaluation& result) { return result.warnings.empty() ? "" : "†"; }

// `format` is one of put's, such as "{p}".
inline void figure_cell(ReportPage& page, const Evaluation& result, const AnyFigure& figure,
                        std::string_view format = "{p}") {
  if (is_missing(result)) return page.cell("not available");
  page.cell(filled("{}{}", {format, dagger(result)}), {*figure(result)});
  if (!has_intervals(result)) return;
  const Interval interval = result.interval(figure);
  page.beneath(filled("{} to {}", {format, format}), {interval.lower, interval.upper});
}

// At least four digits, whatever the unit of cost or time.
inline const char* amount_format(double value) { return value >= 1e4 ? "{0}" : value >= 100 ? "{1}" : "{g}"; }

inline void raise_warnings(ReportPage& page, std::string_view name, const StudiedDesign& studied) {
  const std::string null_name = filled("{}, type I error", {name});
  if (is_missing(studied.result)) return page.warn(name, filled("not evaluated, because {}.", {studied.refusal}));
  if (is_missing(studied.null)) page.warn(null_name, filled("not available: {}.", {studied.null_refusal}));
  for (const Warning& warning : studied.result.warnings) page.warn(name, warning.message);
  for (const Warning& warning : studied.null.warnings) page.warn(null_name, warning.message);
}

BARTBVM_SET_UP inline void headline_table(ReportPage& page, const ReportInputs& in,
                                          const std::vector<StudiedDesign>& all) {
  using C = Characteristics;
  const ReportOptions& options = in.options;
  const AnyFigure duration = [&](const C& c) { return c.expected_duration(*options.accrual); };
  const AnyFigure enrolment = [&](const C& c) { return c.expected_enrolment(*options.accrual); };
  const AnyFigure cost = [&](const C& c) { return c.expected_cost(*options.costs); };
  TidyCsv csv("design,", figure_columns);
  page.table(1, "Operating characteristics under the design prior.");
  const Units units = in.units();
  page.cells({"Design", units.sized("Maximum size"), "Assurance", "Type I error", "Expected size"});
  if (in.timing() != nullptr) page.cells({"Expected enrolment", units.timed("Expected duration")});
  if (options.accrual) page.cells({"Expected enrolment", units.timed("Expected duration")});
  if (options.costs) page.cell("Expected cost");
  page.end_row();
  for (std::size_t i = 0; i < all.size(); ++i) {
    const auto& [name, design] = in.designs[i];
    const Evaluation& result = all[i].result;
    const auto amount = [&, missing = is_missing(result)](const char* column, const AnyFigure& figure) {
      figure_cell(page, result, figure, missing ? "" : amount_format(*figure(result)));
      if (!missing) figure_row(csv, result, column, figure);
    };
    csv.key({name});
    if (!is_missing(all[i].null)) figure_row(csv, all[i].null, "type I error", &C::assurance);
    for (std::size_t k = 0; k < all[i].null.sizes.size(); ++k)
      figure_row(csv, all[i].null, "cumulative type I error", cumulative_figure(Decision::success, k), k + 1);
    page.cells({name, design.sizes.back()});
    page.beneath(design.sizes.size() == 1 ? "{} look" : "{} looks", {design.sizes.size()});
    figure_cell(page, result, &C::assurance);
    figure_cell(page, all[i].null, &C::assurance);
    figure_cell(page, result, &C::expected_size, "{1}");
    if (in.timing() != nullptr) {
      figure_cell(page, result, figure_at_end(&Timeline::enrolled), "{1}");
      figure_cell(page, result, figure_at_end(&Timeline::duration), "{g}");
    }
    if (options.accrual) amount("expected enrolment", enrolment);
    if (options.accrual) amount("expected duration", duration);
    if (options.costs) amount("expected cost", cost);
    page.end_row();
    if (!is_missing(result)) figure_rows(csv, result);
  }
  page.file("comparison.csv", csv.contents());
}

inline void headline_notes(ReportPage& page, const ReportInputs& in, const std::vector<StudiedDesign>& all) {
  bool intervals = false;
  bool warned = false;
  double error = 0;
  for (const StudiedDesign& studied : all) {
    warned = warned || !studied.result.warnings.empty() || !studied.null.warnings.empty();
    if (is_missing(studied.result)) continue;
    intervals = intervals || has_intervals(studied.result);
    error =
        std::fmax(error, studied.result.error(cumulative_figure(Decision::success, studied.result.sizes.size() - 1)));
  }
  std::string words = warned ? "† See the warnings at the top. " : "";
  if (in.engine.kind == EngineKind::exact) {
    words += "Every possible trial was enumerated, so there is no Monte Carlo error. ";
  } else if (in.engine.kind == EngineKind::simulator) {
    words += "Under each figure is its 95% interval for Monte Carlo error. ";
  } else {
    words += intervals ? "Under each figure is its 95% credible interval. It covers the noise of training, and the "
                         "method's error as far as the training trials show it. "
                       : "There are no intervals, which need posterior draws, and looks that every "
                         "draw can reach. ";
  }
  if (error > 1e-12 && in.engine.kind != EngineKind::simulator)
    put(words, "Integration adds a standard error of at most {p} to an assurance. ", {error});
  words +=
      "Assurance is the probability of success, averaged over the design prior. Type I error is that probability with "
      "the effect at the design's margin (the worse of the two, for equivalence), averaged over the other parameters. "
      "It ignores non-binding futility stops; every other figure obeys them.";
  words += !in.plain_emulator() ? "\n"
                                : " With one training size the analysis is taken to be unbiased and calibrated, so "
                                  "the type I error is the nominal one.\n";
  if (const auto& accrual = in.options.accrual) {
    put(words,
        "Duration runs from the first enrolment to the last analysis, with {} enrolled in each unit of time{} and an "
        "outcome known {} later. Enrolment counts those still in follow-up at a stop. ",
        {accrual->rate, in.units().time.empty() ? "" : " (" + in.units().time + ")", accrual->delay});
  } else if (in.timing() == nullptr) {
    words += "There is no duration, because no accrual rate was given. ";
  }
  if (const auto& costs = in.options.costs) {
    put(words,
        "Costs are {} for a false success, {} for a missed effect, {} for each unit of size and {} for each look.",
        {significant(costs->false_success, 15), significant(costs->missed_effect, 15), significant(costs->patient, 15),
         significant(costs->look, 15)});
    if (charges_for_calendar(*costs)) {
      put(words, " They add {} for each unit of time, and {} for each patient enrolled.",
          {significant(costs->time, 15), significant(costs->enrolled, 15)});
    }
  } else {
    words += "There is no expected cost, because no costs were given.";
  }
  page.note("{}", {words});
}

BARTBVM_SET_UP inline void endings_table(ReportPage& page, const ReportInputs& in,
                                         const std::vector<StudiedDesign>& all) {
  using C = Characteristics;
  page.table(1, "How trials end, as probabilities under the design prior.");
  page.end_row({"Design", "Hypothesis true", "True success", "False success", "Futility", "Inconclusive",
                "Missed effect", "A success is true"});
  for (std::size_t i = 0; i < all.size(); ++i) {
    const Evaluation& result = all[i].result;
    page.cells({in.designs[i].name});
    is_missing(result) ? page.cell("not available") : page.cell("{p}", {result.hypothesis_true});
    figure_cell(page, result, &C::true_success);
    figure_cell(page, result, &C::false_success);
    const Design& design = in.designs[i].design;
    stops_for_futility(design)
        ? figure_cell(page, result, cumulative_figure(Decision::futility, design.sizes.size() - 1))
        : page.cell("no stop");
    figure_cell(page, result, &C::inconclusive);
    figure_cell(page, result, &C::missed_effect);
    result.assurance > 1e-9
        ? figure_cell(page, result, [](const C& c) { return c.true_success / std::max(c.assurance, 1e-12); })
        : page.cell("–");
    page.end_row();
  }
  page.note(
      "True success, false success, futility and inconclusive sum to 1. A missed effect is a true hypothesis with no "
      "success. The last column is the probability that the hypothesis is true, given a success.");
}

BARTBVM_SET_UP inline void by_look_table(ReportPage& page, const ReportInputs& in,
                                         const std::vector<StudiedDesign>& all) {
  const bool futility = for_any(in.designs, [](const NamedDesign& named) { return stops_for_futility(named.design); });
  page.table(1, "Assurance and type I error by look.");
  page.cells({"Design", "Look", in.units().sized("Size"), "Success at the look", "Success by the look"});
  if (futility) page.cells({"Futility at the look", "Futility by the look"});
  page.end_row({"Type I error by the look"});
  for (std::size_t i = 0; i < all.size(); ++i) {
    const Evaluation& result = all[i].result;
    for (std::size_t k = 0; k < result.sizes.size(); ++k) {
      page.cells({k == 0 ? Slot(in.designs[i].name) : "", k + 1, result.sizes[k]});
      page.cell("{p}{}", {result.success[k], dagger(result)});
      figure_cell(page, result, cumulative_figure(Decision::success, k));
      if (stops_for_futility(result.design)) {
        page.cell("{p}{}", {result.futility[k], dagger(result)});
        figure_cell(page, result, cumulative_figure(Decision::futility, k));
      } else if (futility) {
        page.cells({"–", "–"});
      }
      figure_cell(page, all[i].null, cumulative_figure(Decision::success, k));
      page.end_row();
    }
  }
}

inline void comparison_section(ReportPage& page, const ReportInputs& in, const std::vector<StudiedDesign>& all) {
  for (std::size_t i = 0; i < all.size(); ++i) raise_warnings(page, in.designs[i].name, all[i]);
  page.heading("Operating characteristics");
  headline_table(page, in, all);
  headline_notes(page, in, all);
  by_look_table(page, in, all);
  endings_table(page, in, all);
}

}  // namespace bartbvm::detail
