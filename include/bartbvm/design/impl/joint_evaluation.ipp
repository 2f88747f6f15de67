// The bodies of joint_evaluation.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/detail/joint_figures.hpp>
#include <bartbvm/design/detail/joint_tally.hpp>
#include <bartbvm/design/joint_evaluation.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm {

namespace detail {

inline double joint_value(std::string_view function, const AnyJointFigure& figure, const JointCharacteristics& result) {
  const std::optional<double> value = figure(result);
  if (!value) refuse(function, "the figure must be one that this result has, and it is absent");
  check_finite(function, "the figure", *value);
  return *value;
}

BARTBVM_INLINE double joint_error(const JointEvaluation& result, const AnyJointFigure& figure) {
  const double centre = joint_value("error", figure, result);
  if (!result.noise || result.noise->parts.size() < 2) return 0;
  const JointNoise& noise = *result.noise;
  double squares = 0;
  for (std::size_t i = 0; i < noise.parts.size(); ++i) {
    const double gap = noise.shares[i] * (figure(noise.parts[i]).value_or(centre) - centre);
    if (std::isfinite(gap)) squares += gap * gap;  // a ratio may have nothing to divide by in one part
  }
  const auto count = static_cast<double>(noise.parts.size());
  return std::sqrt(squares * count / (count - 1));
}

inline bool has_intervals(const JointEvaluation& result) {
  return result.noise && (result.engine != EngineKind::emulator || !result.noise->draws.empty());
}

// The figure is taken as normal. One that is not negative in any part of the integration is taken to be a figure that
// cannot be, such as a probability, and likewise for one that is not above 1.
BARTBVM_INLINE Interval joint_interval(const JointEvaluation& result, const AnyJointFigure& figure, double level) {
  check_open_probability("interval", "level", level);
  if (!has_intervals(result)) refuse("interval", "this result has no draws; evaluate with {.intervals = true}");
  const double centre = joint_value("interval", figure, result);
  double variance = std::pow(joint_error(result, figure), 2);
  for (const JointCharacteristics& draw : result.noise->draws)
    variance +=
        std::pow(joint_value("interval", figure, draw) - centre, 2) / static_cast<double>(result.noise->draws.size());
  const double half = normal_quantile((1 + level) / 2) * std::sqrt(variance);
  const auto always_in = [&](Interval range) {
    return for_all(result.noise->parts,
                   [&](const JointCharacteristics& part) { return range.contains(figure(part).value_or(centre)); });
  };
  return {always_in({0, infinity}) ? std::max(0.0, centre - half) : centre - half,
          always_in({0, 1}) ? std::min(1.0, centre + half) : centre + half};
}

BARTBVM_SET_UP inline void print_by_look(std::ostream& out, const JointEvaluation& result) {
  TextTable table;
  const auto add = [&](const std::string& name, const std::vector<double>& values) {
    if (name != "first claim" && sum_of(values) == 0) return;
    std::vector<std::string> row{name};
    for (const double value : values) row.push_back(figure_text(value));
    row.push_back(figure_text(sum_of(values)));
    table.add(std::move(row));
  };
  std::vector<std::string> sizes{"size"};
  std::vector<std::string> dates{"date"};
  for (std::size_t k = 0; k < result.sizes.size(); ++k) {
    sizes.push_back(text(result.sizes[k]));
    if (result.timeline) dates.push_back(fixed(result.timeline->look_times[k].mean, 2));
  }
  sizes.emplace_back("in all");
  table.add(sizes);
  if (result.timeline) table.add(dates);
  add("first claim", result.success);
  add("ends for futility", result.futility);
  for (const EffectCharacteristics& effect : result.effects) {
    add(effect.name + " claimed", effect.success);
    add(effect.name + " dropped", effect.dropped);
  }
  out << table;
}

}  // namespace detail

BARTBVM_INLINE const EffectCharacteristics& JointCharacteristics::effect(std::string_view name) const {
  const std::vector<std::string> names = detail::mapped(effects, &EffectCharacteristics::name);
  if (!detail::is_in(names, name)) detail::reject("effect", "name", name, "must be one of " + detail::joined(names));
  return effects[detail::place_in(names, name)];
}

BARTBVM_SET_UP BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const JointEvaluation& result) {
  using detail::figure_text;
  out << result.method << '\n';
  for (const Warning& warning : result.warnings) out << warning << '\n';
  detail::print_by_look(out, result);

  detail::TextTable by_effect;
  by_effect.add({"", "claimed", "hypothesis true", "claimed falsely", result.best_wins ? "chosen" : ""});
  for (const EffectCharacteristics& effect : result.effects) {
    by_effect.add({effect.name, figure_text(effect.assurance), figure_text(effect.hypothesis_true),
                   figure_text(effect.false_success), result.best_wins ? figure_text(effect.chosen) : ""});
  }
  const bool emulated = result.engine == EngineKind::emulator;
  const bool intervals = emulated && detail::has_intervals(result);
  detail::TextTable overall;
  std::vector<std::string> row{"", "value", emulated ? "integration se" : "Monte Carlo se"};
  if (intervals) row.emplace_back("95% interval");
  overall.add(row);
  for (const auto& [name, figure, decimals] : detail::overall_figures(result)) {
    row = {name, figure_text(*figure(result), decimals), detail::fixed(result.error(figure), decimals + 1)};
    if (const Interval ends = intervals ? result.interval(figure) : Interval{}; intervals)
      row.push_back(figure_text(ends.lower, decimals) + " to " + figure_text(ends.upper, decimals));
    overall.add(row);
  }
  return out << '\n' << by_effect << '\n' << overall;
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const JointSimulation& result) {
  out << static_cast<const JointEvaluation&>(result);
  if (!result.chosen_bias) return out;
  return out << "The chosen effect's posterior mean has a bias of " << detail::significant(result.chosen_bias->value, 3)
             << " (se " << detail::significant(result.chosen_bias->error, 2) << ").\n";
}

}  // namespace bartbvm
