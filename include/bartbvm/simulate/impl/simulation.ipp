// The bodies of simulation.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/detail/any_figure.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/detail/tally_noise.hpp>  // IWYU pragma: keep
#include <bartbvm/method/decision.hpp>
#include <bartbvm/simulate/outputs.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <cstdint>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm {

BARTBVM_INLINE double detail::monte_carlo_error(const Simulation& result, const AnyFigure& figure) {
  if (!result.noise) refuse("error", "the result must come from simulate, and this one has no trials");
  return result.noise->error(result.sizes, figure);
}

BARTBVM_INLINE const OutputSummary& Simulation::output(std::string_view name) const {
  const std::vector<std::string> names = detail::mapped(outputs, &OutputSummary::name);
  if (!detail::is_in(names, name))
    detail::reject("output", "name", name, "must be one of the outputs: " + detail::joined(names));
  return outputs[detail::place_in(names, name)];
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const ExampleTrial& trial) {
  using detail::significant;
  detail::TextTable table;
  const auto add = [&](std::vector<std::string> row, const std::vector<std::string>& in_time) {
    if (!trial.looks.empty() && trial.looks[0].calendar) row.insert(row.begin() + 1, in_time.begin(), in_time.end());
    table.add(std::move(row));
  };
  add({"size", "posterior mean", "sd", "P(hypothesis)", "decision"}, {"date", "enrolled", "events"});
  for (const ExampleLook& look : trial.looks) {
    const auto [date, enrolled, events] = look.calendar.value_or(LookInTime{});
    const std::vector<std::string> in_time{detail::fixed(date, 2), detail::text(enrolled), detail::text(events)};
    if (look.failure) {
      add({detail::text(look.size), "-", "-", "-", "fit failed: " + *look.failure}, in_time);
    } else {
      add({detail::text(look.size), significant(look.mean), significant(look.sd), detail::figure_text(look.probability),
           look.decision == Decision::success    ? "success"
           : look.decision == Decision::futility ? "futility"
                                                 : "-"},
          in_time);
    }
  }
  return out << "true effect " << significant(trial.effect) << '\n' << table;
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const Simulation& result) {
  using detail::significant;
  const bool any_failed = detail::for_any(result.failed_fits, [](std::int64_t count) { return count > 0; });
  out << detail::text(result.trials) << " simulated trials; "
      << (any_failed ? "failed fits by look: " + detail::integer_list(result.failed_fits) : "no fit failed")
      << "; analysis: " << result.method << '\n';
  const auto cell = [&](const detail::AnyFigure& figure, int decimals) {
    return detail::fixed(result.error(figure), decimals + 1);
  };
  detail::print_result(out, result, {{"Monte Carlo se", cell}}, result.warnings);
  if (result.estimate) {
    const auto show = [](const Estimate& e) { return significant(e.value) + " (se " + significant(e.error, 2) + ")"; };
    out << "estimate at stopping: bias " << show(result.estimate->bias) << ", mean squared error "
        << show(result.estimate->mean_squared_error) << ", 95% coverage " << show(result.estimate->coverage)
        << (result.full_estimate ? ", width " + show(result.full_estimate->width) : "") << '\n';
  }
  if (!result.outputs.empty()) {
    detail::TextTable table;
    table.add({"output", "mean", "Monte Carlo se", "sd", "5%", "median", "95%"});
    for (const OutputSummary& output : result.outputs) {
      const auto at = [&](double probability) { return significant(output.quantile(probability).value); };
      table.add({output.name, significant(output.mean.value), significant(output.mean.error, 2), significant(output.sd),
                 at(0.05), at(0.5), at(0.95)});
    }
    out << '\n' << table;
  }
  for (const ExampleTrial& trial : result.examples) out << "\nexample trial, " << trial;
  return out;
}

}  // namespace bartbvm
