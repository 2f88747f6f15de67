// What `evaluate` returns.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/quantile.hpp>
#include <bartbvm/core/detail/table_mark.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/warning.hpp>

#include <cmath>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

namespace bartbvm {

struct Evaluation : Characteristics {
  Design design{};
  std::vector<Warning> warnings{};
  std::string method{};                        // the emulator and its analysis, in words
  std::vector<Characteristics> draws{};        // under the regressor's posterior draws; empty without intervals
  std::vector<Characteristics> scramblings{};  // from each scrambling of the Sobol points alone
  detail::TableMark table_mark{};              // not part of the interface

  // The credible interval from the emulator's uncertainty. It does not cover the method's own error.
  template <Figure F>
  Interval interval(const F& figure, double level = 0.95) const {
    detail::check_open_probability("interval", "level", level);
    if (draws.empty()) detail::refuse("interval", "this result has no draws; evaluate with {.intervals = true}");
    std::vector<double> values;
    values.reserve(draws.size());
    for (const Characteristics& draw : draws) values.push_back(detail::value_of("interval", figure, draw));
    return detail::central_interval(values, level);
  }

  // The standard error of integrating over the design prior.
  template <Figure F>
  double error(const F& figure) const {
    const detail::AnyFigure any = figure;
    const double centre = detail::value_of("error", any, *this);
    double squares = 0;
    double count = 0;
    for (const Characteristics& scrambling : scramblings) {
      const std::optional<double> value = any(scrambling);  // a rate's condition can be missing from one
      if (!value) continue;
      squares += (*value - centre) * (*value - centre);
      ++count;
    }
    return count > 1 ? std::sqrt(squares / (count * (count - 1))) : 0;
  }
};

inline std::ostream& operator<<(std::ostream& out, const Evaluation& result) {
  std::vector<detail::Uncertainty> columns{{"integration se", [&](const detail::AnyFigure& figure, int decimals) {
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
