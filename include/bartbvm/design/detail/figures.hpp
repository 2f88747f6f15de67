// The figures of a result by name, and the two tables that print them.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/detail/any_figure.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/method/assurance.hpp>
#include <bartbvm/method/decision.hpp>

#include <cstddef>
#include <functional>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

inline double value_of(std::string_view function, const AnyFigure& figure, const Characteristics& result) {
  const std::optional<double> value = figure(result);
  if (!value) refuse(function, "the figure must be one that this result has, and it is absent");
  check_finite(function, "the figure", *value);
  return *value;
}

struct NamedFigure {
  std::string name;
  AnyFigure figure;
  int decimals = 4;
};

// A figure that only results with a timeline have.
inline AnyFigure timed_figure(std::function<std::optional<double>(const Timeline&)> figure) {
  return [figure = std::move(figure)](const Characteristics& c) {
    return c.timeline ? figure(*c.timeline) : std::nullopt;
  };
}

inline AnyFigure figure_at_end(MeanAndSd Timeline::* quantity, double MeanAndSd::* moment = &MeanAndSd::mean) {
  return timed_figure([=](const Timeline& timeline) { return timeline.*quantity.*moment; });
}

inline AnyFigure look_date_figure(std::size_t look, double MeanAndSd::* moment = &MeanAndSd::mean) {
  return timed_figure([=](const Timeline& timeline) { return timeline.look_times[look].*moment; });
}

BARTBVM_SET_UP inline std::vector<NamedFigure> overall_figures() {
  using C = Characteristics;
  return {{"assurance", &C::assurance},
          {"assurance if futility is ignored", &C::assurance_ignoring_futility},
          {"inconclusive", &C::inconclusive},
          {"failed last fit", [](const C& c) { return c.failed > 0 ? std::optional(c.failed) : std::nullopt; }},
          {"hypothesis true", &C::hypothesis_true},
          {"true success", &C::true_success},
          {"false success", &C::false_success},
          {"missed effect", &C::missed_effect},
          {"false success, given null", &C::false_success_given_null},
          {"missed effect, given true", &C::missed_effect_given_true},
          {"expected size", &C::expected_size, 1},
          {"expected looks", &C::expected_looks, 2},
          {"expected loss", &C::expected_loss, 3},
          {"expected duration", figure_at_end(&Timeline::duration), 2},
          {"sd of duration", figure_at_end(&Timeline::duration, &MeanAndSd::sd), 2},
          {"expected enrolment", figure_at_end(&Timeline::enrolled), 1},
          {"sd of enrolment", figure_at_end(&Timeline::enrolled, &MeanAndSd::sd), 1},
          {"expected events", figure_at_end(&Timeline::events), 1},
          {"sd of events", figure_at_end(&Timeline::events, &MeanAndSd::sd), 1},
          {"last look cut short",
           timed_figure([](const Timeline& t) { return t.cut_short > 0 ? std::optional(t.cut_short) : std::nullopt; })},
          {"stops for success, then fails", timed_figure(&Timeline::reversed_success)},
          {"stops for futility, then succeeds", timed_figure(&Timeline::reversed_futility)}};
}

inline AnyFigure cumulative_figure(Decision decision, std::size_t look) {
  return [=](const Characteristics& c) {
    return (decision == Decision::success ? c.cumulative_success : c.cumulative_futility)[look];
  };
}

// A small probability keeps two digits, so that it is not read as 0.
inline std::string figure_text(double value, int decimals = 4) {
  return decimals == 4 && value > 1e-12 && value < 0.00095 ? significant(value, 2) : fixed(value, decimals);
}

// A column that says how sure a figure is.
struct Uncertainty {
  std::string heading;
  std::function<std::string(const AnyFigure&, int decimals)> cell;
};

// The table by look has only the last of the uncertainty columns.
BARTBVM_SET_UP inline void print_result(std::ostream& out, const Characteristics& result,
                                        const std::vector<Uncertainty>& columns, const std::vector<Warning>& warnings) {
  for (const Warning& warning : warnings) out << warning << '\n';
  std::vector<std::vector<std::string>> rows{{"look", "size"}};
  for (std::size_t k = 0; k < result.sizes.size(); ++k) rows.push_back({text(k + 1), text(result.sizes[k])});
  if (const std::optional<Timeline>& timeline = result.timeline) {
    rows[0].insert(rows[0].end(), {"date", "sd"});
    if (!timeline->closed.empty()) rows[0].emplace_back("closes");
    for (std::size_t k = 0; k < result.sizes.size(); ++k) {
      rows[k + 1].insert(rows[k + 1].end(),
                         {fixed(timeline->look_times[k].mean, 2), fixed(timeline->look_times[k].sd, 2)});
      if (!timeline->closed.empty()) rows[k + 1].push_back(figure_text(timeline->closed[k]));
    }
  }
  for (const Decision decision : {Decision::success, Decision::futility}) {
    const bool success = decision == Decision::success;
    if (!success && for_all(result.futility, [](double p) { return p == 0; })) continue;
    rows[0].insert(rows[0].end(), {success ? "success" : "futility", "cumulative", columns.back().heading});
    for (std::size_t k = 0; k < result.sizes.size(); ++k) {
      const AnyFigure cumulative = cumulative_figure(decision, k);
      rows[k + 1].insert(rows[k + 1].end(), {figure_text((success ? result.success : result.futility)[k]),
                                             figure_text(*cumulative(result)), columns.back().cell(cumulative, 4)});
    }
  }
  TextTable by_look;
  for (const auto& row : rows) by_look.add(row);

  TextTable overall;
  std::vector<std::string> row{"", "value"};
  for (const Uncertainty& column : columns) row.push_back(column.heading);
  overall.add(row);
  for (const auto& [name, figure, decimals] : overall_figures()) {
    const std::optional<double> value = figure(result);
    if (!value) continue;
    row = {name, figure_text(*value, decimals)};
    for (const Uncertainty& column : columns) row.push_back(column.cell(figure, decimals));
    overall.add(row);
  }
  out << by_look << '\n' << overall;
}

// Whether a result has intervals worth showing. A regressor that gives one draw has none to give.
inline bool has_intervals(const Evaluation& result) { return result.noise || result.draws.size() > 1; }

// The probability of success as a type I error counts it.
inline double rejection_of(const Characteristics& result) {
  return result.assurance_ignoring_futility.value_or(result.assurance);
}

}  // namespace bartbvm::detail
