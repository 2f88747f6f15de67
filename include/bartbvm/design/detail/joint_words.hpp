// A joint design in words.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/detail/joint_rules.hpp>
#include <bartbvm/design/detail/words.hpp>
#include <bartbvm/design/joint_design.hpp>

#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

namespace bartbvm::detail {

inline const char* describe(Claim claim) {
  switch (claim) {
    case Claim::any:
      return "The trial ends at the first success on any effect.";
    case Claim::each:
      return "Each effect runs to its own success or futility.";
    case Claim::all:
      return "Success needs every effect at one look, and futility on any ends the trial.";
    default:
      return "The first effect ends the trial. If it succeeds, the others are tested in order at that look.";
  }
}

// A table with a column a look. With a `ratio`, the effects are its logarithm.
BARTBVM_SET_UP inline std::vector<std::vector<std::string>> rule_rows(const JointDesign& design,
                                                                      const std::string& ratio = "") {
  std::vector<std::vector<std::string>> rows;
  const auto add = [&](const std::string& name, const auto& values, const auto& words) {
    rows.push_back({name});
    for (std::size_t k = 0; k < design.sizes.size(); ++k)
      rows.back().push_back(k < values.size() ? words(values[k]) : "missing");
  };
  const auto count = [](int value) { return text(value); };
  const auto threshold = [](const Threshold& value) { return describe(value); };
  const auto add_rules = [&](const Design& own, const std::string& name) {
    const std::string hypothesis =
        "P(" +
        (ratio.empty() ? describe(own.direction, own.margin, own.upper_margin, name)
                       : describe(own.direction, std::exp(own.margin), std::exp(own.upper_margin),
                                  name == "effect" ? ratio : ratio + " of " + name)) +
        ')';
    if (!own.success.empty()) add("success if " + hypothesis + " >", own.success, threshold);
    if (own.futility.empty()) return;
    add((design.binding ? "futility if " : "non-binding futility if ") + hypothesis + " <", own.futility, threshold);
  };
  add("size", design.sizes, count);
  const bool ordered = design.claim == Claim::in_order;
  Design shared = design_with(design, nullptr);
  if (ordered) shared.futility.clear();
  add_rules(shared, design.effects.empty() ? "effect" : "any other effect");
  for (const EffectRules& own : design.effects) {
    Design alone = design_with(design, &own);
    if (ordered) alone.futility = own.futility;
    add_rules(alone, own.name);
  }
  if (ordered && !design.futility.empty())
    add(std::string(design.binding ? "" : "non-binding ") + "futility if the first effect's is <", design.futility,
        threshold);
  if (!design.keep.empty()) add("the most that go on", design.keep, count);
  return rows;
}

}  // namespace bartbvm::detail
