// The bodies of optimal_thresholds.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/minimise.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/quadratic_step.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/criteria.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/detail/objective.hpp>
#include <bartbvm/engine/detail/scorer.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/solvers/detail/induction.hpp>
#include <bartbvm/solvers/detail/look_order.hpp>
#include <bartbvm/solvers/detail/rewrite.hpp>
#include <bartbvm/solvers/detail/searches.hpp>
#include <bartbvm/solvers/optimal_thresholds.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string_view>
#include <vector>

namespace bartbvm {

namespace detail {

inline constexpr int most_polished_looks = 20;

// Alternates a scan of each threshold over its whole range with a joint local search, until the scan finds nothing.
// A local search alone stalls wherever a threshold is so far out that it stops nothing.
BARTBVM_SET_UP inline void polish(std::string_view function, Scorer& scorer, Rules& rules,
                                  const std::vector<double*>& thresholds) {
  const double stakes = scorer.stakes();
  if (!(stakes > 0)) return;
  const double unit = std::clamp(std::abs(scorer.score(rules).cost), 1e-3 * stakes, stakes);
  const auto cost = [&] { return scorer.score(rules).cost / unit; };
  bool converged = false;
  for (int round = 0; round < 20; ++round) {
    double least = cost();
    const double before = least;
    for (double* threshold : thresholds) {
      double best = *threshold;
      for (int step = -11; step <= 11; ++step) {
        *threshold = std::abs(step) == 11 ? step * infinity : 0.5 * step;
        const double value = cost();
        if (value >= least - (std::isinf(*threshold) ? 0 : 1e-8)) continue;
        least = value;
        best = *threshold;
      }
      *threshold = best;
    }
    if (converged && least > before - 1e-6) return;

    std::vector<double*> finite;
    Numbers start;
    for (double* threshold : thresholds) {
      if (std::isinf(*threshold)) continue;
      finite.push_back(threshold);
      start.push_back(*threshold);
    }
    const Programme programme = [&](const Numbers& x) {
      for (std::size_t i = 0; i < x.size(); ++i) *finite[i] = x[i];
      return Numbers{cost()};
    };
    const Minimum minimum = Minimiser(programme, std::vector<Interval>(start.size(), {-1e3, 1e3})).from(start);
    programme(minimum.x);
    converged = minimum.converged;
  }
  fail(function, "the search for the thresholds did not converge; try fewer looks");
}

BARTBVM_SET_UP inline OwnThresholds least_cost_on_emulator(std::string_view function, const PreparedPrior& prepared,
                                                           const Design& design, const AllowedStops& allowed,
                                                           const Objective& objective) {
  Rules rules(function, design);
  const std::size_t looks = rules.looks();
  const bool own_futility = !design.futility.empty();
  const bool one_drift = !prepared.emulator().corrected() && rules.margins.size() == 1 && !has_further_criteria(design);
  const auto check_looks = [&] {
    if (looks <= most_polished_looks) return;
    reject(function, "sizes.size()", looks,
           "must be at most " + text(most_polished_looks) +
               " where backward induction is not exact: with a corrected emulator, equivalence, further criteria, or "
               "a loss that does not rise or fall with the effect");
  };
  if (!one_drift) check_looks();

  Scorer scorer(function, prepared, rules, objective);
  const Induction induction(scorer, rules, allowed);
  std::vector<double>& success = rules.success[0].z = induction.success;
  if (own_futility) rules.futility[0].z = induction.futility;
  if (!one_drift || !induction.exact) {
    check_looks();
    std::vector<double*> thresholds;
    for (std::size_t k = looks; k-- > 0;) {
      if (allowed.success[k]) thresholds.push_back(&success[k]);
      if (allowed.futility[k] && (k + 1 < looks || objective.loss)) thresholds.push_back(&rules.futility[0].z[k]);
    }
    polish(function, scorer, rules, thresholds);
  }
  return {success, own_futility ? rules.futility[0].z : Numbers{}};
}

BARTBVM_SET_UP inline Design least_cost_thresholds(const PreparedPrior& prepared, const Design& given,
                                                   const Objective& objective,
                                                   const OptimalThresholdsOptions& options) {
  constexpr std::string_view function = "optimal_thresholds";
  check_searched_costs(function, state_of(prepared).engine(), objective.costs);
  Design design = with_placeholders(function, given);
  const std::size_t looks = design.sizes.size();
  // A design whose futility is all in further criteria has no threshold of its own, and one could only hold it back.
  const bool own_futility = !design.futility.empty() || (design.futility_criteria.empty() && !options.keep_skips);
  AllowedStops allowed;
  for (std::size_t k = 0; k < looks; ++k) {
    allowed.success.push_back(!options.keep_skips || design.success[k].z() < infinity);
    allowed.futility.push_back(own_futility && (!options.keep_skips || design.futility[k].z() > -infinity));
  }
  design.success.assign(looks, 1.0);
  if (own_futility) design.futility.assign(looks, 0.0);

  const Searches* const own = state_of(prepared).engine().searches();
  const OwnThresholds found =
      (own != nullptr ? own->thresholds : least_cost_on_emulator)(function, prepared, design, allowed, objective);
  set_thresholds(design, found.success, found.futility);
  return design;
}

}  // namespace detail

BARTBVM_INLINE Design optimal_thresholds(const PreparedPrior& prepared, const Design& design, const Costs& costs,
                                         const OptimalThresholdsOptions& options) {
  return detail::least_cost_thresholds(prepared, design, {.costs = costs}, options);
}

BARTBVM_INLINE Design optimal_thresholds(const PreparedPrior& prepared, const Design& design, const Loss& loss,
                                         const OptimalThresholdsOptions& options) {
  if (!loss) detail::refuse("optimal_thresholds", "loss must be a function, and is empty");
  return detail::least_cost_thresholds(prepared, design, {.loss = loss}, options);
}

BARTBVM_INLINE Design optimal_thresholds(const AnyEngine& engine, const Design& design, const DesignPrior& prior,
                                         const Costs& costs, const OptimalThresholdsOptions& options) {
  return optimal_thresholds(detail::prepare_prior("optimal_thresholds", state_of(engine), prior, {}), design, costs,
                            options);
}

BARTBVM_INLINE Design optimal_thresholds(const AnyEngine& engine, const Design& design, const DesignPrior& prior,
                                         const Loss& loss, const OptimalThresholdsOptions& options) {
  return optimal_thresholds(detail::prepare_prior("optimal_thresholds", state_of(engine), prior, {}), design, loss,
                            options);
}

}  // namespace bartbvm
