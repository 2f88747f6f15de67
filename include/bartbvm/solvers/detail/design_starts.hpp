// The designs from which the search for a whole design sets out.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/quadratic_step.hpp>
#include <bartbvm/core/detail/root.hpp>
#include <bartbvm/solvers/design_goal.hpp>
#include <bartbvm/solvers/detail/design_problem.hpp>
#include <bartbvm/solvers/detail/goal_limits.hpp>
#include <bartbvm/solvers/detail/goal_priors.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <optional>
#include <set>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// Refers to its priors and its goal.
class DesignStarts {
 public:
  DesignStarts(std::string_view function, const GoalPriors& priors, const DesignGoal& goal)
      : function_(function), priors_(&priors), goal_(&goal), limits_(goal) {}

  DesignProblem problem_for(std::size_t looks, double size) const {
    return {function_, *priors_, *goal_, looks, static_cast<int>(std::min<double>(size, goal_->largest))};
  }

  // The least z value with which one look of this size keeps the type I error.
  double lenient_threshold(double size) const {
    if (!goal_->type_one_error) return -infinity;
    DesignProblem problem = problem_for(1, size);
    const Curve excess = [&](double value) {
      return std::ranges::max(problem.error_excesses({{size}, {value}, {-infinity}}));
    };
    // An informative analysis prior can put it far out, above all in a small trial.
    if (const std::optional<double> found = falling_root(excess, 2, {-1e6, 1e6})) return *found;
    return excess(2) > 0 ? infinity : -infinity;
  }

  // The last look is at `stretch` times the one-look design's size and the first at `first` of that. Early success
  // needs the last threshold times (1 / fraction)^`caution`, and more.
  Candidate scaled(const Candidate& single, std::size_t looks, double stretch, double first, double caution) const {
    const double span = static_cast<double>(looks - 1) * limits_.gap * goal_->block;
    const double smallest = limits_.first * goal_->block;
    const double last = std::clamp<double>(stretch * single.sizes[0], smallest + span, limits_.last * goal_->block);
    const double earliest = std::clamp(first * last, smallest, last - span);
    const auto size_at = [&](std::size_t k) {
      return std::lerp(earliest, last, static_cast<double>(k) / static_cast<double>(looks - 1));
    };
    return at_sizes(single, tabulated(looks, size_at), caution);
  }

  Candidate at_sizes(const Candidate& single, const Numbers& sizes, double caution) const {
    const std::size_t looks = sizes.size();
    const double last = sizes.back();
    Candidate start;
    for (std::size_t k = 0; k < looks; ++k) {
      const double size = sizes[k];
      const double level = level_at(single, size);
      const bool interim = k + 1 < looks;
      const double success = level + 0.2 + std::min(1.5, 2 * (std::pow(last / size, caution) - 1));
      start.sizes.push_back(size);
      start.success.push_back(interim && !goal_->early_success ? infinity : success);
      const bool gives_up = goal_->futility && (interim || goal_->loss);
      start.futility.push_back(gives_up ? level - 0.5 - 2.5 * (1 - size / last) : -infinity);
    }
    return start;
  }

  // The thresholds of least cost at these sizes, raised where one look alone would break the type I error.
  Candidate induced(DesignProblem& problem, const std::vector<int>& sizes) const {
    Candidate start = problem.induced(sizes);
    for (std::size_t k = 0; k < sizes.size() && goal_->type_one_error; ++k) {
      const double shared = sizes.size() > 1 ? 0.2 : 0;  // several looks share the error
      start.success[k] = std::max(start.success[k], lenient_threshold(start.sizes[k]) + shared);
    }
    return start;
  }

  // With costs, the best single look says little of the scale: it may be tiny where a trial that can stop early is best
  // large. So these are the cheapest of a coarse grid of timings, whose last looks have at least `least` blocks.
  BARTBVM_SET_UP std::vector<Candidate> from_grid(std::size_t looks, int least) const {
    const auto count = static_cast<int>(looks);
    std::multimap<double, Candidate> cheapest;
    for (long long blocks = std::max(least, limits_.first + (count - 1) * limits_.gap); blocks < 2LL * limits_.last;
         blocks *= 2) {
      const auto last = static_cast<int>(std::min<long long>(blocks, limits_.last));
      DesignProblem problem = problem_for(looks, last * goal_->block);
      const std::vector<int> wide = in_equal_ratios(count, last / (3 * count * count), last);
      const std::vector<int> narrow = in_equal_ratios(count, last / (count + 1), last);
      if (!cheapest.empty() && problem.least_cost(wide) >= cheapest.begin()->first) break;  // later ones cost more
      for (const std::vector<int>& sizes : std::set{wide, narrow}) {
        const Candidate start = induced(problem, sizes);
        const bool goes_on = start.futility[0] < start.success[0];  // otherwise it is one look in all but name
        if (goes_on) cheapest.emplace(problem.figures(start).cost, start);
      }
    }
    std::vector<Candidate> starts;
    for (const auto& entry : cheapest) {
      if (starts.size() < 2) starts.push_back(entry.second);
    }
    return starts;
  }

 private:
  // A one-look threshold for this size. With an informative analysis prior it changes from look to look.
  double level_at(const Candidate& single, double size) const {
    const double usual = std::clamp(single.success[0], -2.0, 6.0);
    const double lenient = lenient_threshold(size);
    if (std::isinf(lenient)) return usual;
    return goal_->costs || goal_->loss ? std::max(usual, lenient) : lenient;
  }

  std::vector<int> in_equal_ratios(int looks, int first, int last) const {
    const double earliest = std::max(first, limits_.first);
    std::vector<int> sizes;
    int least = limits_.first;
    for (int k = 0; k < looks; ++k) {
      const auto wanted = static_cast<int>(std::lround(earliest * std::pow(last / earliest, k / (looks - 1.0))));
      const int blocks = std::clamp(wanted, least, last - (looks - 1 - k) * limits_.gap);
      sizes.push_back(blocks * goal_->block);
      least = blocks + limits_.gap;
    }
    return sizes;
  }

  std::string_view function_;
  const GoalPriors* priors_;
  const DesignGoal* goal_;
  LookLimits limits_;
};

}  // namespace bartbvm::detail
