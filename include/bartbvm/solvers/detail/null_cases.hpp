// The true effects at which a familywise error may be at its worst.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/engine/detail/joint_seam.hpp>
#include <bartbvm/simulate/detail/joint_faults.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <numeric>
#include <string_view>
#include <variant>
#include <vector>

namespace bartbvm::detail {

// An effect's true value, or its being certain to pass (1) or not to (-1), when the value is its margin and is not
// read.
struct EffectState {
  double value = 0;
  int forced = 0;

  friend bool operator==(const EffectState&, const EffectState&) = default;
};

using NullCase = std::vector<EffectState>;

inline bool is_null(const Rules& own, EffectState state) {
  return state.forced < 0 || (state.forced == 0 && !holds(own.hypothesis, state.value));
}

inline JointRules with_forced(JointRules rules, const NullCase& at) {
  for (std::size_t i = 0; i < rules.offsets.size(); ++i)
    rules.offsets[i] = at[i % at.size()].forced * JointRules::certainty;
  return rules;
}

class NullCases {
 public:
  // The cases that are tried first. Where `exhaustive`, the worst is known to be among them.
  std::vector<NullCase> starts;
  bool exhaustive = false;
  std::vector<std::vector<EffectState>> states;  // that a search gives each effect; the first is its margin
  std::vector<double> sds;                       // each effect's typical posterior sd at the last look

  // Where effects are separate, a null effect's posteriors do not depend on the others' values. Two things follow.
  //
  // With no ranking, a false claim on any or each needs some null effect to pass its own thresholds. Where all are
  // null, the first that does so is claimed. So that case is the worst.
  //
  // A false claim on all needs a null effect to pass at a look that its own futility lets it reach. If the others are
  // certain to pass, nothing else is needed. So the worst has one null.
  BARTBVM_SET_UP NullCases(std::string_view function, const AnyJointModel& model, const DesignPrior& prior,
                           const JointRules& rules) {
    const JointSpace& space = model.space;
    const NullCase margins = mapped(rules.designs, [](const Design& own) { return EffectState{own.margin}; });
    const JointPoints points(function, prior, space, mapped(margins, &EffectState::value), ChosenBy::user);
    std::vector<double> typical = points.prior().typical();
    std::vector<double> effects(space.count());
    points.finish(typical, effects);
    check_joint_truth(function, space, typical, "the null, which has every effect on its margin");
    check_joint_model(function, model, typical, rules.sizes[0], true);

    const bool one_sided = for_all(rules.alone, [](const Rules& own) { return own.margins.size() == 1; });
    const bool on_all = rules.claim == Claim::all && space.count() > 1;
    const bool separate = space.arms.separate || space.count() == 1;
    const bool all_null_is_worst =
        one_sided && !on_all && !rules.ranks() && (rules.claim != Claim::in_order || space.count() == 1);
    exhaustive = separate && (on_all || all_null_is_worst);
    if (!exhaustive || !on_all) starts.push_back(margins);
    if (exhaustive && !on_all) return;
    sds = exhaustive ? std::vector<double>(space.count()) : typical_sds(function, model, typical, rules.sizes.back());
    for (std::size_t j = 0; j < space.count(); ++j) states.push_back(states_of(rules.designs[j], sds[j], separate));

    // One effect is null, on either of its margins, and the others are all in the same state.
    const bool symmetric = space.alike() && rules.claim != Claim::in_order &&
                           for_all(rules.designs, [&](const Design& own) { return own == rules.designs[0]; });
    for (std::size_t null = 0; null < (symmetric ? 1 : space.count()); ++null) {
      for (std::size_t state = exhaustive ? certain : 0; state <= (exhaustive ? certain : states[0].size() - 1);
           ++state) {
        NullCase at = mapped(states, [&](const std::vector<EffectState>& own) { return own[state]; });
        for (const double margin : rules.alone[null].margins) {
          at[null] = {margin};
          if (!is_in(starts, at)) starts.push_back(at);
        }
      }
    }
  }

  // The same case, with each effect that is at the far end of the search moved back to the state before.
  NullCase drawn_in(NullCase at) const {
    for (std::size_t j = 0; j < states.size(); ++j) {
      const double nearer = states[j].back().value;
      const EffectState& furthest = states[j][certain];
      if (furthest.forced == 0 && furthest.value != nearer && std::abs(at[j].value - furthest.value) < sds[j])
        at[j].value = nearer;
    }
    return at;
  }

 private:
  static constexpr std::size_t certain = 2;

  // Every effect has as many. After its margins come two extremes, and then values that are so many posterior sds into
  // its hypothesis. Where effects are not separate, even an extreme one must have a value.
  static std::vector<EffectState> states_of(const Design& design, double sd, bool separate) {
    const bool inside = design.direction == Direction::inside;
    const auto at = [&](double drift) {
      const double value = design.margin + (design.direction == Direction::below ? -drift : drift) * sd;
      return EffectState{inside ? std::min(value, std::midpoint(design.margin, design.upper_margin)) : value};
    };
    std::vector<EffectState> all{{design.margin}, {inside ? design.upper_margin : design.margin}};
    all.push_back(separate ? EffectState{design.margin, 1} : at(12));
    all.push_back(separate ? EffectState{design.margin, -1} : at(-3));
    for (const double drift : {0.75, 1.5, 2.25, 3.0, 4.5}) all.push_back(at(drift));
    if (!separate) all.push_back(at(7));
    return all;
  }

  BARTBVM_SET_UP static std::vector<double> typical_sds(std::string_view function, const AnyJointModel& model,
                                                        Point truth, int size) {
    const std::unique_ptr<JointTrial> trial = model.trial();
    std::vector<std::vector<double>> seen(model.space.count());
    std::vector<Fit> fits(seen.size());
    for (std::uint64_t number = 0; number < 16; ++number) {
      Rng rng(seed_for(Purpose::probe, 0), number);
      trial->begin(truth, rng);
      trial->reach(size, true);
      trial->analyse(first_effects(fits.size()), rng, fits);
      for (std::size_t j = 0; j < fits.size(); ++j) {
        if (const auto* posterior = std::get_if<Posterior>(&fits[j])) seen[j].push_back(posterior->sd);
      }
    }
    return tabulated(seen.size(), [&](std::size_t j) {
      if (seen[j].empty()) {
        fail(function, "every fit of " + model.space.effects[j] +
                           " failed at the last look, with no true effect: " + std::get<FitFailure>(fits[j]).reason);
      }
      return central_interval(seen[j], 0).lower;
    });
  }
};

}  // namespace bartbvm::detail
