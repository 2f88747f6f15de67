// The report's section on the analysis prior's influence.
#pragma once

#include <bartbvm/analysis/detail/posterior_interval.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/diagnostics/detail/tipping_words.hpp>
#include <bartbvm/diagnostics/prior_influence.hpp>
#include <bartbvm/report/detail/protocol.hpp>
#include <bartbvm/report/detail/scenario_section.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>

namespace bartbvm::detail {

// With a hypothesis, it also has the prior's own probability of that.
BARTBVM_SET_UP inline std::string influence_csv(const PriorInfluence& influence,
                                                std::optional<double> probability = {}) {
  TidyCsv csv("", "figure,part,size,estimate,value,se");
  if (const auto& alone = influence.alone) {
    const Interval ends = posterior_interval("to_csv", *alone);
    csv.row({"prior mean", "the effect", "", "", alone->mean, ""});
    csv.row({"prior sd", "the effect", "", "", alone->sd, ""});
    csv.row({"prior 2.5% quantile", "the effect", "", "", ends.lower, ""});
    csv.row({"prior 97.5% quantile", "the effect", "", "", ends.upper, ""});
  }
  if (probability) csv.row({"prior probability of the hypothesis", "the effect", "", "", *probability, ""});
  for (const auto& [name, size] : influence.before_data)
    csv.row({"effective sample size before the data", name, "", "", size, ""});
  csv.row({"mean effective sample size", "", influence.size, "", influence.mean.value, influence.mean.error});
  csv.row({"maximum effective sample size", "", influence.size, "", influence.maximum, ""});
  for (const auto& [estimate, size] : influence.outcomes)
    csv.row({"effective sample size", "", influence.size, estimate, size, ""});
  return csv.contents();
}

BARTBVM_SET_UP inline void influence_paragraphs(ReportPage& page, const PriorInfluence& influence, Interval hypothesis,
                                                const Units& units) {
  std::optional<double> probability;
  if (const auto& alone = influence.alone) {
    const auto above = [&](double x) {
      return std::isinf(x) ? (x < 0 ? 1.0 : 0.0) : normal_cdf(z_value("make_report", *alone, x));
    };
    const Interval ends = posterior_interval("make_report", *alone);
    probability = above(hypothesis.lower) - above(hypothesis.upper);
    page.paragraph(
        "Before any data, the analysis prior gives the {} a central 95% interval of {} to {}, and gives a probability "
        "of {3} that {}.",
        {units.name(), significant(units.shown(ends.lower), 3), significant(units.shown(ends.upper), 3), *probability,
         hypothesis_in_words(hypothesis, units)});
  } else {
    page.paragraph("The analysis prior alone gives the {} no proper distribution, or none that the model can show.",
                   {units.name()});
  }
  const auto worths = mapped(influence.before_data, [&](const PriorWorth& own) {
    return filled("the prior on {} is worth {}", {own.name, units.count(fixed(own.size, 1))});
  });
  if (!worths.empty())
    page.paragraph(
        "By the expected local information ratio, {}. A prior that is not named here may still be informative. The "
        "figures below include every prior.",
        {listed(worths)});
  page.paragraph(
      "Over {} trials of {} from the design prior, its effective sample size has a mean of {1} (se {1}) and a maximum "
      "of {1}. That is the size times one less than the ratio of two posterior variances: under a vague prior, and "
      "under this one. It is negative where the prior and the data conflict.{}",
      {influence.outcomes.size(), units.count(text(influence.size)), influence.mean.value, influence.mean.error,
       influence.maximum,
       influence.failures > 0 ? filled(" A fit failed in {} more, which are left out.", {influence.failures}) : ""});
  page.file("prior-influence.csv", influence_csv(influence, probability));
}

inline void influence_plot(ReportPage& page, const PriorInfluence& influence, const Units& units) {
  const std::string x_label = "Estimated " + units.name() + ", under the vague prior";
  const std::string y_label = units.sized("Effective sample size");
  Chart chart{.title = "What the prior is worth, by the outcome",
              .x_label = x_label,
              .y_label = y_label,
              .y_guides = {0.0},
              .x_is_log = units.shows_ratio()};
  chart.begin(Chart::Kind::points, 0);
  for (std::size_t i = 0; i < influence.outcomes.size(); i += 1 + influence.outcomes.size() / 500)
    chart.add({influence.outcomes[i].estimate, influence.outcomes[i].size});
  page.figure("prior-influence.svg", chart_svg(chart),
              "The prior's effective sample size in up to 500 of those trials.");
}

inline void tipping_plot(ReportPage& page, const TippingPoint& tipping, std::size_t number, TidyCsv& csv) {
  std::string label = tipping.name;
  if (!label.empty() && label[0] >= 'a' && label[0] <= 'z') label[0] = static_cast<char>(label[0] - 'a' + 'A');
  Chart chart{.title = "The observed result",
              .x_label = label,
              .y_label = "Posterior probability",
              .x_guides = tipping.tips,
              .y_guides = {tipping.threshold}};
  chart.begin(Chart::Kind::curve, 0);
  for (std::size_t i = 0; i < std::min(tipping.values.size(), tipping.probabilities.size()); ++i) {
    chart.add({tipping.values[i], tipping.probabilities[i]});
    csv.row({tipping.name, "probability", tipping.values[i], tipping.probabilities[i]});
  }
  for (const double tip : tipping.tips) csv.row({tipping.name, "tipping point", tip, ""});
  page.figure(
      filled("tipping-{}.svg", {number}), chart_svg(chart),
      "The posterior probability of the hypothesis, against {}. The level line is the threshold for success.{}",
      {tipping.name, tipping.criterion ? filled(" Both are for criterion {} of success, which is the hardest to meet.",
                                                {*tipping.criterion + 1})
                                       : ""});
}

}  // namespace bartbvm::detail
