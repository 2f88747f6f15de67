// The report's plots of what another size would give.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/design/threshold.hpp>
#include <bartbvm/emulator/detail/z_histogram.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/power_curve.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/prior/detail/effect_setter.hpp>
#include <bartbvm/report/detail/axis.hpp>
#include <bartbvm/report/detail/chart.hpp>
#include <bartbvm/report/detail/csv_rows.hpp>
#include <bartbvm/report/detail/curves.hpp>
#include <bartbvm/report/detail/page.hpp>
#include <bartbvm/report/detail/plots.hpp>
#include <bartbvm/report/detail/study.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <vector>

namespace bartbvm::detail {

// The success rule of the design's last look that has one, alone, at each of a few round sizes.
BARTBVM_SET_UP inline std::vector<Design> single_looks(const ReportInputs& in, const Design& design) {
  const std::vector<std::size_t> looks = stop_looks(design, Decision::success);
  if (looks.empty()) return {};
  const std::size_t look = looks.back();
  Design single{.margin = design.margin, .direction = design.direction, .upper_margin = design.upper_margin};
  single.success.push_back(design.success[look].is_predictive() ? z(design.success[look].z()) : design.success[look]);
  single.success_criteria = design.success_criteria;
  for (Criterion& criterion : single.success_criteria)
    criterion.thresholds.assign(1, Threshold(criterion.thresholds[look]));

  const std::vector<int> trained =
      in.engine.emulator() != nullptr ? in.engine.emulator()->table().sizes : std::vector<int>();
  const double last = design.sizes.back();
  Interval span = in.corrected_emulator() ? Interval{last, last} : Interval{last / 2, std::min(last * 1.5, 2e9)};
  for (const int size : trained) cover(span, size);
  std::vector<Design> singles;
  const auto add = [&](double size, double apart) {
    const auto is_close = [&](const Design& other) { return std::abs(other.sizes[0] - size) < apart; };
    single.sizes = {static_cast<int>(size)};
    if (singles.size() < most_curves && !for_any(singles, is_close)) singles.push_back(single);
  };
  add(last, 1);
  for (const int size : trained) add(size, 1);
  for (const Tick& tick : round_axis(span, 5, true).ticks) {
    if (tick.value >= 1 && span.contains(tick.value)) add(tick.value, std::max(1.0, (span.upper - span.lower) / 8));
  }
  std::ranges::sort(singles, {}, [](const Design& each) { return each.sizes[0]; });
  return singles;
}

// The power that each training point's own replicates showed, where they can speak for this rule.
inline bool add_training_power(Chart& chart, const TrainingTable& table, const Design& single) {
  const double side = single.direction == Direction::below ? -1 : 1;
  const double z = single.success[0].z();
  if (single.direction == Direction::inside || !single.success_criteria.empty() || single.margin != table.margin ||
      std::abs(z) > -z_edge(0)) {
    return false;
  }
  chart.begin(Chart::Kind::points, 0, "simulated, size {}", {table.sizes.back()});
  for (const TrainingRow& row : table.rows) {
    const std::optional<ZSummary>& summary = row.summaries.back().z;
    if (!summary || summary->counts.empty() || !chart.x.contains(row.effect)) continue;
    const double above = share_above(*summary, side * z);
    chart.add({row.effect, side < 0 ? 1 - above : above});
  }
  if (!chart.series.back().points.empty()) return true;
  chart.series.pop_back();
  return false;
}

BARTBVM_SET_UP inline void power_by_size(ReportPage& page, const ReportInputs& in, const std::vector<Design>& designs,
                                         const std::vector<PowerCurve>& curves) {
  const std::size_t first = in.designs.size();  // the single looks follow the report's own designs
  const std::vector<double>& effects = curves[0].effects;
  const Units units = in.units();
  const std::string x_label = units.true_effect();
  Chart chart{.title = "Power of a single look, by size",
              .x_label = x_label,
              .y_label = "Power",
              .x = {effects.front(), effects.back()},
              .y = {0, 1},
              .x_guides = null_effects(designs[0]),
              .x_is_log = units.shows_ratio()};
  TidyCsv csv("", curve_columns);
  CurveCaveats caveats;
  const Emulator* const emulator = in.engine.emulator();
  std::size_t next_pen = emulator != nullptr ? 1 : 0;  // the first is for the training size, to match its points
  for (std::size_t d = first; d < designs.size(); ++d) {
    const int size = designs[d].sizes[0];
    chart.begin(Chart::Kind::curve, emulator != nullptr && size == emulator->table().sizes.back() ? 0 : next_pen++,
                "size {}", {size});
    for (std::size_t i = 0; i < effects.size(); ++i) {
      const Evaluation& result = curves[d].results[i];
      chart.add({effects[i], is_missing(result) ? no_value : result.assurance, !result.warnings.empty()});
      caveats.add(result);
    }
    curve_rows(csv, curves[d]);
  }
  if (!caveats.drawn()) {
    return page.note(
        "Power by size is not drawn: {}.",
        {first == designs.size() ? "the first design never stops for success" : "the effect cannot be set"});
  }
  const bool dots = emulator != nullptr && add_training_power(chart, emulator->table(), designs[first]);
  page.figure("power-by-size.svg", chart_svg(chart),
              "Power of one analysis with the last success rule of {}, averaged over the other parameters.{}{}",
              {in.designs[0].name,
               dots ? " Each dot is simulated at one training point, with its own values of those parameters." : "",
               caveats.words()});
  page.file("power-by-size.csv", csv.contents());
}

// The result has no looks if scaling has rounded a look to 0 or merged two, or has taken the design out of reach.
inline Evaluation evaluate_scaled(const ReportInputs& in, const PreparedPrior& prepared, const Design& scaled) {
  if (scaled.sizes[0] == 0 || std::ranges::adjacent_find(scaled.sizes) != scaled.sizes.end()) return {};
  try {
    return in.evaluated(prepared, scaled);
  } catch (const OutOfReach&) {
    return {};
  }
}

BARTBVM_SET_UP inline void assurance_by_size(ReportPage& page, const ReportInputs& in,
                                             const PreparedPrior& for_tables) {
  const PreparedPrior prepared =
      in.engine.kind == EngineKind::simulator ? in.for_curves(std::nullopt, ChosenBy::user) : for_tables;
  const std::string x_label = in.units().sized("Maximum size");
  Chart chart{.title = "Assurance against size", .x_label = x_label, .y_label = "Assurance", .y = {0, 1}};
  chart.whole_x = true;
  TidyCsv csv("design,", "maximum_size,assurance,expected_size,warned");
  CurveCaveats caveats;
  for (const auto& [name, design] : in.designs) {
    chart.begin(Chart::Kind::curve, chart.series.size(), "{}", {name});
    csv.key({name});
    Design scaled = design;
    for (int tenths = 4; tenths <= 20; ++tenths) {
      const double last = std::round(design.sizes.back() * (tenths / 10.0));
      if (last > std::numeric_limits<int>::max() || (tenths > 4 && last == scaled.sizes.back())) continue;
      for (std::size_t k = 0; k < design.sizes.size(); ++k)
        scaled.sizes[k] = static_cast<int>(std::round(design.sizes[k] * (tenths / 10.0)));
      const Evaluation result = evaluate_scaled(in, prepared, scaled);
      caveats.add(result);
      if (is_missing(result)) {
        chart.add({last});
        continue;
      }
      chart.add({last, result.assurance, !result.warnings.empty(), empty_range, last == design.sizes.back()});
      csv.row({scaled.sizes.back(), result.assurance, result.expected_size, csv_flag(!result.warnings.empty())});
    }
  }
  if (!caveats.drawn()) return page.note("Assurance against size is not drawn: no size could be evaluated.");
  page.figure("assurance-by-size.svg", chart_svg(chart),
              "A marker shows each design. Its looks are scaled in proportion, from 0.4 to 2 times their sizes, and "
              "its thresholds are kept.{}{}",
              {in.plain_emulator() ? " λ is taken not to change with the size." : "", caveats.words()});
  page.file("assurance-by-size.csv", csv.contents());
}

}  // namespace bartbvm::detail
