// The bodies of tidy_csv.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/diagnostics/check.hpp>
#include <bartbvm/diagnostics/cross_validation.hpp>
#include <bartbvm/diagnostics/deviations.hpp>
#include <bartbvm/engine/compare.hpp>
#include <bartbvm/engine/detail/compared_figures.hpp>
#include <bartbvm/engine/power_curve.hpp>
#include <bartbvm/report/detail/csv_rows.hpp>
#include <bartbvm/report/tidy_csv.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm {

namespace detail {

template <class Rows, class... Arguments>
std::string csv_of(std::string_view columns, const Rows& rows, const Arguments&... arguments) {
  TidyCsv csv("", columns);
  rows(csv, arguments...);
  return csv.contents();
}

}  // namespace detail

BARTBVM_INLINE std::string to_csv(const Evaluation& result) {
  return detail::csv_of(detail::figure_columns, detail::figure_rows<Evaluation>, result, detail::overall_figures());
}

BARTBVM_INLINE std::string to_csv(const Simulation& result) {
  return detail::csv_of(detail::figure_columns, detail::figure_rows<Simulation>, result, detail::overall_figures());
}

BARTBVM_INLINE std::string to_csv(const PowerCurve& curve) {
  return detail::csv_of(detail::curve_columns, detail::curve_rows, curve);
}

BARTBVM_INLINE std::string to_csv(const EffectBounds& bounds) {
  return detail::csv_of(detail::bound_columns, detail::bound_rows, bounds);
}

BARTBVM_INLINE std::string to_csv(const Check& check) {
  return detail::csv_of(detail::check_columns, detail::check_rows, check);
}

BARTBVM_INLINE std::string to_csv(const Deviations& deviations) {
  return detail::csv_of(detail::deviation_columns, detail::deviation_rows, deviations);
}

BARTBVM_INLINE std::string to_csv(const Comparison& comparison) {
  detail::TidyCsv csv("design,prior,", detail::figure_columns);
  const std::vector<detail::NamedFigure> figures = detail::compared_figures(comparison);
  for (std::size_t d = 0; d < comparison.designs.size(); ++d) {
    for (std::size_t p = 0; p < comparison.priors.size(); ++p) {
      csv.key({comparison.designs[d], comparison.priors[p]});
      detail::figure_rows(csv, comparison.results.at(d).at(p), figures);
    }
  }
  return csv.contents();
}

BARTBVM_INLINE std::string to_csv(const CrossValidation& validation) {
  detail::TidyCsv csv("point,size,effect,", "figure,simulated,predicted,lower,upper");
  const auto add = [&](const char* figure, const HeldOut& held) {
    csv.row({figure, held.simulated, held.predicted, held.interval.lower, held.interval.upper});
  };
  for (const CrossValidationRow& row : validation.rows) {
    csv.key({row.point + 1, row.size, row.effect});
    add("lambda", row.lambda);
    if (row.power) add("power", *row.power);
  }
  return csv.contents();
}

}  // namespace bartbvm
