// What a report calls a model's sizes and effects.
#pragma once

#include <bartbvm/calendar/detail/timing.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/report/detail/markup.hpp>
#include <bartbvm/report/report_options.hpp>

#include <cmath>
#include <string>

namespace bartbvm::detail {

// All but `enrolled` are empty if they are not known.
struct Units {
  std::string ratio{};  // what the effect is the logarithm of
  std::string size{};   // what a size counts
  std::string time{};
  std::string effect{};               // what an effect that is no logarithm is called
  std::string enrolled = "patients";  // what a calendar enrols

  Units() = default;

  Units(const ParameterSpace& space, const ReportNames& names)
      : ratio(space.vocabulary.ratio), size(space.vocabulary.unit), effect(space.vocabulary.difference) {
    if (!size.empty()) enrolled = size;
    if (space.timing) {
      if (!names.size.empty() && space.timing->calendar.size_counts == Unit::outcomes) enrolled = names.size;
      size = size_unit(space.timing->calendar);
      time = time_unit(space.timing->calendar);
    }
    if (!names.size.empty()) size = names.size;
    if (!names.time.empty()) time = names.time;
    if (shows_ratio() && !names.effect.empty() && !names.logarithm) {
      reject("make_report", "names.effect", names.effect,
             "must name the " + ratio + " itself, with names.logarithm set, since the model's effect is its logarithm");
    }
    if (names.logarithm) ratio = names.effect.empty() ? "ratio" : names.effect;
    if (!names.effect.empty()) (shows_ratio() ? ratio : effect) = names.effect;
  }

  bool shows_ratio() const { return !ratio.empty(); }
  std::string name() const { return shows_ratio() ? ratio : effect.empty() ? "effect" : effect; }
  std::string time_or_units() const { return time.empty() ? "units of time" : time; }
  std::string true_effect() const { return "True " + name(); }
  double shown(double value) const { return shows_ratio() ? std::exp(value) : value; }

  // "Maximum size", or "Maximum size (events)".
  std::string sized(const char* heading) const { return size.empty() ? heading : filled("{} ({})", {heading, size}); }
  std::string timed(const char* heading) const { return time.empty() ? heading : filled("{} ({})", {heading, time}); }

  // "300 patients", or "a size of 300".
  std::string count(const std::string& number) const {
    return size.empty() ? "a size of " + number : number + ' ' + size;
  }

  // "above 1", or "between 0.8 and 1.25".
  std::string range(Interval effects, int digits = 4) const {
    const std::string lower = significant(shown(effects.lower), digits);
    const std::string upper = significant(shown(effects.upper), digits);
    if (std::isinf(effects.upper)) return std::isinf(effects.lower) ? "of any value" : "above " + lower;
    return std::isinf(effects.lower) ? "below " + upper : "between " + lower + " and " + upper;
  }
};

}  // namespace bartbvm::detail
