// A goal as a smooth programme in a design's thresholds and sizes, for a fixed number of looks.
#pragma once

#include <bartbvm/core/detail/minimise.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/quadratic_step.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/engine/detail/scorer.hpp>
#include <bartbvm/solvers/design_goal.hpp>
#include <bartbvm/solvers/detail/goal_limits.hpp>
#include <bartbvm/solvers/detail/goal_priors.hpp>
#include <bartbvm/solvers/detail/induction.hpp>
#include <bartbvm/solvers/detail/nulls.hpp>
#include <bartbvm/solvers/detail/rewrite.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

struct Candidate {
  Numbers sizes{};
  Numbers success{};  // z values
  Numbers futility{};
  double cost = infinity;  // infinite until it is solved and meets the constraints
};

// Refers to its goal. `scale` is about the largest size that it will be asked about.
class DesignProblem {
 public:
  DesignProblem(std::string_view function, const GoalPriors& priors, const DesignGoal& goal, std::size_t looks,
                int scale)
      : goal_(&goal),
        rules_(function, blank_design(goal, ending_at(looks, scale))),
        design_(function, priors.design, rules_, objective_of(goal)) {
    for (const Nulls::Null& null : priors.nulls.all()) nulls_.emplace_back(function, null.prepared, rules_);
    if (priors.alternative) alternative_.emplace(function, *priors.alternative, rules_);
  }

  struct Figures {
    double cost = 0;
    double assurance = 0;
    double power = 0;
  };

  Figures figures(const Candidate& candidate) {
    const Score score = scored(design_, candidate, false);
    return {score.cost, score.success, alternative_ ? scored(*alternative_, candidate, false).success : 0};
  }

  // Each null's excess over the type I error allowed, on the probit scale.
  Numbers error_excesses(const Candidate& candidate) {
    if (!goal_->type_one_error) return {};
    return tabulated(nulls_.size(), [&](std::size_t i) {
      return excess(scored(nulls_[i], candidate, true).success, *goal_->type_one_error);
    });
  }

  // Constraints are nearly linear on the probit scale. They are tightened, so that an answer keeps them exactly.
  static double excess(double value, double most) {
    const auto probit = [](double p) { return normal_quantile(std::clamp(p, 1e-300, 1 - 1e-15)); };
    return probit(value) - probit(most) + 1.5 * constraint_tolerance;
  }

  // The thresholds that backward induction gives at these sizes. They heed no constraint.
  Candidate induced(const std::vector<int>& sizes) {
    const AllowedStops allowed = allowed_stops(*goal_, sizes.size());
    const Numbers looks(sizes.begin(), sizes.end());
    design_.set_sizes(looks);
    rules_.sizes = sizes;
    const Induction induction(design_, rules_, allowed);
    return {looks, induction.success, induction.futility};
  }

  // No thresholds cost less at these sizes, or at later ones.
  double least_cost(const std::vector<int>& sizes) {
    design_.set_sizes({sizes.begin(), sizes.end()});
    return design_.mean_costs().lower;
  }

  // The best design near `candidate`. With `gap`, the least distance between looks, its sizes move too.
  Candidate solve(Candidate candidate, std::optional<double> gap) {
    const std::size_t looks = candidate.sizes.size();
    const double size_unit = candidate.sizes.back() / 4;
    const double cost = figures(candidate).cost;
    const double cost_unit = std::max({std::abs(cost), 1e-3 * design_.stakes(), 1e-300});
    Numbers start;
    std::vector<Interval> bounds;
    std::vector<double*> variables;
    const auto vary = [&](double& value, Interval range, double unit) {
      variables.push_back(&value);
      start.push_back(value / unit);
      bounds.push_back({range.lower / unit, range.upper / unit});
    };
    // A threshold far out marks an effect away from the margin, so its z value grows as the root of the size. Only its
    // distance from that path is varied, within bounds that the minimiser's steps cannot reach.
    const Candidate origin = candidate;
    const auto path = [&](double first, std::size_t k) {
      return std::isfinite(first) && std::abs(first) > 6 ? first * std::sqrt(candidate.sizes[k] / origin.sizes[k]) : 0;
    };
    for (Numbers* list : {&candidate.success, &candidate.futility}) {
      for (std::size_t k = 0; k < looks; ++k) {
        double& value = (*list)[k];
        value -= path(value, k);
        if (std::isfinite(value)) vary(value, {-1e4, 1e4}, 1);
      }
    }
    const std::size_t thresholds = variables.size();
    const LookLimits limits(*goal_);
    for (std::size_t k = 0; k < looks && gap; ++k) {
      const double lower = limits.first * goal_->block + *gap * static_cast<double>(k);
      const double upper = limits.last * goal_->block - *gap * static_cast<double>(looks - 1 - k);
      vary(candidate.sizes[k], {lower, std::max(lower, upper)}, size_unit);
    }

    const Programme programme = [&](const Numbers& x) {
      for (std::size_t i = 0; i < x.size(); ++i) *variables[i] = x[i] * (i < thresholds ? 1 : size_unit);
      Numbers values{0};
      for (std::size_t k = 1; k < looks && gap; ++k) {
        values.push_back((candidate.sizes[k - 1] + *gap - candidate.sizes[k]) / size_unit);
        candidate.sizes[k] = std::max(candidate.sizes[k], candidate.sizes[k - 1] + *gap / 2);
      }
      for (std::size_t k = 0; k < looks; ++k) {
        candidate.success[k] += path(origin.success[k], k);
        candidate.futility[k] += path(origin.futility[k], k);
      }
      const Figures found = figures(candidate);
      values[0] = found.cost / cost_unit;
      if (goal_->assurance) values.push_back(excess(*goal_->assurance, found.assurance));
      if (goal_->power) values.push_back(excess(*goal_->power, found.power));
      for (const double value : error_excesses(candidate)) values.push_back(value);
      return values;
    };
    const Minimum minimum = Minimiser(programme, bounds).from(start);
    programme(minimum.x);
    candidate.cost = minimum.converged ? minimum.value * cost_unit : infinity;
    return candidate;
  }

  // At the last look, futility only names the trials that did not succeed. It is kept only if that lowers the loss.
  Candidate without_idle_futility(const Candidate& candidate) {
    Candidate without = candidate;
    without.futility.back() = -infinity;
    const double saving = figures(without).cost - figures(candidate).cost;
    return saving > 1e-9 * design_.stakes() ? candidate : without;
  }

 private:
  static std::vector<int> ending_at(std::size_t looks, int last) {
    return tabulated(looks, [&](std::size_t k) { return last - static_cast<int>(looks - 1 - k); });
  }

  Score scored(Scorer& scorer, const Candidate& candidate, bool as_null) {
    scorer.set_sizes(candidate.sizes);
    rules_.success[0].z = candidate.success;
    if (goal_->futility) rules_.futility[0].z = candidate.futility;
    return as_null ? Score{scorer.rejection(rules_)} : scorer.score(rules_);
  }

  const DesignGoal* goal_;
  Rules rules_;
  Scorer design_;
  std::vector<Scorer> nulls_;
  std::optional<Scorer> alternative_;
};

}  // namespace bartbvm::detail
