// The bodies of check.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/scenario_values.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/detail/any_figure.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/detail/joint_figures.hpp>
#include <bartbvm/design/detail/tally_noise.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/detail/words.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/diagnostics/check.hpp>
#include <bartbvm/diagnostics/detail/verdict_text.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <ostream>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

namespace bartbvm {

namespace detail {

inline std::vector<NamedFigure> checked_figures(const Evaluation& emulated) {
  std::vector<NamedFigure> figures;
  figures.reserve(2 * emulated.sizes.size());
  const bool has_futility = detail::has_futility(emulated.design);
  for (std::size_t k = 0; k < emulated.sizes.size(); ++k) {
    figures.push_back({"success by " + text(emulated.sizes[k]), cumulative_figure(Decision::success, k)});
  }
  for (std::size_t k = 0; has_futility && k < emulated.sizes.size(); ++k) {
    figures.push_back({"futility by " + text(emulated.sizes[k]), cumulative_figure(Decision::futility, k)});
  }
  if (emulated.assurance_ignoring_futility)
    figures.push_back({"assurance if futility is ignored", &Characteristics::assurance_ignoring_futility});
  figures.push_back({"false success", &Characteristics::false_success});
  figures.push_back({"missed effect", &Characteristics::missed_effect});
  return figures;
}

// Empty if the scenarios are the same, or if either result was made by hand and has none.
template <class Emulated, class Simulated>
std::string scenario_mismatch(const Emulated& emulated, const Simulated& simulated) {
  if (!emulated.scenario_values || !simulated.scenario_values) return {};
  const std::string differences = scenario_differences(*emulated.scenario_values, *simulated.scenario_values);
  if (differences.empty()) return {};
  return "The two results are for different scenarios. Emulated: " + emulated.scenario +
         ". Simulated: " + simulated.scenario + ". They differ in " + differences + '.';
}

// No simulation could judge a rare ending by its own size, so one under 0.01 is judged as if it were 0.01. But if
// success itself is that rare it may be a type I error, and sets the scale. That stops at 0.002, which allows 0.0004:
// four standard errors of the default 100,000 trials at a level of 0.001.
inline double allowed_difference(double probability, double success, double tolerance) {
  const double share = 0.2 * std::max(1.0, tolerance / CheckOptions{}.tolerance);
  return std::min(tolerance, share * std::max(probability, std::clamp(success, 0.002, 0.01)));
}

// A check with no rows yet.
template <class Emulated, class Simulated>
Check check_of(const Emulated& emulated, const Simulated& simulated, const CheckOptions& options) {
  check_open_probability("check", "tolerance", options.tolerance);
  if (emulated.design != simulated.design)
    refuse("check", "the emulated and simulated results must be for the same design");
  return {.verdict = Verdict::agrees,
          .tolerance = options.tolerance,
          .trials = simulated.trials,
          .seed = simulated.seed,
          .table_mark = emulated.table_mark,
          .scenario = emulated.scenario,
          .mismatch = scenario_mismatch(emulated, simulated),
          .scenario_values = emulated.scenario_values,
          .engine = emulated.engine};
}

// To disagree, one row of many is enough, so that side is corrected for their number. To agree, every row must.
inline void give_verdicts(Check& result) {
  const double to_disagree = -normal_quantile(0.01 / static_cast<double>(result.rows.size()));
  constexpr double to_agree = 2;
  for (CheckRow& row : result.rows) {
    const double gap = std::abs(row.emulated - row.simulated);
    if (gap + to_agree * row.error <= row.allowed) row.verdict = Verdict::agrees;
    if (gap - to_disagree * row.error > row.allowed || !result.mismatch.empty()) row.verdict = Verdict::disagrees;
    result.verdict = std::max(result.verdict, row.verdict);
  }
}

BARTBVM_SET_UP inline std::vector<NamedJointFigure> checked_figures(const JointEvaluation& emulated) {
  using E = EffectCharacteristics;
  const std::size_t looks = emulated.sizes.size();
  std::vector<NamedJointFigure> figures;
  for (std::size_t k = 1; k < looks; ++k) {
    const std::string by = " by " + text(emulated.sizes[k - 1]);
    figures.push_back({"any success" + by, of_trial(&JointCharacteristics::success, k)});
    if (sum_of(emulated.futility) > 0)
      figures.push_back({"futility" + by, of_trial(&JointCharacteristics::futility, k)});
  }
  for (std::size_t j = 0; j < emulated.effects.size(); ++j) {
    const E& effect = emulated.effects[j];
    figures.push_back({effect.name + " claimed", of_effect(j, &E::assurance)});
    if (sum_of(effect.dropped) > 0) figures.push_back({effect.name + " dropped", of_effect(j, &E::dropped, looks)});
    if (emulated.best_wins) figures.push_back({effect.name + " chosen", of_effect(j, &E::chosen)});
  }
  for (NamedJointFigure& overall : overall_figures(emulated)) figures.push_back(std::move(overall));
  return figures;
}

// So many trials bring each undecided row's error down to a quarter of what it is allowed; and at least twice as many.
inline double trials_to_decide(const Check& result) {
  double factor = 2;
  for (const CheckRow& row : result.rows) {
    if (row.verdict == Verdict::undecided) factor = std::max(factor, std::pow(4 * row.error / row.allowed, 2));
  }
  const double trials = factor * static_cast<double>(std::max<std::int64_t>(result.trials, 1));
  const double digit = std::pow(10.0, std::floor(std::log10(trials)));
  return digit * std::ceil(trials / digit);
}

}  // namespace detail

BARTBVM_INLINE Check check(const Evaluation& emulated, const Simulation& simulated, const CheckOptions& options) {
  detail::check_design("check", emulated.design);
  Check result = detail::check_of(emulated, simulated, options);
  result.design = emulated.design;
  const auto figures = detail::checked_figures(emulated);
  std::vector<detail::NamedFigure> in_time;
  if (emulated.timeline && simulated.timeline) {
    in_time = {{"expected duration", detail::figure_at_end(&Timeline::duration)},
               {"expected enrolment", detail::figure_at_end(&Timeline::enrolled)},
               {"expected events", detail::figure_at_end(&Timeline::events)}};
  }
  const auto trials = static_cast<double>(simulated.trials);
  const auto add = [&](const std::string& name, const detail::AnyFigure& figure, double noise, double allowed) {
    result.rows.push_back({name, *figure(emulated), *figure(simulated), std::hypot(noise, emulated.error(figure)),
                           Verdict::undecided, allowed});
  };
  const double success = std::min(emulated.assurance, simulated.assurance);
  for (const auto& named : figures) {
    const double share = *named.figure(simulated);
    add(named.name, named.figure, detail::cautious_error(share, trials),
        detail::allowed_difference(std::min(share, *named.figure(emulated)), success, options.tolerance));
  }
  const double span = simulated.sizes.back() - simulated.sizes.front();  // one more trial could move the mean this far
  add("expected size", &Characteristics::expected_size,
      std::max(simulated.error(&Characteristics::expected_size), span / trials),
      options.tolerance * simulated.sizes.back());
  for (const auto& [name, figure, decimals] : in_time) {
    const double allowed = options.tolerance * figure(simulated).value_or(0);
    add(name, figure, simulated.error(figure), allowed);
  }
  detail::give_verdicts(result);
  return result;
}

BARTBVM_INLINE Check check(const JointEvaluation& emulated, const JointSimulation& simulated,
                           const CheckOptions& options) {
  Check result = detail::check_of(emulated, simulated, options);
  result.joint_design = emulated.design;
  const auto shape = [](const JointEvaluation& own) {
    return std::tuple(own.sizes, own.effects.size(), own.arm_sizes.size(), own.timeline.has_value(),
                      own.best_wins.has_value());
  };
  if (emulated.sizes.empty() || shape(emulated) != shape(simulated))
    detail::refuse("check", "the emulated and simulated results must be for the same effects and arms");
  const double success = std::min(emulated.any_success, simulated.any_success);
  for (const auto& [name, figure, decimals] : detail::checked_figures(emulated)) {
    const double own = *figure(emulated);
    const double seen = *figure(simulated);
    const bool is_probability = decimals == 4;
    const double noise =
        is_probability ? detail::cautious_error(seen, static_cast<double>(simulated.trials)) : simulated.error(figure);
    result.rows.push_back({name, own, seen, std::hypot(noise, emulated.error(figure)), Verdict::undecided,
                           is_probability ? detail::allowed_difference(std::min(own, seen), success, options.tolerance)
                                          : options.tolerance * seen});
  }
  detail::give_verdicts(result);
  return result;
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, Verdict verdict) { return out << detail::describe(verdict); }

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const Check& result) {
  using detail::fixed;
  detail::TextTable table;
  table.add({"", result.engine == EngineKind::simulator ? "evaluated" : detail::worked_out(result.engine), "simulated",
             "difference", "se", "allowed", "verdict"});
  for (const CheckRow& row : result.rows) {
    table.add({row.figure, fixed(row.emulated), fixed(row.simulated), fixed(row.emulated - row.simulated),
               fixed(row.error), fixed(row.allowed), detail::describe(row.verdict)});
  }
  out << table;
  if (!result.mismatch.empty()) {
    out << result.mismatch << '\n';
  } else if (!result.scenario.empty()) {
    out << "Scenario: " << result.scenario << ".\n";
  }
  out << "Against " << detail::text(result.trials) << " simulated trials, at a tolerance of "
      << detail::text(result.tolerance) << " (less for a small probability): " << result.verdict << '.';
  if (result.verdict == Verdict::undecided)
    out << " Simulate more trials: " << fixed(detail::trials_to_decide(result), 0) << " or more.";
  if (result.verdict == Verdict::disagrees) {
    out << (!result.mismatch.empty() ? " Give simulate the same model, prior and effect as the evaluation had."
            : result.engine == EngineKind::emulator
                ? " Report the simulated figures, or train again with two sizes and more points."
                : " Check that both had the same analysis.");
  }
  return out << '\n';
}

}  // namespace bartbvm
