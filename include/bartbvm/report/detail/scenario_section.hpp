// The report's sections on scenarios, and on other analysis priors.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/files/detail/csv_writer.hpp>
#include <bartbvm/report/detail/chart.hpp>
#include <bartbvm/report/detail/csv_rows.hpp>
#include <bartbvm/report/detail/page.hpp>
#include <bartbvm/report/detail/units.hpp>
#include <bartbvm/solvers/detail/subjects.hpp>
#include <bartbvm/solvers/scenarios.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

inline std::string scenario_columns(const ScenarioTable& table) {
  std::string columns = "design,scenario,";
  for (const GridAxis& axis : table.grid) columns += csv_cell("grid_" + axis.name) + ',';
  return columns +
         "type_one_error,type_one_error_se,power,power_se,size,size_se,duration,duration_se,true_given_success,"
         "true_given_success_se,warned";
}

// `key` is empty, or the cells that come before each row's, each with its comma.
BARTBVM_SET_UP inline std::string scenario_rows(const ScenarioTable& table, const std::string& key = "") {
  std::string rows;
  for (const ScenarioRow& row : table.rows) {
    rows += key + csv_cell(row.design) + ',' + csv_cell(row.scenario) + ',';
    for (std::size_t a = 0; a < table.grid.size(); ++a) rows += (a < row.place.size() ? text(row.place[a]) : "") + ',';
    for (const std::optional<Estimate>& figure :
         {row.type_one_error, {row.power}, {row.size}, row.duration, row.true_given_success})
      rows += figure ? text(figure->value) + ',' + text(figure->error) + ',' : ",,";
    rows += std::string(csv_flag(!row.warnings.empty())) + '\n';
  }
  return rows;
}

inline void estimate_cell(ReportPage& page, const std::optional<Estimate>& figure, const char* format,
                          bool warned = false) {
  if (!figure) return page.cell("–");
  page.cell(std::string(format) + (warned ? "†" : ""), {figure->value});
  if (figure->error > 1e-9) page.beneath("se {}", {significant(figure->error, figure->error < 10 ? 1 : 6)});
}

// Of each kind, only the gravest is raised.
inline void raise_warnings(ReportPage& page, const ScenarioTable& table, const std::string& subject) {
  std::vector<Warning> gravest;
  for (const ScenarioRow& row : table.rows) merge_warnings(gravest, row.warnings);
  for (const Warning& warning : gravest) page.warn(subject, warning.message);
}

// How one axis of a grid is shown. The effect, and a parameter that is the logarithm of its ratio, show that ratio.
struct ShownAxis {
  std::string label;
  bool is_ratio = false;
  bool sets_effect = false;

  ShownAxis(const GridAxis& axis, const ParameterSpace& space, const Units& units) : label(axis.name) {
    const bool own = space.effect_parameter && space.names[*space.effect_parameter] == axis.name;
    sets_effect = own || is_effect_axis(axis, space);
    std::string spelt = "log " + units.ratio;
    std::replace(spelt.begin(), spelt.end(), ' ', '_');
    is_ratio = units.shows_ratio() && (is_effect_axis(axis, space) || (own && axis.name == spelt));
    if (is_ratio || is_effect_axis(axis, space)) label = units.true_effect();
  }

  std::string value(double own) const { return significant(is_ratio ? std::exp(own) : own, 3); }
};

// Darker is higher, and each cell has its number if there is room.
BARTBVM_SET_UP inline std::string heat_map_svg(std::string_view title, const std::vector<GridAxis>& grid,
                                               const std::vector<ShownAxis>& shown, const std::vector<double>& values) {
  Canvas canvas(title);
  const std::size_t columns = grid[0].values.size();
  const std::size_t rows = grid[1].values.size();
  Interval range = empty_range;
  for (const double value : values) cover(range, value);
  constexpr double left = 72;
  constexpr double height = 210;
  const double width = (Canvas::width - left - 14) / static_cast<double>(columns);
  const double step = height / static_cast<double>(rows);
  const double bottom = canvas.top + height;
  for (std::size_t i = 0; i < columns; ++i) {
    const double x = left + width * static_cast<double>(i);
    for (std::size_t j = 0; j < rows; ++j) {
      const double value = values[i * rows + j];
      const double y = bottom - step * static_cast<double>(j + 1);
      if (i == 0 && j % static_cast<std::size_t>(std::ceil(14 / step)) == 0)
        canvas.label(left - 5, y + step / 2 + 4, "end", shown[1].value(grid[1].values[j]));
      if (std::isnan(value)) continue;
      canvas.draw(
          "<rect x='{1}' y='{1}' width='{1}' height='{1}' fill='#0072b2' fill-opacity='{2}' stroke='#fff' "
          "stroke-width='0.5'/>\n",
          {x, y, width, step, 0.05 + 0.55 * (value - range.lower) / std::max(range.upper - range.lower, 1e-3)});
      if (width >= 36 && step >= 14) canvas.label(x + width / 2, y + step / 2 + 4, "middle", fixed(value, 3));
    }
    if (i % static_cast<std::size_t>(std::ceil(36 / width)) == 0)
      canvas.label(x + width / 2, bottom + 15, "middle", shown[0].value(grid[0].values[i]));
  }
  canvas.label(left + width * static_cast<double>(columns) / 2, bottom + 33, "middle", shown[0].label);
  canvas.draw("<text transform='translate(19 {1}) rotate(-90)' text-anchor='middle'>{t}</text>\n",
              {bottom - height / 2, shown[1].label});
  canvas.label(Canvas::width - 14, bottom + 50, "end",
               filled("from {3} (light) to {3} (dark)", {range.lower, range.upper}));
  return canvas.svg(bottom + 58);
}

// One axis gives a curve for each design, and two give each design a heat map.
BARTBVM_SET_UP inline void grid_plots(ReportPage& page, const ScenarioTable& table, const std::vector<ShownAxis>& shown,
                                      bool power) {
  const char* figure = power ? "Power" : "Type I error";
  const char* file = power ? "power" : "error";
  Chart chart{.title = filled("{} by scenario", {figure}),
              .x_label = shown[0].label,
              .y_label = figure,
              .y = {0, power ? 1 : 0.03},
              .x_is_log = shown[0].is_ratio};
  for (const ScenarioRow& row : table.rows) {
    if (row.place.empty()) continue;
    if (chart.series.empty() || chart.series.back().label != row.design)
      chart.begin(Chart::Kind::curve, chart.series.size(), "{}", {row.design});
    const double value = power ? row.power.value : row.type_one_error.value_or(Estimate{no_value}).value;
    chart.add({row.place[0], value, !row.warnings.empty(), empty_range, table.grid[0].values.size() <= 12});
  }
  if (for_all(chart.series[0].points, [](const ChartPoint& point) { return std::isnan(point.y); })) return;
  std::size_t number = 0;
  for (ChartSeries& series : chart.series) {
    if (shown.size() == 1) {
      sort_few(series.points, [](const ChartPoint& point) { return point.x; });
      continue;
    }
    page.figure(filled("scenario-{}-{}.svg", {file, ++number}),
                heat_map_svg(filled("{}: {}", {series.label, power ? "power" : "type I error"}), table.grid, shown,
                             mapped(series.points, &ChartPoint::y)),
                "{} over the grid, with the other parameters from the design prior.", {figure});
  }
  if (shown.size() == 1)
    page.figure(filled("scenario-{}.svg", {file}), chart_svg(chart),
                "{}, with the other parameters from the design prior.", {figure});
}

BARTBVM_SET_UP inline void scenario_rows_table(ReportPage& page, const ScenarioTable& table,
                                               const std::vector<ShownAxis>& shown, const Units& units) {
  const bool timed = table.rows[0].duration.has_value();
  const bool several = table.rows.front().design != table.rows.back().design;
  const bool on_grid = !shown.empty();
  page.table((several ? 1 : 0) + (on_grid ? 0 : 1),
             on_grid ? "The grid of scenarios." : "The named scenarios and design priors.");
  if (several) page.cell("Design");
  for (const ShownAxis& axis : shown) page.cell("{}", {axis.label});
  if (!on_grid) page.cell("Scenario");
  page.cells({"Type I error", "Power", units.sized("Expected size")});
  if (timed) page.cell("{}", {units.timed("Expected duration")});
  if (!on_grid) page.cell("A success is true");
  page.end_row();
  std::string_view before;
  for (const ScenarioRow& row : table.rows) {
    if (row.place.empty() == on_grid) continue;
    if (several) page.cell("{}", {std::exchange(before, row.design) == row.design ? "" : row.design});
    for (std::size_t a = 0; a < shown.size(); ++a) page.cell("{}", {shown[a].value(row.place[a])});
    if (!on_grid) page.cell("{}", {row.scenario});
    estimate_cell(page, row.type_one_error, "{p}", !row.warnings.empty());
    estimate_cell(page, row.power, "{p}", !row.warnings.empty());
    estimate_cell(page, row.size, "{1}");
    if (timed) estimate_cell(page, row.duration, "{g}");
    if (!on_grid) estimate_cell(page, row.true_given_success, "{p}");
    page.end_row();
  }
}

BARTBVM_SET_UP inline void scenario_section(ReportPage& page, const ScenarioTable& table, const Scenarios& asked,
                                            const ParameterSpace& space, const Units& units, bool several_effects) {
  if (table.rows.empty()) return;
  raise_warnings(page, table, "Scenarios marked †, at worst");
  page.heading("Scenarios");
  page.paragraph(
      "In each scenario, the power is the probability of {}, and with non-binding futility ignored. A parameter that a "
      "scenario does not set keeps its design prior.{}",
      {several_effects ? "any claim. The type I error is that of any false claim, at its worst over the true effects"
                       : "success. The type I error is that probability with the effect moved to the margin",
       space.timing && space.timing->shapes_data()
           ? " An expected size counts each look at its planned size, even if the calendar moves it."
           : ""});
  for (const auto& [name, values, effect] : asked.named) {
    auto parts = mapped(values, [](const NamedValue& own) { return filled("{} = {}", {own.name, own.value}); });
    if (effect) parts.push_back(filled("a true {} of {g}", {units.name(), units.shown(*effect)}));
    page.note("“{}” is {}.", {name, parts.empty() ? "the design prior" : "the design prior with " + joined(parts)});
  }
  for (const auto& [name, prior, effect] : asked.priors) {
    const auto parts =
        mapped(prior.describe(), [](const PriorDescription& own) { return joined(own.names) + " ~ " + own.text; });
    page.note("“{}” is {}{}.", {name, joined(parts, "; "),
                                effect ? filled(", with a true {} of {g}", {units.name(), units.shown(*effect)}) : ""});
  }
  if (!asked.named.empty() || !asked.priors.empty()) scenario_rows_table(page, table, {}, units);
  page.file("scenarios.csv", scenario_columns(table) + '\n' + scenario_rows(table));
  if (table.grid.empty()) return;
  const auto shown = mapped(table.grid, [&](const GridAxis& axis) { return ShownAxis(axis, space, units); });
  const auto cells =
      std::count_if(table.rows.begin(), table.rows.end(), [](const ScenarioRow& row) { return !row.place.empty(); });
  cells <= 60 || shown.size() > 2 ? scenario_rows_table(page, table, shown, units)
                                  : page.note("The grid's figures are in scenarios.csv.");
  if (shown.size() > 2) return;
  grid_plots(page, table, shown, true);
  if (!for_all(shown, &ShownAxis::sets_effect)) grid_plots(page, table, shown, false);
}

// Each table has the named scenarios, and last the design prior.
BARTBVM_SET_UP inline void sensitivity_table(ReportPage& page, const std::vector<std::string>& analyses,
                                             const std::vector<ScenarioTable>& tables, std::size_t scenarios,
                                             const Units& units) {
  const std::vector<ScenarioRow>& first = tables[0].rows;
  const bool several = first.size() > scenarios;
  const std::size_t quoted = std::min<std::size_t>(scenarios - 1, 3);
  page.table(several ? 2 : 1, "The same rules under other analysis priors.");
  if (several) page.cell("Design");
  page.cells({"Analysis", "Type I error", "Assurance"});
  for (std::size_t s = 0; s < quoted; ++s) page.cell("Power: {}", {first[s].scenario});
  page.end_row({units.sized("Expected size")});
  for (std::size_t start = 0; start < first.size(); start += scenarios) {
    for (std::size_t a = 0; a < tables.size(); ++a) {
      const ScenarioRow& overall = tables[a].rows[start + scenarios - 1];
      if (several) page.cell("{}", {a == 0 ? overall.design : ""});
      page.cell("{}", {analyses[a]});
      estimate_cell(page, overall.type_one_error, "{p}", !overall.warnings.empty());
      estimate_cell(page, overall.power, "{p}", !overall.warnings.empty());
      for (std::size_t s = 0; s < quoted; ++s)
        estimate_cell(page, tables[a].rows[start + s].power, "{p}", !tables[a].rows[start + s].warnings.empty());
      estimate_cell(page, overall.size, "{1}");
      page.end_row();
    }
  }
  std::string csv = "analysis," + scenario_columns(tables[0]) + '\n';
  for (std::size_t a = 0; a < tables.size(); ++a) {
    csv += scenario_rows(tables[a], csv_cell(analyses[a]) + ',');
    if (a > 0) raise_warnings(page, tables[a], "Analysis “" + analyses[a] + "”");
  }
  page.file("sensitivity.csv", csv);
}

}  // namespace bartbvm::detail
