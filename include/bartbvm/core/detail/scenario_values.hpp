// The model and the prior that a result was worked out under, as plain values that can be compared long afterwards.
#pragma once

#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>

#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace bartbvm::detail {

// One number that the law of a parameter fixes, such as a quantile, however that law was written.
struct Trait {
  double value = 0;
  double spread = 0;  // of the law, in the units of `value`
  double terms = 0;   // the size of the numbers that `value` was worked out from, if they are larger than it is
};

using Traits = std::vector<Trait>;

// Quantiles are tabulated to 1e-10 of an sd. Rounding is relative to the terms, and a user's own arithmetic can leave
// 1e-15 where 0 was meant.
inline bool same_trait(const Trait& first, const Trait& second) {
  if (!std::isfinite(first.value) || !std::isfinite(second.value))
    return std::isfinite(first.value) == std::isfinite(second.value);
  const double terms = std::abs(first.value) + first.terms + second.terms;
  return std::abs(first.value - second.value) <= 1e-9 * first.spread + 1e-12 * terms + 1e-14;
}

inline bool same_traits(const Traits& first, const Traits& second) {
  if (first.size() != second.size()) return false;
  for (std::size_t i = 0; i < first.size(); ++i) {
    if (!same_trait(first[i], second[i])) return false;
  }
  return true;
}

struct ScenarioValues {
  struct Entry {
    std::vector<std::string> names{};
    std::string text{};
  };

  std::string model{};                    // its description, if it gives one
  std::vector<Entry> entries{};           // the design prior's, in words
  std::vector<std::string> names{};       // of the model's parameters
  std::vector<Traits> traits{};           // one list a name
  std::vector<Traits> nuisance_traits{};  // the same, but for any dependence on the parameter that would set the effect
  std::optional<Trait> effect{};          // if every trial has the same true effect
  std::string replaced{};  // the parameter that an `effect` option moves, and whose prior is then not used

  // "true effect 0; control_rate ~ beta(30, 70)"
  std::string words() const {
    std::vector<std::string> parts;
    if (effect) parts.push_back("true effect " + number_list({effect->value}));
    for (const Entry& entry : entries) {
      if (entry.names.size() > 1 || entry.names[0] != replaced)
        parts.push_back(joined(entry.names) + " ~ " + entry.text);
    }
    return joined(parts, "; ");
  }
};

// What two scenarios differ in: "the true effect, the prior of sd". Empty if they are the same.
inline std::string scenario_differences(const ScenarioValues& first, const ScenarioValues& second) {
  std::vector<std::string> parts;
  if (!first.model.empty() && !second.model.empty() && first.model != second.model)
    parts.push_back("the model (" + text(first.model) + " against " + text(second.model) + ')');
  if (first.names.size() != second.names.size() ||
      !for_all(first.names, [&](const std::string& name) { return is_in(second.names, name); })) {
    parts.emplace_back("the parameters");
    return joined(parts);
  }
  if (first.effect.has_value() != second.effect.has_value() ||
      !same_trait(first.effect.value_or(Trait{}), second.effect.value_or(Trait{}))) {
    parts.emplace_back("the true effect");
  }
  const bool effect_is_set = !first.replaced.empty() || !second.replaced.empty();
  const auto traits = effect_is_set ? &ScenarioValues::nuisance_traits : &ScenarioValues::traits;
  for (std::size_t j = 0; j < first.names.size(); ++j) {
    const std::string& name = first.names[j];
    if (name == first.replaced || name == second.replaced) continue;
    if (!same_traits((first.*traits)[j], (second.*traits)[place_in(second.names, name)]))
      parts.push_back("the prior of " + name);
  }
  return joined(parts);
}

}  // namespace bartbvm::detail
