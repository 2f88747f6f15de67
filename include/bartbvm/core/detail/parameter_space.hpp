// What a model says about its parameters. Priors and models meet here without knowing each other.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>

#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// "control_rate = 1.5, log_ratio = 0.2"
inline std::string point_text(const std::vector<std::string>& names, Point point) {
  return joined(tabulated(names.size(), [&](std::size_t j) { return names[j] + " = " + significant(point[j], 6); }));
}

struct Timing;

// What a ready-made model's sizes count, and what its effect is the logarithm of. Either may be empty.
struct Vocabulary {
  std::string_view unit{};
  std::string_view ratio{};
  std::string difference{};  // the name of an effect that is no ratio
};

struct ParameterSpace {
  std::vector<std::string> names{};
  std::vector<Interval> ranges{};  // one a name
  std::function<double(Point)> true_effect{};
  std::optional<std::size_t> effect_parameter{};
  std::string description{};               // of the model, if it gives one
  bool enumerable = false;                 // whether Exact takes the model
  std::shared_ptr<const Timing> timing{};  // absent unless the model runs in calendar time
  Vocabulary vocabulary{};

  std::string describe(Point point) const { return point_text(names, point); }

  double finite_effect(std::string_view function, Point point) const {
    const double effect = true_effect(point);
    if (!std::isfinite(effect)) reject(function, "true_effect", effect, "must be finite (at " + describe(point) + ")");
    return effect;
  }
};

}  // namespace bartbvm::detail
