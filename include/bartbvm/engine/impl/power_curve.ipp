// The bodies of power_curve.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/power_curve.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <cstddef>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm {

BARTBVM_INLINE PowerCurve power_curve(const AnyEngine& engine, const Design& design, const DesignPrior& prior,
                                      const std::vector<double>& effects, const PowerCurveOptions& options) {
  constexpr std::string_view function = "power_curve";
  detail::check_design(function, design);
  detail::check_threads(function, options.threads);
  detail::check_count(function, "effects.size()", static_cast<long long>(effects.size()), 1, 10'000);
  PowerCurve curve{effects, std::vector<Evaluation>(effects.size())};
  detail::parallel_for(effects.size(), state_of(engine).loop_threads(options.threads), [&](std::size_t i) {
    const PreparedPrior prepared =
        detail::prepare_prior(function, state_of(engine), prior,
                              {{.effect = effects[i], .points = options.points, .seed = options.seed, .threads = 1}});
    curve.results[i] =
        detail::evaluate_prepared(function, prepared, design, {.intervals = options.intervals, .threads = 1});
  });
  return curve;
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const PowerCurve& curve) {
  using detail::figure_text;
  std::vector<Warning::Kind> told;
  detail::TextTable table;
  for (std::size_t i = 0; i < curve.results.size(); ++i) {
    const Evaluation& result = curve.results[i];
    std::vector<std::string> header{"effect"};
    std::vector<std::string> row{detail::significant(curve.effects[i])};
    const auto add = [&](const std::string& heading, const std::string& cell) {
      header.push_back(heading);
      row.push_back(cell);
    };
    for (std::size_t k = 0; k + 1 < result.sizes.size(); ++k)
      add("success by " + detail::text(result.sizes[k]), figure_text(result.cumulative_success[k]));
    add("power", figure_text(result.assurance));
    if (!result.draws.empty() || result.noise) {
      const Interval interval = result.interval(&Characteristics::assurance);
      add("95% interval", figure_text(interval.lower) + " to " + figure_text(interval.upper));
    }
    add("futility", figure_text(result.cumulative_futility.back()));
    add("expected size", detail::fixed(result.expected_size, 1));
    add("", result.warnings.empty() ? "" : "(!)");
    if (i == 0) table.add(header);
    table.add(row);
    for (const Warning& warning : result.warnings) {
      if (detail::is_in(told, warning.kind)) continue;
      told.push_back(warning.kind);
      out << warning << " (First at effect " << row[0] << ".)\n";
    }
  }
  if (!curve.results.empty()) out << "By " << curve.results[0].engine << '\n';
  return out << table;
}

}  // namespace bartbvm
