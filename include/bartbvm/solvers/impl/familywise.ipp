// The bodies of familywise.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/solvers/detail/calibration.hpp>
#include <bartbvm/solvers/detail/error_budget.hpp>
#include <bartbvm/solvers/detail/familywise_words.hpp>
#include <bartbvm/solvers/detail/spender.hpp>
#include <bartbvm/solvers/detail/worst_family.hpp>
#include <bartbvm/solvers/familywise.hpp>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace bartbvm {

namespace detail {

inline void refuse_joint_region(std::string_view function, const Box& region) {
  if (region.empty()) return;
  refuse(function,
         "region must be empty for a JointDesign. Fix those parameters at a few values with DesignPrior::with, and "
         "take the worst");
}

inline bool uses_shared_success(const JointDesign& design, const std::vector<std::string>& names) {
  return for_any(names, [&](const std::string& name) {
    const EffectRules* own = own_rules(design, name);
    return own == nullptr || own->success.empty();
  });
}

// Applies a change to the shared thresholds, and to each effect that has success thresholds of its own if `own_too`.
// An effect's own futility at the last look follows its success threshold, as the shared one does.
BARTBVM_SET_UP inline JointDesign rewritten(const JointDesign& old, bool own_too,
                                            const std::function<Design(const Design&)>& change) {
  JointDesign design = old;
  if (!old.success.empty()) {
    const Design shared = change(design_with(old, nullptr));
    design.success = shared.success;
    design.futility = shared.futility;
  }
  for (EffectRules& own : design.effects) {
    const Design before = design_with(old, &own);
    if (own_too && !own.success.empty()) own.success = change(before).success;
    if (own.futility.empty()) continue;
    Design after = design_with(design, &own);
    follow_last_success(before, after);
    own.futility = after.futility;
  }
  return design;
}

inline void refuse_any_crossing(std::string_view function, const JointDesign& design,
                                const std::vector<std::string>& names) {
  for (const Design& own : designs_of_effects(design, names)) refuse_any_crossing(function, own);
}

BARTBVM_SET_UP BARTBVM_INLINE FamilywiseError familywise_error(const JointEngine& engine, const JointDesign& design,
                                                               const DesignPrior& prior,
                                                               const TypeOneErrorOptions& options) {
  constexpr std::string_view function = "type_one_error";
  checked_rules(function, engine.space(), design);
  refuse_joint_region(function, options.region);
  const JointRules rules = bound_rules(design, engine.space().effects);
  WorstFamily worst(function, engine, prior, rules, 0.025, options.threads);
  worst.locate(rules);
  return worst.report(rules);
}

BARTBVM_SET_UP BARTBVM_INLINE JointCalibration calibrate_jointly(const JointEngine& engine, const JointDesign& design,
                                                                 const DesignPrior& prior,
                                                                 const CalibrateOptions& options) {
  constexpr std::string_view function = "calibrate";
  const std::vector<std::string>& names = engine.space().effects;
  const double target = options.type_one_error;
  check_calibrate_options(options);
  refuse_joint_region(function, options.region);
  JointDesign start = design;
  const bool shared = uses_shared_success(design, names);
  if (shared && start.success.empty() && options.adjust == Adjust::all_looks) {
    // Beside an effect's own thresholds, which move by the same amount, these start at the whole error's.
    start.success.assign(start.sizes.size(), z(design.effects.empty() ? 8 : -normal_quantile(target)));
  }
  if (options.shape) {
    if (!options.shape->success) refuse(function, "shape.success must be given");
    if (!shared) refuse(function, "a shape gives the shared success thresholds, and every effect has its own");
    if (options.shape->futility) start.futility.assign(start.sizes.size(), 0);
  }
  const JointRules rules = checked_rules(function, engine.space(), start);

  std::optional<double> anchor;  // a threshold that moves
  for (std::size_t k = 0; k < rules.looks(); ++k) {
    for (const Design& own : rules.designs) anchor = moves(own, k, options.adjust) ? own.success[k].z() : anchor;
  }
  if (!anchor) refuse(function, "success must have a threshold in (0, 1) among those that are to move");
  const auto design_at = [&](double x) {
    return rewritten(start, !options.shape, [&](const Design& own) {
      return options.shape ? shaped(function, own, *options.shape, x) : shifted(own, x - *anchor, options.adjust);
    });
  };
  const WorstFamily::RulesAt rules_at = [&](double x) { return bound_rules(design_at(x), names); };
  const double first = -normal_quantile(target);
  WorstFamily worst(function, engine, prior, rules, target, options.threads);
  const std::optional<double> found = worst.least_keeping(rules_at, target, first);
  if (!found) {
    const double least = worst.rough_error(rules_at(first + 40));
    reject(function, "type_one_error", target,
           least > target
               ? "cannot be met: the success thresholds that do not move already give about " + significant(least, 2)
               : "cannot be reached: the design's other rules hold it to about " +
                     significant(worst.rough_error(rules_at(first - 40)), 2));
  }
  const JointDesign moved = design_at(*found);
  refuse_any_crossing(function, moved, names);
  return {moved, worst.report(rules_at(*found))};
}

BARTBVM_SET_UP BARTBVM_INLINE JointDesign spend_jointly(const JointEngine& engine, const JointDesign& design,
                                                        const DesignPrior& prior, const Spending& alpha) {
  constexpr std::string_view function = "spend";
  const std::vector<std::string>& names = engine.space().effects;
  JointDesign start = design;
  if (start.success.empty()) start.success.assign(start.sizes.size(), z(1e6));
  const JointRules rules = checked_rules(function, engine.space(), start);
  if (!uses_shared_success(design, names)) refuse(function, "some effect must use the shared success thresholds");
  const std::vector<double> spent = spent_with_skips(function, design_with(start, nullptr), alpha);
  check_type_one_error(function, spent.back());

  WorstFamily worst(function, engine, prior, rules, spent.back(), 0);
  Thresholds found(rules.looks(), 1.0);
  double before = 0;
  for (std::size_t k = 0; k < rules.looks(); ++k) {
    if (start.success[k].z() == infinity || spent[k] - before < std::max(least_spend, 1e-6 * before)) continue;
    // With no success after this look, the whole error is that by this look.
    const WorstFamily::RulesAt rules_at = [&](double x) {
      JointDesign tried = start;
      (tried.success = found)[k] = z(x);
      JointRules made = bound_rules(tried, names);
      std::fill(made.success.begin() + static_cast<std::ptrdiff_t>((k + 1) * names.size()), made.success.end(),
                infinity);
      return made;
    };
    const std::optional<double> x = worst.least_keeping(rules_at, spent[k], -normal_quantile(spent[k] - before));
    if (!x) {
      refuse(function,
             "look " + text(k + 1) + " cannot bring the familywise error to " + significant(spent[k]) +
                 ": the effects' own thresholds spend more, or the other rules leave too few trials to spend on");
    }
    found[k] = z(*x);
    before = spent[k];
  }
  JointDesign result = rewritten(start, false, [&](const Design& old) {
    Design changed = old;
    changed.success = found;
    follow_last_success(old, changed);
    return changed;
  });
  refuse_any_crossing(function, result, names);
  return result;
}

}  // namespace detail

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const FamilywiseError& error) {
  using detail::figure_text;
  for (const Warning& warning : error.warnings) out << warning << '\n';
  return out << "familywise type I error " << figure_text(error.value) << " by " << detail::describe(error.engine)
             << ", 95% interval " << figure_text(error.interval.lower) << " to " << figure_text(error.interval.upper)
             << "\nworst at the true effects " << detail::describe(error.worst) << '\n';
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const JointCalibration& calibration) {
  return out << calibration.design << calibration.type_one_error;
}

}  // namespace bartbvm
