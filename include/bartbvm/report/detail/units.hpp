// What a report calls a model's sizes and effects.
#pragma once

#include <bartbvm/calendar/detail/timing.hpp>
#include <bartbvm/report/detail/markup.hpp>

#include <string>

namespace bartbvm::detail {

// The default is for a model with no calendar.
struct Units {
  std::string ratio{};  // what the effect is the logarithm of, if that is known
  std::string size{};   // what a size counts, likewise
  std::string time{};

  Units() = default;
  explicit Units(const Timing* timing) {
    if (timing == nullptr) return;
    ratio = timing->ratio;
    size = size_unit(timing->calendar);
    time = time_unit(timing->calendar);
  }

  bool shows_ratio() const { return !ratio.empty(); }
  std::string true_effect() const { return shows_ratio() ? "True " + ratio : "True effect"; }

  // "Maximum size", or "Maximum size (events)".
  std::string sized(const char* heading) const { return size.empty() ? heading : filled("{} ({})", {heading, size}); }
  std::string timed(const char* heading) const { return filled("{} ({})", {heading, time}); }
};

}  // namespace bartbvm::detail
