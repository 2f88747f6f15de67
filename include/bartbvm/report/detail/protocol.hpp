// A design in plain sentences, as a protocol would have it.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/detail/criteria.hpp>
#include <bartbvm/design/detail/joint_words.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/report/detail/page.hpp>
#include <bartbvm/report/detail/units.hpp>
#include <bartbvm/simulate/goldilocks.hpp>
#include <bartbvm/solvers/scenarios.hpp>

#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace bartbvm::detail {

inline constexpr std::size_t most_looks_in_words = 6;

// "a, b and c"
inline std::string listed(std::vector<std::string> parts, const char* last_joint = " and ") {
  if (parts.size() < 2) return joined(parts);
  const std::string last = std::move(parts.back());
  parts.pop_back();
  return joined(parts) + last_joint + last;
}

inline std::string looks_in_words(const std::vector<int>& sizes, const Units& units) {
  if (sizes.size() == 1) return "one analysis, at " + units.count(text(sizes[0]));
  if (sizes.size() > most_looks_in_words)
    return filled("up to {} analyses, from {} to {}", {sizes.size(), units.count(text(sizes[0])), sizes.back()});
  return filled("up to {} analyses, at {}",
                {sizes.size(), units.count(listed(mapped(sizes, [](int size) { return text(size); })))});
}

inline std::string probability_in_words(const Threshold& threshold) {
  return rounds_off(threshold) ? filled("Φ({})", {threshold.z()}) : filled("{}", {threshold.probability()});
}

inline std::string hypothesis_in_words(Interval hypothesis, const Units& units) {
  return "the " + units.name() + " is " + units.range(hypothesis);
}

// What a stop comes to: one arm's responders, or else the posterior mean. Under an informative prior that is not
// the observed effect, so the words must say which it is.
BARTBVM_SET_UP inline std::string bound_in_words(const LookBounds& look, bool success, const Units& units) {
  if (look.counts.size() == 1 && look.counts[0].control == 0) {
    const auto runs = mapped(success ? look.counts[0].success : look.counts[0].futility, [&](Interval run) {
      if (run.lower == run.upper) return fixed(run.lower, 0);
      if (run.upper == look.counts[0].treated) return fixed(run.lower, 0) + " or more";
      return (run.lower == 0 ? "at most " : fixed(run.lower, 0) + " to ") + fixed(run.upper, 0);
    });
    return runs.empty() ? ", which no count of responders gives"
                        : ", that is, with " + listed(runs, " or ") +
                              (runs.back() == "1" || runs.back() == "at most 1" ? " responder" : " responders");
  }
  const auto sets = mapped(success ? look.success : look.futility, [&](Interval set) { return units.range(set, 3); });
  return sets.empty() ? "" : " (typically, if the posterior estimate is " + listed(sets, " or ") + ')';
}

// Otherwise "that probability" could be read as another.
inline bool has_one_probability(const Design& design) {
  const auto predictive = [](const Threshold& threshold) { return threshold.is_predictive(); };
  return !has_further_criteria(design) && !for_any(design.success, predictive) && !for_any(design.futility, predictive);
}

// Empty if the look has no such stop.
BARTBVM_SET_UP inline std::string stop_in_words(const Design& design, std::size_t look, Decision decision,
                                                const EffectBounds& bounds, const Units& units) {
  const bool success = decision == Decision::success;
  std::vector<std::string> conditions;
  for (const Criterion& criterion : all_criteria(design, decision)) {
    const Threshold& threshold = criterion.thresholds[look];
    if (threshold.z() == (success ? infinity : -infinity)) return "";
    const Interval hypothesis = hypothesis_of(
        {.margin = criterion.margin, .direction = *criterion.direction, .upper_margin = criterion.upper_margin});
    const std::string subject =
        threshold.is_exact_predictive() ? "the predictive probability of success at the last analysis"
        : threshold.is_predictive()
            ? "the predictive probability of success at the last analysis, by a normal approximation,"
        : has_one_probability(design) ? "that probability"
                                      : "the posterior probability that " + hypothesis_in_words(hypothesis, units);
    conditions.push_back(subject + (success ? " is above " : " is below ") + probability_in_words(threshold));
  }
  if (conditions.empty()) return "";
  const bool last = look + 1 == design.sizes.size();
  return filled("{} if {}{}",
                {success ? (last ? "succeeds" : "stops for success")
                 : last  ? "is declared futile"
                         : "stops for futility",
                 listed(conditions), bounds.looks.empty() ? "" : bound_in_words(bounds.looks[look], success, units)});
}

BARTBVM_SET_UP inline std::string rules_in_words(const Design& design, const EffectBounds& bounds, const Units& units) {
  std::string words = filled("The trial has {}. It is judged by the posterior probability that {}.",
                             {looks_in_words(design.sizes, units), hypothesis_in_words(hypothesis_of(design), units)});
  const std::size_t looks = design.sizes.size();
  for (std::size_t k = 0; k < looks; ++k) {
    if (looks > most_looks_in_words && k > 0 && k + 1 < looks) continue;
    std::vector<std::string> stops;
    for (const Decision decision : {Decision::success, Decision::futility}) {
      if (decision == Decision::futility && k + 1 == looks && !stops.empty() && !has_further_criteria(design)) continue;
      if (std::string stop = stop_in_words(design, k, decision, bounds, units); !stop.empty())
        stops.push_back(std::move(stop));
    }
    put(words, " At {}, it {}.",
        {units.count(text(design.sizes[k])), stops.empty() ? "has no stop" : joined(stops, "; and it ")});
  }
  if (looks > most_looks_in_words) words += " The rules at the analyses between are in this design's table.";
  if (has_futility(design) && looks > 1)
    words += design.binding ? " Futility stops are binding." : " Futility stops are not binding.";
  return words;
}

// "0.99 at 200 and 0.97 at 400", without the looks that skip.
BARTBVM_SET_UP inline std::string at_each_look(const std::vector<int>& sizes,
                                               const std::function<std::string(std::size_t)>& value) {
  std::vector<std::string> parts;
  for (std::size_t k = 0; k < sizes.size(); ++k) {
    if (const std::string own = value(k); !own.empty()) parts.push_back(own + " at " + text(sizes[k]));
  }
  return listed(parts);
}

BARTBVM_SET_UP inline std::string rules_in_words(const JointDesign& design, const std::vector<std::string>& names,
                                                 const Units& units) {
  std::string words = filled("The trial tests {}. It has {}. {}",
                             {listed(names), looks_in_words(design.sizes, units), describe(design.claim)});
  const std::vector<Design> designs = designs_of_effects(design, names);
  const bool shared = for_all(designs, [&](const Design& own) { return own == designs[0]; });
  for (std::size_t j = 0; j < (shared ? 1 : designs.size()); ++j) {
    const auto thresholds = [&](const Thresholds& own, double skip) {
      return own.empty() ? "" : at_each_look(design.sizes, [&](std::size_t k) {
        return own[k].z() == skip ? "" : probability_in_words(own[k]);
      });
    };
    const std::string success = thresholds(designs[j].success, infinity);
    const std::string futility = thresholds(designs[j].futility, -infinity);
    put(words, " {} is judged by the posterior probability that {}. It {}{}.",
        {shared ? "Each effect" : "The effect " + names[j], hypothesis_in_words(hypothesis_of(designs[j]), units),
         success.empty() ? "cannot pass" : "passes if that is above " + success,
         futility.empty() ? "" : ", and is futile if it is below " + futility});
  }
  if (!design.keep.empty() && design.sizes.size() > 1) {
    put(words, " Only the arms with the highest probabilities go on: at most {}.",
        {at_each_look(design.sizes,
                      [&](std::size_t k) { return k + 1 < design.sizes.size() ? text(design.keep[k]) : ""; })});
  }
  if (for_any(designs, has_futility))
    words += design.binding ? " The futility rules are binding." : " The futility rules are not binding.";
  return words;
}

BARTBVM_SET_UP inline std::string rules_in_words(const Goldilocks& rule, const Units& units) {
  const std::vector<int>& sizes = rule.enrolled;
  const std::string close = at_each_look(sizes, [&](std::size_t k) {
    return k + 1 < sizes.size() && rule.close[k] < 1 ? filled("{}", {rule.close[k]}) : "";
  });
  const std::string futility = at_each_look(sizes, [&](std::size_t k) {
    return k < rule.futility.size() && rule.futility[k] > 0 ? filled("{}", {rule.futility[k]}) : "";
  });
  std::string words = filled("The trial enrols at most {} {}, and looks at its data while outcomes are pending.",
                             {sizes.back(), units.enrolled});
  if (!close.empty())
    put(words, " It closes enrolment if the predictive probability of success with those enrolled is above {} {}.",
        {close, units.enrolled});
  if (!futility.empty())
    put(words, " It stops for futility if the predictive probability of success with the most {} is below {} {}.",
        {units.enrolled, futility, units.enrolled});
  put(words,
      " Once enrolment has closed and follow-up has ended, it succeeds if the posterior probability that {} is above "
      "{}.",
      {hypothesis_in_words(hypothesis_of(Design{.margin = rule.margin, .direction = rule.direction}), units),
       probability_in_words(rule.success)});
  return words;
}

// What a calendar adds to any rules. Each sentence begins with a space.
BARTBVM_SET_UP inline std::string dates_in_words(const Timing* timing, const Units& units) {
  if (timing == nullptr) return "";
  const auto time = [&](double value) { return filled("{} {}", {value, units.time_or_units()}); };
  const LookDates& dates = timing->calendar.dates;
  std::string words;
  if (timing->calendar.patients > 0)
    put(words, " Enrolment ends at {} {}, if not before.", {timing->calendar.patients, units.enrolled});
  if (dates.earliest > 0) put(words, " No analysis is held until {} after the trial opens.", {time(dates.earliest)});
  if (dates.earliest_last > 0)
    put(words, " The last analysis is not held until {} after the trial opens.", {time(dates.earliest_last)});
  if (dates.least_follow_up > 0)
    put(words, " The last analysis waits until {} after the last entry.", {time(dates.least_follow_up)});
  if (std::isfinite(dates.latest))
    put(words, " If the trial is still running {} after it opens, it holds its last analysis then.",
        {time(dates.latest)});
  if (timing->last_analysis) words += " After an early stop, those enrolled are followed up and analysed.";
  return words;
}

// What a trial takes, on average.
inline std::string size_in_words(double size, const Units& units) {
  return "takes " + units.count(fixed(size, size < 100 ? 1 : 0));
}

// A look may be held short of its size or beyond it, so the planned sizes are not quoted.
inline std::string course_in_words(const Timeline& timeline, const Timing& timing, const Units& units) {
  std::vector<std::string> parts{filled("lasts {1} {}", {timeline.duration.mean, units.time_or_units()}),
                                 "enrols " + fixed(timeline.enrolled.mean, 0) + ' ' + units.enrolled};
  if (timing.by_patient) parts.push_back("sees " + fixed(timeline.events.mean, 0) + " events");
  return listed(parts) +
         (timeline.cut_short < 0.005
              ? ""
              : "; its last analysis falls short of the planned size with probability " + fixed(timeline.cut_short, 2));
}

inline std::string course_in_words(const Characteristics& result, const Timing* timing,
                                   const std::optional<Accrual>& accrual, const Units& units) {
  if (result.timeline) return course_in_words(*result.timeline, *timing, units);
  if (!accrual) return size_in_words(result.expected_size, units);
  std::vector<std::string> parts{filled("lasts {1} {}", {result.expected_duration(*accrual), units.time_or_units()}),
                                 "analyses " + units.count(fixed(result.expected_size, 0))};
  if (!result.sizes_are_means) parts.push_back("enrols " + fixed(result.expected_enrolment(*accrual), 0));
  return listed(parts);
}

// The figures that a protocol quotes.
struct MainFigures {
  std::optional<Estimate> type_one_error;  // with the error of simulation or integration
  double assurance;
  std::string course;  // from course_in_words
  bool warned;
  bool several = false;
};

// The design's first `named` scenarios are quoted too.
BARTBVM_SET_UP inline std::string figures_in_words(const std::string& design, const MainFigures& main,
                                                   const ScenarioTable& scenarios, std::size_t named) {
  std::string words;
  if (const auto& null = main.type_one_error) {
    put(words, "The {}type I error is {p}{}. ",
        {main.several ? "familywise " : "", null->value,
         null->error >= 1e-4 ? " (standard error " + significant(null->error, 1) + ')' : ""});
  }
  std::vector<std::string> powers;
  bool warned = main.warned;
  for (const ScenarioRow& row : scenarios.rows) {
    if (row.design != design || powers.size() == named) continue;
    powers.push_back(
        filled("{3}{} in the scenario “{}”", {row.power.value, row.warnings.empty() ? "" : "†", row.scenario}));
    warned = warned || !row.warnings.empty();
  }
  if (!powers.empty()) put(words, "The power{} is {}. ", {main.several ? " for any claim" : "", listed(powers)});
  put(words, "Over the design prior, the probability {} is {3}, and on average the trial {}",
      {main.several ? "of any claim" : "of success", main.assurance, main.course});
  return words + (warned ? ". The warnings above apply to these figures." : ".");
}

}  // namespace bartbvm::detail
