// The columns and rows that each result has as tidy CSV, alone or in a report.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/detail/any_figure.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/diagnostics/check.hpp>
#include <bartbvm/diagnostics/detail/verdict_text.hpp>
#include <bartbvm/diagnostics/deviations.hpp>
#include <bartbvm/engine/power_curve.hpp>
#include <bartbvm/files/detail/csv_writer.hpp>
#include <bartbvm/report/detail/markup.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// Numbers are written in full, and one that is not finite leaves its cell empty.
class TidyCsv {
 public:
  // The key columns, each with its comma, come before the others and hold what key() was last given.
  TidyCsv(std::string_view key_columns, std::string_view columns) : text_(filled("{}{}\n", {key_columns, columns})) {}

  void key(Slots slots) {
    key_.clear();
    cells(key_, slots);
  }

  void row(Slots slots) {
    text_ += key_;
    cells(text_, slots);
    text_.back() = '\n';
  }

  const std::string& contents() const { return text_; }

 private:
  static void cells(std::string& out, Slots slots) {
    for (const Slot& slot : slots) {
      if (slot.kind == Slot::Kind::words) out += csv_cell(slot.words);
      if (slot.kind == Slot::Kind::count) out += text(slot.count);
      if (slot.kind == Slot::Kind::number && std::isfinite(slot.number)) out += text(slot.number);
      out += ',';
    }
  }

  std::string text_;
  std::string key_;
};

inline const char* csv_flag(bool value) { return value ? "TRUE" : "FALSE"; }

inline constexpr std::string_view figure_columns = "figure,look,size,value,se,lower,upper,warned";

// `look` counts from 1, and is 0 for a figure of the whole trial.
inline void figure_row(TidyCsv& csv, const Evaluation& result, std::string_view name, const AnyFigure& figure,
                       std::size_t look = 0) {
  const Interval interval = has_intervals(result) ? result.interval(figure) : Interval{};
  csv.row({name, look > 0 ? Slot(look) : "", look > 0 ? Slot(result.sizes[look - 1]) : "", *figure(result),
           result.error(figure), interval.lower, interval.upper, csv_flag(!result.warnings.empty())});
}

inline void figure_row(TidyCsv& csv, const Simulation& result, std::string_view name, const AnyFigure& figure,
                       std::size_t look = 0) {
  const double value = *figure(result);
  // With no timeline, every figure of a look is a plain share, and there may be thousands.
  const double error = look > 0 && !result.timeline
                           ? std::sqrt(std::max(0.0, value * (1 - value)) / static_cast<double>(result.trials))
                           : result.error(figure);
  csv.row({name, look > 0 ? Slot(look) : "", look > 0 ? Slot(result.sizes[look - 1]) : "", value, error, "", "",
           csv_flag(!result.warnings.empty())});
}

template <class Result>
void figure_rows(TidyCsv& csv, const Result& result, const std::vector<NamedFigure>& overall = overall_figures()) {
  using C = Characteristics;

  for (const NamedFigure& named : overall) {
    if (named.figure(result)) figure_row(csv, result, named.name, named.figure);
  }
  for (const auto& [name, values] :
       {std::pair("success", &C::success), std::pair("cumulative success", &C::cumulative_success),
        std::pair("futility", &C::futility), std::pair("cumulative futility", &C::cumulative_futility)}) {
    for (std::size_t k = 0; k < result.sizes.size(); ++k)
      figure_row(csv, result, name, [by_look = values, k](const C& c) { return (c.*by_look)[k]; }, k + 1);
  }
  for (std::size_t k = 0; result.timeline && k < result.sizes.size(); ++k) {
    figure_row(csv, result, "date", look_date_figure(k), k + 1);
    figure_row(csv, result, "sd of date", look_date_figure(k, &MeanAndSd::sd), k + 1);
    if (!result.timeline->closed.empty())
      figure_row(csv, result, "closes", timed_figure([k](const Timeline& own) { return own.closed[k]; }), k + 1);
  }
}

inline constexpr std::string_view curve_columns =
    "effect,look,size,success,cumulative_success,futility,cumulative_futility,warned";

inline void curve_rows(TidyCsv& csv, const PowerCurve& curve) {
  for (std::size_t i = 0; i < curve.results.size(); ++i) {
    const Evaluation& at = curve.results[i];
    for (std::size_t k = 0; k < at.sizes.size(); ++k) {
      csv.row({curve.effects.at(i), k + 1, at.sizes[k], at.success[k], at.cumulative_success[k], at.futility[k],
               at.cumulative_futility[k], csv_flag(!at.warnings.empty())});
    }
  }
}

inline constexpr std::string_view bound_columns = "look,size,posterior_sd,decision,lower,upper";

BARTBVM_SET_UP inline void bound_rows(TidyCsv& csv, const EffectBounds& bounds) {
  for (std::size_t k = 0; k < bounds.looks.size(); ++k) {
    const LookBounds& look = bounds.looks[k];
    for (const bool success : {true, false}) {
      for (const Interval& set : success ? look.success : look.futility)
        csv.row({k + 1, look.size, look.posterior_sd, success ? "success" : "futility", set.lower, set.upper});
    }
  }
}

inline constexpr std::string_view count_columns = "look,size,control,treated,control_responders,decision,least,most";

BARTBVM_SET_UP inline void count_bound_rows(TidyCsv& csv, const EffectBounds& bounds) {
  for (std::size_t k = 0; k < bounds.looks.size(); ++k) {
    for (const CountBounds& at : bounds.looks[k].counts) {
      for (const bool success : {true, false}) {
        for (const Interval& set : success ? at.success : at.futility) {
          csv.row({k + 1, bounds.looks[k].size, at.control, at.treated, at.control_responders,
                   success ? "success" : "futility", set.lower, set.upper});
        }
      }
    }
  }
}

inline constexpr std::string_view check_columns = "figure,emulated,simulated,se,verdict,allowed,scenario";

inline void check_rows(TidyCsv& csv, const Check& check) {
  for (const CheckRow& row : check.rows)
    csv.row({row.figure, row.emulated, row.simulated, row.error, describe(row.verdict), row.allowed,
             check.mismatch.empty() ? check.scenario : check.mismatch});
}

inline constexpr std::string_view deviation_columns = "point,look,size,decision,predicted,simulated,se";

inline void deviation_rows(TidyCsv& csv, const Deviations& result) {
  for (const DeviationRow& row : result.rows) {
    const int size = result.design.sizes.at(row.look);
    csv.row({row.point + 1, row.look + 1, size, "success", row.predicted_success, row.simulated_success.value,
             row.simulated_success.error});
    csv.row({row.point + 1, row.look + 1, size, "futility", row.predicted_futility, row.simulated_futility.value,
             row.simulated_futility.error});
  }
}

}  // namespace bartbvm::detail
