// Results as plots.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/criteria.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/diagnostics/cross_validation.hpp>
#include <bartbvm/diagnostics/detail/deviation_summary.hpp>
#include <bartbvm/diagnostics/deviations.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/power_curve.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/report/detail/axis.hpp>
#include <bartbvm/report/detail/canvas.hpp>
#include <bartbvm/report/detail/chart.hpp>
#include <bartbvm/report/detail/markup.hpp>
#include <bartbvm/report/detail/units.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

inline constexpr std::size_t most_curves = 6;  // as many as there are dashes

inline const char* stop_name(Decision decision) { return decision == Decision::success ? "success" : "futility"; }

// The looks at which no criterion skips this stop.
inline std::vector<std::size_t> stop_looks(const Design& design, Decision decision) {
  const std::vector<Criterion> criteria = all_criteria(design, decision);
  const double skip = decision == Decision::success ? infinity : -infinity;
  std::vector<std::size_t> looks;
  for (std::size_t k = 0; k < design.sizes.size(); ++k) {
    const auto skips = [&](const Criterion& criterion) { return criterion.thresholds[k].z() == skip; };
    if (!criteria.empty() && !for_any(criteria, skips)) looks.push_back(k);
  }
  return looks;
}

inline bool stops_for_futility(const Design& design) { return !stop_looks(design, Decision::futility).empty(); }

// A look with no such stop would only repeat the one before. Of many looks, a few are spread from first to last.
inline std::vector<std::size_t> looks_drawn(const Design& design, Decision decision) {
  std::vector<std::size_t> looks = stop_looks(design, decision);
  if (looks.empty()) looks.push_back(design.sizes.size() - 1);
  if (looks.size() <= most_curves) return looks;
  for (std::size_t i = 1; i < most_curves; ++i) looks[i] = looks[i * (looks.size() - 1) / (most_curves - 1)];
  looks.resize(most_curves);
  return looks;
}

inline const char* looks_drawn_text(const Design& design, Decision decision) {
  const std::size_t count = stop_looks(design, decision).size();
  return count > most_curves           ? "six of the looks"
         : count < design.sizes.size() ? "each look with such a stop"
                                       : "each look";
}

// A result with no looks is a gap. The effects may be in any order.
BARTBVM_SET_UP inline std::string stopping_svg(std::string_view title, const Design& design, const PowerCurve& curve,
                                               Decision decision, const Units& units = {}) {
  const bool success = decision == Decision::success;
  const std::string x_label = units.true_effect();
  Chart chart{.title = std::string(title),
              .x_label = x_label,
              .y_label = success ? "Cumulative probability of success" : "Cumulative probability of futility",
              .y = {0, 1},
              .x_guides = null_effects(design),
              .x_is_log = units.shows_ratio()};
  std::vector<std::size_t> order = tabulated(curve.effects.size(), std::identity());
  sort_few(order, [&](std::size_t i) { return curve.effects[i]; });
  const std::vector<std::size_t> looks = looks_drawn(design, decision);
  for (std::size_t j = 0; j < looks.size(); ++j) {
    chart.begin(Chart::Kind::curve, looks.size() - 1 - j, units.size.empty() ? "by size {}{}" : "by {} {}",
                {design.sizes[looks[j]], units.size});
    for (const std::size_t i : order) {
      const Evaluation& result = curve.results[i];
      const std::vector<double>& cumulative = success ? result.cumulative_success : result.cumulative_futility;
      chart.add({curve.effects[i], cumulative.empty() ? no_value : cumulative.at(looks[j]), !result.warnings.empty()});
    }
  }
  return chart_svg(chart);
}

// A curve for each, named by its true effect and how it ended.
inline void add_example_trials(Chart& chart, const std::vector<ExampleTrial>& examples, const Units& units,
                               double (*height)(const ExampleLook&)) {
  std::size_t pen = 2;
  for (const ExampleTrial& trial : examples) {
    const Decision end = trial.looks.back().decision;
    chart.begin(Chart::Kind::curve, pen++, "true {}: {}",
                {significant(units.shown(trial.effect), 3), end == Decision::none ? "neither" : stop_name(end)});
    for (const ExampleLook& look : trial.looks)
      chart.add({.x = 1.0 * look.size, .y = look.failure ? no_value : height(look), .marked = true});
  }
}

inline std::string bounds_svg(std::string_view title, const EffectBounds& bounds, std::vector<double> margins,
                              const Units& units = {}, const std::vector<ExampleTrial>& examples = {}) {
  const std::string x_label = units.sized("Size");
  const std::string y_label = units.shows_ratio() ? "Estimated " + units.ratio : "Posterior mean of the effect";
  Chart chart{.title = std::string(title),
              .x_label = x_label,
              .y_label = y_label,
              .x = {0, 1.03 * bounds.looks.back().size},
              .whole_x = true,
              .y_guides = std::move(margins),
              .y_is_log = units.shows_ratio()};
  for (const bool success : {true, false}) {
    chart.begin(Chart::Kind::regions, success ? 0 : 1, success ? "stop for success" : "stop for futility");
    for (const LookBounds& look : bounds.looks) {
      for (const Interval& set : success ? look.success : look.futility) {
        const auto size = static_cast<double>(look.size);
        chart.add({size, std::isinf(set.lower) ? no_value : set.lower, false, set});
        if (std::isfinite(set.upper)) chart.add({size, set.upper});
        // Leaves room to see which way an open region runs.
        const double room = bounds.looks.back().posterior_sd;
        cover(chart.y, std::isinf(set.upper) ? set.lower + room : set.upper - room);
      }
    }
    if (chart.series.back().points.empty()) chart.series.pop_back();
  }
  add_example_trials(chart, examples, units, [](const ExampleLook& look) { return look.mean; });
  return chart_svg(chart);
}

inline std::string held_out_svg(std::string_view title, const CrossValidation& validation, bool power) {
  Chart chart{.title = std::string(title),
              .x_label = power ? "Simulated power" : "Simulated log λ",
              .y_label = power ? "Predicted power" : "Predicted log λ",
              .y = power ? Interval{0, 1} : empty_range,
              .diagonal = true};
  const auto scaled = [=](double value) { return power ? value : std::log(value); };
  for (const int size : validation.emulator.table().sizes) {
    chart.begin(Chart::Kind::points, chart.series.size(), "size {}", {size});
    for (const CrossValidationRow& row : validation.rows) {
      if (row.size != size || (power && !row.power)) continue;
      const auto& [simulated, predicted, interval] = power ? *row.power : row.lambda;
      chart.add({scaled(simulated), scaled(predicted), false, {scaled(interval.lower), scaled(interval.upper)}});
    }
  }
  return chart_svg(chart);
}

inline std::string deviations_svg(std::string_view title, const Deviations& result, Decision decision) {
  Chart chart{.title = std::string(title),
              .x_label = "Size at the look",
              .y_label = "Held out less simulated",
              .y_guides = {0.0}};
  const std::vector<std::size_t> looks = looks_drawn(result.design, decision);
  chart.categories.range = {-0.5, static_cast<double>(looks.size()) - 0.5};
  for (std::size_t j = 0; j < looks.size(); ++j) {
    const auto x = static_cast<double>(j);
    chart.categories.add(x, text(result.design.sizes[looks[j]]));
    chart.begin(Chart::Kind::points, 0, j == 0 ? "a training point" : "");
    for (const DeviationRow& row : result.rows) {
      // Multiples of the golden ratio spread the points sideways, over the width of the band.
      const double offset = std::fmod(0.618034 * static_cast<double>(row.point), 1.0) - 0.5;
      if (row.look == looks[j])
        chart.add({x + 0.075 * static_cast<double>(looks.size()) * offset, deviation_of(row, decision).value});
    }
    const double noise = 2 * summarise_look(result, looks[j], decision).noise;
    chart.begin(Chart::Kind::guide, 0, j == 0 ? "± 2 Monte Carlo errors" : "");
    chart.add({x, no_value, false, {-noise, noise}});
  }
  return chart_svg(chart);
}

// The largest shares first, and at most 15 of them.
BARTBVM_SET_UP inline std::string importance_svg(const std::vector<std::string>& names, std::vector<double> shares) {
  Canvas canvas("Share of the variation in log λ");
  double label_width = 30;
  for (const std::string& name : names) label_width = std::max(label_width, Canvas::em * text_width(name) + 1);
  label_width = std::min(label_width, 170.0);
  const double left = Canvas::edge + label_width + 8;
  const double longest = (Canvas::width - left - 55) / std::max(*std::ranges::max_element(shares), 1e-9);
  double y = canvas.top + 4;
  for (std::size_t rank = 0; rank < std::min<std::size_t>(names.size(), 15); ++rank) {
    const auto j = static_cast<std::size_t>(std::ranges::max_element(shares) - shares.begin());
    const double share = std::exchange(shares[j], -infinity);
    const double right = left + longest * std::max(share, 0.0);
    canvas.rule(left, y + 7, right, y + 7, Pen{}.colour(), 13);
    canvas.label(right + 5, y + 11, "start", filled("{1}%", {100 * share}));
    y += Canvas::line_height * canvas.lines(left - 8, y + 11, names[j], label_width, "end") + 7;
  }
  canvas.rule(left, canvas.top, left, y - 4, "#444");
  return canvas.svg(y + 6);
}

}  // namespace bartbvm::detail
