// The report's section on each design: its rules, its bounds and its stopping curves.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/bounds.hpp>
#include <bartbvm/design/detail/criteria.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/detail/words.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/design/stopping.hpp>
#include <bartbvm/design/threshold.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/power_curve.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/report/detail/chart.hpp>
#include <bartbvm/report/detail/csv_rows.hpp>
#include <bartbvm/report/detail/curves.hpp>
#include <bartbvm/report/detail/markup.hpp>
#include <bartbvm/report/detail/page.hpp>
#include <bartbvm/report/detail/plots.hpp>
#include <bartbvm/report/detail/study.hpp>

#include <cstddef>
#include <string>
#include <vector>

namespace bartbvm::detail {

inline std::string hypothesis_text(const Criterion& criterion, const Units& units = {}) {
  if (!units.shows_ratio())
    return describe(*criterion.direction, criterion.margin, criterion.upper_margin, units.name());
  return describe(*criterion.direction, std::exp(criterion.margin), std::exp(criterion.upper_margin), units.ratio);
}

inline void threshold_cell(ReportPage& page, const Threshold& given, const Threshold& posterior, bool success) {
  if (posterior.z() == (success ? infinity : -infinity)) return page.cell("no stop");
  if (needs_prediction(given)) return page.cell("exact predictive {}", {given.probability()});
  rounds_off(posterior) ? page.cell("Φ({})", {posterior.z()}) : page.cell("{}", {posterior.probability()});
  if (given.is_predictive()) page.beneath("predictive {}", {given.probability()});
}

struct RuleColumn {
  bool success = true;
  bool first = true;  // of its decision's criteria
  Criterion given{};
  Thresholds posterior{};
};

BARTBVM_SET_UP inline std::vector<RuleColumn> rule_columns(const Design& design) {
  Design posterior = design;
  for (Thresholds* thresholds : {&posterior.success, &posterior.futility}) {
    for (std::size_t k = 0; k < thresholds->size(); ++k) {
      Threshold& own = (*thresholds)[k];
      if (own.is_predictive() && !needs_prediction(own)) own = z(posterior_z("make_report", design, own, k));
    }
  }
  std::vector<RuleColumn> columns;
  for (const Decision decision : {Decision::success, Decision::futility}) {
    const std::vector<Criterion> given = all_criteria(design, decision);
    const std::vector<Criterion> converted = all_criteria(posterior, decision);
    for (std::size_t c = 0; c < given.size(); ++c)
      columns.push_back({decision == Decision::success, c == 0, given[c], converted[c].thresholds});
  }
  return columns;
}

BARTBVM_SET_UP inline void rules_table(ReportPage& page, TidyCsv& csv, const NamedDesign& named,
                                       const EffectBounds& bounds, const Units& units) {
  const Design& design = named.design;
  const std::string estimate = units.shows_ratio() ? "estimated " + units.ratio : "posterior mean";
  const auto region = [&](std::vector<Interval> sets) {
    for (Interval& set : sets) {
      if (units.shows_ratio()) set = {std::isinf(set.lower) ? set.lower : std::exp(set.lower), std::exp(set.upper)};
    }
    return describe(sets);
  };
  const std::vector<RuleColumn> columns = rule_columns(design);
  const bool futility = stops_for_futility(design);
  page.table(0, "Bounds of {}, as posterior probabilities{}.",
             {named.name, bounds.looks.empty() ? "" : " and on the effect scale"});
  page.cells({"Look", units.sized("Size")});
  for (const RuleColumn& column : columns) {
    const char* lead = !column.first ? "and" : column.success ? "Success if" : "Futility if";
    page.cell("{} P({}) {}", {lead, hypothesis_text(column.given, units), column.success ? "above" : "below"});
  }
  if (!bounds.looks.empty()) {
    page.cells({units.shows_ratio() ? "Posterior sd (log scale)" : "Posterior sd", "Success if " + estimate});
    if (futility) page.cell("Futility if {}", {estimate});
  }
  page.end_row();
  for (std::size_t k = 0; k < design.sizes.size(); ++k) {
    page.cells({k + 1, design.sizes[k]});
    for (const auto& [success, first, given, posterior] : columns) {
      const Threshold& own = given.thresholds[k];
      threshold_cell(page, own, posterior[k], success);
      csv.row({k + 1, design.sizes[k], success ? "success" : "futility", hypothesis_text(given),
               needs_prediction(own) ? no_value : posterior[k].probability(),
               needs_prediction(own) ? no_value : posterior[k].z(),
               own.is_predictive() ? own.probability() : no_value});
    }
    if (!bounds.looks.empty()) {
      page.cell("{g}", {bounds.looks[k].posterior_sd});
      page.cell("{}", {region(bounds.looks[k].success)});
      if (futility) page.cell("{}", {region(bounds.looks[k].futility)});
    }
    page.end_row();
  }
}

// Two arms have a row for each count of control responders, which past a page or two is left to the CSV file.
BARTBVM_SET_UP inline void counts_table(ReportPage& page, const NamedDesign& named, const EffectBounds& bounds) {
  const std::vector<std::vector<std::string>> rows = count_rows(bounds);
  if (rows.empty()) return;
  if (rows[0].size() > 3 && rows.size() > 120)
    return page.note("The bounds as counts of responders are in counts.csv.");
  page.table(0, "Bounds of {}, as counts of responders.", {named.name});
  for (const std::vector<std::string>& row : rows) {
    for (std::string cell : row) {
      if (&row == rows.data()) cell[0] = static_cast<char>(cell[0] - 'a' + 'A');
      page.cell("{}", {cell});
    }
    page.end_row();
  }
}

BARTBVM_SET_UP inline void design_in_words(ReportPage& page, const Design& design, const StudiedDesign& studied,
                                           const Units& units) {
  std::string words = filled("The hypothesis is {}.",
                             {hypothesis_text({{}, design.margin, design.direction, design.upper_margin}, units)});
  words += !stops_for_futility(design) ? " There is no stop for futility."
           : design.binding            ? " Futility stops are binding."
                                       : " Futility stops are not binding.";
  if (has_further_criteria(design)) words += " A stop needs all of its criteria at once, and success comes first.";
  if (for_any(design.success, needs_prediction) || for_any(design.futility, needs_prediction)) {
    words +=
        " A threshold marked exact predictive is on the predictive probability of passing the last look's "
        "threshold, whatever the looks between would do.";
  }
  const auto approximate = [](const Threshold& own) { return own.is_predictive() && !own.is_exact_predictive(); };
  if (for_any(design.success, approximate) || for_any(design.futility, approximate)) {
    put(words,
        " A threshold on the predictive probability of success at the last look is shown under the posterior "
        "probability that it amounts to, with the analysis prior worth a size of {}.",
        {design.prior_size});
  }
  if (!is_missing(studied.null)) {
    put(words, " The type I error is for a true {} of {}.", {units.name(), units.shown(studied.null_effect)});
  }
  if (is_missing(studied.result)) words += " This design could not be evaluated: see the warnings at the top.";
  page.paragraph("{}", {words});
}

BARTBVM_SET_UP inline void design_plots(ReportPage& page, const NamedDesign& named, std::size_t number,
                                        const EffectBounds& bounds, const PowerCurve& curve, const Units& units) {
  const auto& [name, design] = named;
  if (stop_looks(design, Decision::success).empty() && !stops_for_futility(design))
    return page.note("This design has no stops to draw.");
  CurveCaveats caveats;
  for (const Evaluation& result : curve.results) caveats.add(result);
  if (!bounds.looks.empty()) {
    page.figure(filled("bounds-{}.svg", {number}),
                bounds_svg(filled("{}: bounds", {name}), bounds, null_effects(design), units),
                "Bars cover the posterior means that stop the trial{} A grey line marks a margin.",
                {bounds.engine == EngineKind::exact
                     ? ", with any control arm as the design prior expects it. The counts are what decide."
                     : ", at the design prior's mean posterior sd. In a trial they move with its own sd."});
  }
  if (!caveats.drawn()) {
    return page.note("Stopping curves are not drawn: {}.",
                     {bounds.looks.empty() ? "the engine cannot reach these sizes" : "the effect cannot be set"});
  }
  for (const Decision decision : {Decision::success, Decision::futility}) {
    if (stop_looks(design, decision).empty()) continue;
    const char* stop = stop_name(decision);
    page.figure(filled("{}-{}.svg", {decision == Decision::success ? "stopping" : stop, number}),
                stopping_svg(filled("{}: stopping for {}", {name, stop}), design, curve, decision, units),
                "Probability of stopping for {} by {}, averaged over the other parameters.{}",
                {stop, looks_drawn_text(design, decision), caveats.words()});
  }
}

BARTBVM_SET_UP inline void design_sections(ReportPage& page, const ReportInputs& in,
                                           const std::vector<StudiedDesign>& all,
                                           const std::vector<PowerCurve>& curves) {
  const Units units = in.units();
  TidyCsv thresholds("design,", "look,size,decision,hypothesis,probability,z,predictive");
  TidyCsv bounds("design,", bound_columns);
  TidyCsv counts("design,", count_columns);
  TidyCsv stopping("design,", curve_columns);
  for (std::size_t i = 0; i < all.size(); ++i) {
    const NamedDesign& named = in.designs[i];
    for (TidyCsv* csv : {&thresholds, &bounds, &counts, &stopping}) csv->key({named.name});
    page.heading("Design: {}", {named.name});
    design_in_words(page, named.design, all[i], units);
    rules_table(page, thresholds, named, all[i].bounds, units);
    counts_table(page, named, all[i].bounds);
    for (const Warning& warning : all[i].bounds.warnings) {  // the design's own are at the top
      if (!for_any(all[i].result.warnings, [&](const Warning& own) { return own.message == warning.message; }))
        page.paragraph("Warning: {}", {warning.message});
    }
    design_plots(page, named, i + 1, all[i].bounds, curves[i], units);
    bound_rows(bounds, all[i].bounds);
    count_bound_rows(counts, all[i].bounds);
    curve_rows(stopping, curves[i]);
  }
  page.file("thresholds.csv", thresholds.contents());
  page.file("bounds.csv", bounds.contents());
  if (in.engine.kind == EngineKind::exact) page.file("counts.csv", counts.contents());
  page.file("stopping.csv", stopping.contents());
}

}  // namespace bartbvm::detail
