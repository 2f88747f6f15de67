// An emulated result beside a simulated one, with a verdict that allows for Monte Carlo error.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/table_mark.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <ostream>
#include <string>
#include <vector>

namespace bartbvm {

// In order of severity.
enum class Verdict {
  agrees,     // the difference is within the tolerance, whatever the Monte Carlo error
  undecided,  // too few trials to tell
  disagrees   // the difference is past the tolerance, whatever the Monte Carlo error
};

struct CheckOptions {
  double tolerance = 0.01;  // on a probability; times the last size, on the expected size
};

struct CheckRow {
  std::string figure{};
  double emulated = 0;
  double simulated = 0;
  double error = 0;  // of the difference: Monte Carlo and integration together
  Verdict verdict = Verdict::undecided;
};

struct Check {
  Verdict verdict = Verdict::undecided;  // the worst row's
  double tolerance = 0;
  std::int64_t trials = 0;
  std::uint64_t seed = 0;
  std::vector<CheckRow> rows{};
  Design design{};
  detail::TableMark table_mark{};  // not part of the interface
};

namespace detail {

inline std::string describe(Verdict verdict) {
  return verdict == Verdict::agrees ? "agrees" : verdict == Verdict::disagrees ? "disagrees" : "undecided";
}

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

}  // namespace detail

// Both must be for the same design, and should be for the same model and prior.
inline Check check(const Evaluation& emulated, const Simulation& simulated, const CheckOptions& options = {}) {
  detail::check_open_probability("check", "tolerance", options.tolerance);
  detail::check_design("check", emulated.design);
  if (emulated.design != simulated.design)
    detail::refuse("check", "the emulated and simulated results must be for the same design");
  const auto figures = detail::checked_figures(emulated);
  // To disagree, one row of many is enough, so that side is corrected for their number. To agree, every row must.
  const double to_disagree = -detail::normal_quantile(0.01 / static_cast<double>(figures.size() + 1));
  constexpr double to_agree = 2;
  const auto trials = static_cast<double>(simulated.trials);
  Check result{Verdict::agrees, options.tolerance,  simulated.trials, simulated.seed, {},
               emulated.design, emulated.table_mark};
  const auto add = [&](const std::string& name, const detail::AnyFigure& figure, double noise, double tolerance) {
    CheckRow row{name, *figure(emulated), *figure(simulated), std::hypot(noise, emulated.error(figure))};
    const double gap = std::abs(row.emulated - row.simulated);
    if (gap + to_agree * row.error <= tolerance) row.verdict = Verdict::agrees;
    if (gap - to_disagree * row.error > tolerance) row.verdict = Verdict::disagrees;
    result.verdict = std::max(result.verdict, row.verdict);
    result.rows.push_back(row);
  };
  for (const auto& named : figures)
    add(named.name, named.figure, detail::cautious_error(*named.figure(simulated), trials), options.tolerance);
  const double span = simulated.sizes.back() - simulated.sizes.front();  // one more trial could move the mean this far
  add("expected size", &Characteristics::expected_size,
      std::max(simulated.error(&Characteristics::expected_size), span / trials),
      options.tolerance * simulated.sizes.back());
  return result;
}

inline std::ostream& operator<<(std::ostream& out, Verdict verdict) { return out << detail::describe(verdict); }

inline std::ostream& operator<<(std::ostream& out, const Check& result) {
  using detail::fixed;
  detail::TextTable table;
  table.add({"", "emulated", "simulated", "difference", "se", "verdict"});
  for (const CheckRow& row : result.rows) {
    table.add({row.figure, fixed(row.emulated), fixed(row.simulated), fixed(row.emulated - row.simulated),
               fixed(row.error), detail::describe(row.verdict)});
  }
  out << table << "Against " << detail::text(result.trials) << " simulated trials, at a tolerance of "
      << detail::text(result.tolerance) << ": " << result.verdict << '.';
  if (result.verdict == Verdict::undecided) out << " Simulate more trials.";
  if (result.verdict == Verdict::disagrees)
    out << " Report the simulated figures, or train again with two sizes and more points.";
  return out << '\n';
}

}  // namespace bartbvm
