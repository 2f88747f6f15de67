// A checked joint design, in the one form that emulated and simulated trials both read.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/effect_sets.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/joint_design.hpp>

#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

inline constexpr int most_joint_looks = 50;

// The Design that an effect would have alone. `own` may be null.
inline Design design_with(const JointDesign& joint, const EffectRules* own) {
  Design design{.sizes = joint.sizes,
                .success = joint.success,
                .futility = joint.futility,
                .margin = joint.margin,
                .direction = joint.direction,
                .upper_margin = joint.upper_margin,
                .binding = joint.binding};
  if (own == nullptr) return design;
  if (!own->success.empty()) design.success = own->success;
  if (!own->futility.empty()) design.futility = own->futility;
  design.margin = own->margin.value_or(joint.margin);
  design.direction = own->direction.value_or(joint.direction);
  design.upper_margin = own->upper_margin.value_or(design.direction == Direction::inside ? joint.upper_margin : 0);
  return design;
}

inline const EffectRules* own_rules(const JointDesign& joint, const std::string& name) {
  for (const EffectRules& own : joint.effects) {
    if (own.name == name) return &own;
  }
  return nullptr;
}

inline std::vector<Design> designs_of_effects(const JointDesign& joint, const std::vector<std::string>& names) {
  return tabulated(names.size(), [&](std::size_t j) {
    Design design = design_with(joint, own_rules(joint, names[j]));
    if (joint.claim == Claim::in_order && j > 0) design.futility.clear();
    return design;
  });
}

inline void check_keep(std::string_view function, const JointDesign& design, bool one_effect_an_arm) {
  const std::vector<int>& keep = design.keep;
  if (keep.empty()) return;
  if (design.claim == Claim::all || design.claim == Claim::in_order || !one_effect_an_arm)
    refuse(function, "keep must be left out: it needs Claim::any or Claim::each, and an arm for each effect");
  if (keep.size() != design.sizes.size()) {
    reject(function, "keep.size()", keep.size(),
           "must be " + text(design.sizes.size()) + ", one count for each of the sizes");
  }
  for (std::size_t k = 0; k < keep.size(); ++k) {
    if (keep[k] < 1) reject(function, element("keep", k), keep[k], "must be at least 1: no arm would go on");
    if (k > 0 && keep[k] > keep[k - 1]) {
      reject(function, element("keep", k), keep[k],
             "must not be above " + element("keep", k - 1) + " = " + text(keep[k - 1]) +
                 ": an arm that has left cannot come back");
    }
  }
}

BARTBVM_SET_UP inline void check_joint_design(std::string_view function, const JointDesign& design,
                                              const std::vector<std::string>& names, bool one_effect_an_arm) {
  check_count(function, "sizes.size()", std::ssize(design.sizes), 1, most_joint_looks);
  check_sizes(function, design.sizes);
  const auto check_list = [&](const std::string& name, const Thresholds& thresholds) {
    if (thresholds.empty()) return;
    if (for_any(thresholds, &Threshold::is_predictive))
      refuse(function, name + " must be posterior probabilities: a JointDesign takes no predictive threshold");
    check_thresholds(function, name, thresholds, design.sizes.size(), false);
  };
  check_list("success", design.success);
  check_list("futility", design.futility);
  for (std::size_t i = 0; i < design.effects.size(); ++i) {
    const EffectRules& own = design.effects[i];
    const std::string owner = element("effects", i);
    if (!is_in(names, own.name)) reject(function, owner + ".name", own.name, "must be one of " + joined(names));
    if (own_rules(design, own.name) != &own) reject(function, owner + ".name", own.name, "must be given once");
    check_list(owner + ".success", own.success);
    check_list(owner + ".futility", own.futility);
    if (design.claim == Claim::in_order && own.name != names[0] && !own.futility.empty())
      refuse(function, owner + ".futility must be left out: under Claim::in_order only " + names[0] + " can be futile");
  }
  const std::vector<Design> designs = designs_of_effects(design, names);
  for (std::size_t j = 0; j < names.size(); ++j)
    check_design(std::string(function) + (design.effects.empty() ? "" : ": for " + names[j]), designs[j]);
  check_keep(function, design, one_effect_an_arm);
}

// What one trial's looks decided.
struct JointEnding {
  static constexpr std::size_t none = 64;

  struct Look {
    Effects open = 0;  // as the look began
    Effects claimed = 0;
    Effects dropped = 0;
  };

  std::array<Look, most_joint_looks> looks;
  std::size_t last = 0;  // the look at which it ended
  Effects open = 0;
  Effects claimed = 0;
  std::size_t chosen = none;
  bool futile = false;     // it ended for futility, with no claim
  std::uint64_t ties = 0;  // random bits, which break ties

  void begin(std::size_t effects, std::uint64_t random_bits) {
    open = first_effects(effects);
    claimed = 0;
    chosen = none;
    ties = random_bits;
  }
};

// An effect's level at a look is the z value of its hypothesis' posterior probability, or NaN if its fit failed.
// Whatever has one value for each effect at each look is laid out look after look.
struct JointRules {
  // Past any level that a trial gives.
  static constexpr double certainty = 1e9;

  std::vector<Design> designs;  // each effect's, alone
  std::vector<Rules> alone;     // their margins and directions; the thresholds are those below
  std::vector<int> sizes;
  Claim claim;
  std::vector<int> keep;
  std::vector<double> success{};
  std::vector<double> futility{};
  std::vector<double> offsets{};  // added to the levels: the emulator's error, or ±certainty

  // The design must have been checked, but its thresholds may have crossed since.
  JointRules(const JointDesign& design, const std::vector<std::string>& names)
      : designs(designs_of_effects(design, names)),
        alone(mapped(
            designs,
            [](const Design& own) { return Rules("", {{1}, {1}, {}, own.margin, own.direction, own.upper_margin}); })),
        sizes(design.sizes),
        claim(design.claim),
        keep(design.keep),
        offsets(designs.size() * sizes.size()) {
    for (std::size_t k = 0; k < looks(); ++k) {
      for (const Design& own : designs) {
        success.push_back(own.success[k].z());
        futility.push_back(own.futility.empty() ? -infinity : own.futility[k].z());
      }
    }
  }

  std::size_t effects() const { return designs.size(); }
  std::size_t looks() const { return sizes.size(); }

  // Whether the effect is taken as certain to succeed, or to fail.
  bool is_forced(std::size_t effect) const { return std::abs(offsets[effect]) > certainty / 2; }

  bool ranks() const { return looks() > 1 && !keep.empty() && std::cmp_less(keep[looks() - 2], effects()); }

  // Judges the open effects at a look, and returns whether the trial goes on. A threshold allows for rounding as
  // Condition::side does.
  template <class Level>
  bool decide(std::size_t look, const Level* given, JointEnding& trial) const {
    constexpr double rounding = 1e-9;
    const std::size_t count = effects();
    std::array<double, 32> levels;
    Effects passed = 0;
    Effects futile = 0;
    Effects fitted = 0;
    for (std::size_t j = 0, at = look * count; j < count; ++j, ++at) {
      const double level = levels[j] = given[j] + offsets[at];
      passed |= static_cast<Effects>(level > success[at] + rounding) << j;
      futile |= static_cast<Effects>(level < futility[at] - rounding) << j;
      fitted |= static_cast<Effects>(!std::isnan(level)) << j;
    }
    const Effects open = trial.open;
    const bool last = look + 1 == looks();
    passed &= open;
    Effects claimed = passed;
    if (claim == Claim::all && passed != open) claimed = 0;
    if (claim == Claim::in_order) claimed = first_effects(static_cast<std::size_t>(std::countr_one(passed)));
    const bool ends_in_success = claimed != 0 && claim != Claim::each;
    Effects dropped = ends_in_success ? 0 : futile & open & ~passed;
    const bool ends_in_futility = dropped != 0 && (claim == Claim::all || claim == Claim::in_order);
    Effects going_on = ends_in_success || ends_in_futility || last ? 0 : open & ~claimed & ~dropped;

    // A look at which no fit succeeded ranks nothing.
    if (!keep.empty() && (fitted & open) != 0 && std::popcount(going_on) > keep[look]) {
      Effects behind = going_on;
      for (int place = 0; place < keep[look]; ++place) behind &= ~only(leader(behind, levels, trial.ties + look));
      dropped |= behind;
      going_on &= ~behind;
    }
    if (trial.claimed == 0 && (claimed != 0 || last))
      trial.chosen = leader(claimed != 0 ? claimed : open, levels, ~trial.ties);
    trial.looks[look] = {open, claimed, dropped};
    trial.claimed |= claimed;
    trial.open = going_on;
    trial.futile = trial.claimed == 0 && (ends_in_futility || dropped == open);
    trial.last = look;
    return going_on != 0;
  }

  // A whole trial, from its levels at every look.
  template <class Level>
  void run(const Level* levels, std::uint64_t random_bits, JointEnding& trial) const {
    trial.begin(effects(), random_bits);
    for (std::size_t look = 0; decide(look, levels + look * effects(), trial);) ++look;
  }

 private:
  // An effect whose fit failed comes last.
  static std::size_t leader(Effects among, const std::array<double, 32>& levels, std::uint64_t ties) {
    const auto level = [&](std::size_t j) { return std::isnan(levels[j]) ? -infinity : levels[j]; };
    auto best = static_cast<std::size_t>(std::countr_zero(among));
    for (among &= among - 1; among != 0; among &= among - 1) {
      const auto j = static_cast<std::size_t>(std::countr_zero(among));
      if (level(j) == level(best) ? mix(mix(ties) + j) > mix(mix(ties) + best) : level(j) > level(best)) best = j;
    }
    return best;
  }
};

}  // namespace bartbvm::detail
