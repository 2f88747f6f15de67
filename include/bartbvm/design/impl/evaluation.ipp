// The bodies of evaluation.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/root.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/detail/any_figure.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/detail/tally_noise.hpp>  // IWYU pragma: keep
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/design/evaluation.hpp>

#include <cmath>
#include <numbers>
#include <optional>
#include <ostream>
#include <vector>

namespace bartbvm {

namespace detail {

// Eight scramblings give an error with seven degrees of freedom. For Student's t with seven, and θ = atan(t / √7),
// P(|T| < t) = 2/π (θ + sin θ (cos θ + 2/3 cos³θ + 8/15 cos⁵θ)) (Abramowitz and Stegun 26.7.3).
inline double scrambling_quantile(double level) {
  const Curve shortfall = [&](double angle) {
    const double c = std::cos(angle);
    return level - 2 / std::numbers::pi * (angle + std::sin(angle) * c * (1 + c * c * (2.0 / 3 + 8.0 / 15 * c * c)));
  };
  return std::sqrt(7.0) * std::tan(root_between(shortfall, {0, level}, {std::numbers::pi / 2, level - 1}));
}

}  // namespace detail

BARTBVM_INLINE Interval detail::credible_interval(const Evaluation& result, const AnyFigure& figure, double level) {
  check_open_probability("interval", "level", level);
  if (result.noise) return result.noise->interval(result.sizes, figure, level);
  if (result.engine == EngineKind::exact) {
    const double centre = value_of("interval", figure, result);
    const double half = scrambling_quantile(level) * integration_error(result, figure);
    return {centre - half, centre + half};
  }
  if (result.draws.empty()) refuse("interval", "this result has no draws; evaluate with {.intervals = true}");
  return central_interval(
      mapped(result.draws, [&](const Characteristics& draw) { return value_of("interval", figure, draw); }), level);
}

BARTBVM_INLINE double detail::integration_error(const Evaluation& result, const AnyFigure& figure) {
  if (result.noise) return result.noise->error(result.sizes, figure);
  const double centre = value_of("error", figure, result);
  double squares = 0;
  double count = 0;
  for (const Characteristics& scrambling : result.scramblings) {
    const std::optional<double> value = figure(scrambling);  // a rate's condition can be missing from one
    if (!value) continue;
    squares += (*value - centre) * (*value - centre);
    ++count;
  }
  return count > 1 ? std::sqrt(squares / (count * (count - 1))) : 0;
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const Evaluation& result) {
  std::vector<detail::Uncertainty> columns{
      {result.noise ? "Monte Carlo se" : "integration se", [&](const detail::AnyFigure& figure, int decimals) {
         return detail::fixed(result.error(figure), decimals + 1);
       }}};
  if (!result.draws.empty()) {
    columns.push_back({"95% interval", [&](const detail::AnyFigure& figure, int decimals) {
                         const Interval interval = result.interval(figure);
                         return detail::figure_text(interval.lower, decimals) + " to " +
                                detail::figure_text(interval.upper, decimals);
                       }});
  }
  out << result.method << '\n';
  detail::print_result(out, result, columns, result.warnings);
  return out;
}

}  // namespace bartbvm
