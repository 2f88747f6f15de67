// The search for a whole design on an emulator. One-look designs show whether the goal can be met, and at what scale.
// Then, for each number of looks, sizes and thresholds move together from several starts, and the best is brought to
// whole blocks.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/quadratic_step.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/solvers/design_goal.hpp>
#include <bartbvm/solvers/detail/design_problem.hpp>
#include <bartbvm/solvers/detail/design_starts.hpp>
#include <bartbvm/solvers/detail/goal_limits.hpp>
#include <bartbvm/solvers/detail/goal_priors.hpp>
#include <bartbvm/solvers/detail/rewrite.hpp>
#include <bartbvm/solvers/detail/size_search.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <set>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// Refers to its priors and its goal.
class DesignSearch {
 public:
  DesignSearch(std::string_view function, const GoalPriors& priors, const DesignGoal& goal)
      : function_(function), priors_(&priors), goal_(&goal), limits_(goal), starts_(function, priors, goal) {}

  Design best() const {
    const auto timings = listed_timings(function_, *goal_, most_searched_looks,
                                        " with an emulator or a Simulator. Exact takes more, and `spend` or "
                                        "`calibrate` gives any engine's thresholds for them");
    if (!timings.empty()) return best_listed(timings);
    const auto [blocks, enough] = least_feasible_blocks();
    if (goal_->minimax && enough) return least_maximum(blocks);
    const Candidate single = enough ? best_single_look(blocks) : single_look(blocks).first;
    // No trial is smaller than its first look, so one look of the smallest size allowed cannot be beaten on size.
    const bool unbeatable = enough && !goal_->costs && !goal_->loss && blocks == limits_.first;
    const bool may_stop = (goal_->early_success || goal_->futility) && !unbeatable;
    const int most = std::min(may_stop ? goal_->most_looks : goal_->least_looks, limits_.room());
    if (!enough && !more_looks_suffice(most, single, blocks)) refuse_targets(blocks);

    Candidate best;
    for (int looks = goal_->least_looks; looks <= most; ++looks) {
      const Candidate found = looks == 1 ? single : with_looks(static_cast<std::size_t>(looks), single, blocks);
      if (std::isinf(found.cost)) {
        if (!enough && std::isinf(best.cost)) continue;  // too few looks as yet
        fail(function_, "the search did not converge for " + text(looks) +
                            " looks; loosen the constraints, or change least_looks or most_looks");
      }
      if (found.cost < best.cost - 1e-5 * std::abs(found.cost)) best = found;  // a look must earn its place
    }
    return finished(best);
  }

 private:
  // One look, with the most lenient threshold that keeps the type I error.
  std::pair<Candidate, DesignProblem::Figures> single_look(int blocks) const {
    DesignProblem problem = starts_.problem_for(1, blocks * goal_->block);
    const double size = blocks * goal_->block;
    const Candidate single{{size}, {starts_.lenient_threshold(size)}, {-infinity}};
    DesignProblem::Figures figures = problem.figures(single);
    const Design design = design_of(single);
    if (goal_->assurance)
      figures.assurance = state_of(priors_->design).assurance(function_, design, *goal_->assurance, goal_->loss);
    if (goal_->power && priors_->alternative)
      figures.power = state_of(*priors_->alternative).assurance(function_, design, *goal_->power, {});
    return {single, figures};
  }

  // The candidate's sizes are whole.
  Design design_of(const Candidate& found) const {
    Design design = blank_design(*goal_, mapped(found.sizes, [](double size) { return static_cast<int>(size); }));
    set_thresholds(design, found.success, found.futility);
    if (found.sizes.size() == 1 && found.futility[0] == -infinity) design.futility.clear();
    return design;
  }

  // The larger shortfall; not positive where the targets are met.
  double shortfall(const DesignProblem::Figures& figures) const {
    return std::max(goal_->assurance ? *goal_->assurance - figures.assurance : -1,
                    goal_->power ? *goal_->power - figures.power : -1);
  }

  // The least size at which one look meets the targets, and true; or the size at which it comes nearest, and false.
  std::pair<int, bool> least_feasible_blocks() const {
    SizeSearch search([&](int blocks) { return -shortfall(single_look(blocks).second); }, 0, limits_.first,
                      limits_.last);
    if (const auto blocks = search.from(limits_.first, 1.3)) return {*blocks, true};
    const int peak = search.peak();
    if (search.meets(peak)) return {search.from(peak, 1.3).value_or(peak), true};
    return {peak, false};
  }

  // At one type I error, no design has more power than one look at its last size. But a further criterion can hold the
  // error below what is allowed, and then each look is another chance to pass it.
  bool more_looks_suffice(int looks, const Candidate& single, int blocks) const {
    return looks > 1 && goal_->early_success && !goal_->success_criteria.empty() &&
           std::isfinite(with_looks(static_cast<std::size_t>(looks), single, blocks).cost);
  }

  [[noreturn]] void refuse_targets(int peak) const {
    detail::refuse_targets(function_, *priors_, *goal_, design_of(single_look(peak).first));
  }

  // If no start converges, one look's threshold at the last size is the only stop.
  BARTBVM_SET_UP Candidate at_sizes(const std::vector<int>& sizes) const {
    DesignProblem problem = starts_.problem_for(sizes.size(), sizes.back());
    const auto [single, figures] = single_look(sizes.back() / goal_->block);
    Candidate best{{sizes.begin(), sizes.end()}, Numbers(sizes.size(), infinity), Numbers(sizes.size(), -infinity)};
    best.success.back() = single.success[0];
    if (shortfall(figures) <= 0) best.cost = problem.figures(best).cost;
    std::vector<Candidate> starts;
    for (const double caution : {0.1, 0.5, 2.0}) starts.push_back(starts_.at_sizes(single, best.sizes, caution));
    if (goal_->costs || goal_->loss) starts.push_back(starts_.induced(problem, sizes));
    for (const Candidate& start : starts) {
      const Candidate found = problem.solve(start, std::nullopt);
      if (found.cost < best.cost) best = found;
    }
    return best;
  }

  BARTBVM_SET_UP Design best_listed(const std::vector<std::vector<int>>& timings) const {
    Candidate best;
    for (const std::vector<int>& sizes : timings) {
      const Candidate found = at_sizes(sizes);
      if (found.cost < best.cost) best = found;
      if (goal_->minimax && std::isfinite(best.cost)) break;
    }
    if (std::isinf(best.cost)) refuse_targets(timings.back().back() / goal_->block);
    return finished(best);
  }

  // No design has a smaller last look than the least single one. That leaves interim looks little to spend, and they
  // may find nothing.
  BARTBVM_SET_UP Design least_maximum(int blocks) const {
    DesignGoal held = *goal_;
    blocks = std::max(blocks, limits_.first + (held.least_looks - 1) * limits_.gap);
    held.largest = blocks * held.block;
    const DesignSearch within(function_, *priors_, held);
    Candidate best = at_sizes(tabulated(
        held.least_looks, [&](int k) { return (blocks - (held.least_looks - 1 - k) * limits_.gap) * held.block; }));
    const int most = std::min(held.early_success || held.futility ? held.most_looks : 1, within.limits_.room());
    for (int looks = std::max(held.least_looks, 2); looks <= most; ++looks) {
      const Candidate found = within.with_looks(static_cast<std::size_t>(looks), single_look(blocks).first, blocks);
      if (found.cost < best.cost - 1e-5 * std::abs(found.cost)) best = found;
    }
    if (std::isinf(best.cost)) refuse_targets(blocks);
    return finished(best);
  }

  Design finished(const Candidate& best) const {
    return design_of(goal_->loss ? starts_.problem_for(best.sizes.size(), best.sizes.back()).without_idle_futility(best)
                                 : best);
  }

  BARTBVM_SET_UP Candidate best_single_look(int least) const {
    Candidate best = single_look(least).first;
    best.cost = static_cast<double>(least * goal_->block);
    if (!goal_->costs && !goal_->loss) return best;
    best.cost = infinity;
    for (long long blocks = least; 2 * blocks < 3LL * limits_.last; blocks += (blocks + 1) / 2) {
      const int size = static_cast<int>(std::min<long long>(blocks, limits_.last)) * goal_->block;
      DesignProblem problem = starts_.problem_for(1, size);
      // The induction finds a threshold however far out, but knows nothing of the targets or of further criteria.
      const double level = std::max(starts_.lenient_threshold(size), 0.0);
      const Candidate usual{
          {static_cast<double>(size)}, {level}, {goal_->loss && goal_->futility ? level - 1 : -infinity}};
      for (const Candidate& start : {usual, starts_.induced(problem, {size})}) {
        const Candidate found = problem.solve(start, std::nullopt);
        if (found.cost < best.cost) best = found;
      }
    }
    if (std::isinf(best.cost)) fail(function_, "the search did not converge for one look");
    const Candidate moved = in_whole_blocks(starts_.problem_for(1, 2 * best.sizes[0]).solve(best, 1));
    return moved.cost < best.cost ? moved : best;
  }

  // One look of `least` blocks is the smallest that meets the targets, or the nearest to doing so.
  BARTBVM_SET_UP Candidate with_looks(std::size_t looks, const Candidate& single, int least) const {
    const auto count = static_cast<double>(looks);
    const double room = (limits_.last - limits_.first) / (count - 1) * goal_->block;
    const auto least_gap = [&](double size) {
      return std::max<double>(limits_.gap * goal_->block, std::min(0.005 * size, room / 2));
    };
    const double gap = least_gap(single.sizes[0]);
    DesignProblem problem = starts_.problem_for(looks, 2 * single.sizes[0] + count * gap);
    Candidate best;
    int converged = 0;
    for (const auto [stretch, first, caution] : shapes) {
      const Candidate found = problem.solve(starts_.scaled(single, looks, stretch, first / count, caution), gap);
      if (found.cost < best.cost) best = found;
      if (std::isfinite(found.cost) && ++converged == 3) break;
    }
    if (goal_->costs || goal_->loss) {
      for (const Candidate& start : starts_.from_grid(looks, least)) {
        const Candidate found =
            starts_.problem_for(looks, 2 * start.sizes.back()).solve(start, least_gap(start.sizes[0]));
        if (found.cost < best.cost) best = found;
      }
    }
    return in_whole_blocks(best);
  }

  // Rounds the sizes, then moves one look at a time by a block while that helps. Thresholds are solved anew each time.
  BARTBVM_SET_UP Candidate in_whole_blocks(const Candidate& smooth) const {
    if (std::isinf(smooth.cost)) return smooth;
    const std::size_t looks = smooth.sizes.size();
    std::vector<int> centre(looks);
    for (std::size_t k = 0; k < looks; ++k) {
      centre[k] = std::clamp(static_cast<int>(std::lround(smooth.sizes[k] / goal_->block)),
                             k == 0 ? limits_.first : centre[k - 1] + limits_.gap,
                             limits_.last - static_cast<int>(looks - 1 - k) * limits_.gap);
    }
    Candidate best = smooth;
    best.cost = infinity;
    std::set<std::vector<int>> tried;
    const auto improves = [&](const std::vector<int>& blocks) {
      Candidate start = best;
      for (std::size_t k = 0; k < looks; ++k) {
        if (blocks[k] < (k == 0 ? limits_.first : blocks[k - 1] + limits_.gap) || blocks[k] > limits_.last)
          return false;
        start.sizes[k] = blocks[k] * goal_->block;
      }
      if (!tried.insert(blocks).second) return false;
      const Candidate found = starts_.problem_for(looks, start.sizes.back()).solve(start, std::nullopt);
      if (!(found.cost < best.cost - 1e-7 * std::abs(smooth.cost))) return false;
      best = found;
      centre = blocks;
      return true;
    };
    improves(std::vector(centre));
    // Rounding can leave the targets out of reach. A later last look brings them back.
    for (std::vector<int> blocks = centre; std::isinf(best.cost) && blocks.back() < limits_.last;) {
      blocks.back() += std::min(1 + blocks.back() - centre.back(), limits_.last - blocks.back());
      improves(blocks);
    }
    const auto within = [&](double share) { return best.cost <= smooth.cost + share * std::abs(smooth.cost); };
    const auto moved = [](std::vector<int> blocks, std::size_t move) {
      blocks[move / 2] += move % 2 == 0 ? 1 : -1;
      return blocks;
    };
    for (bool better = true; better && !within(1e-5);) {
      better = false;
      for (std::size_t i = 0; i < 2 * looks; ++i) better = improves(moved(centre, i)) || better;
      // Only coarse blocks leave enough to gain for moving two looks at once.
      for (std::size_t i = 0; i < 2 * looks && !better && !within(1e-3); ++i) {
        for (std::size_t j = 0; j < i; ++j) better = improves(moved(moved(centre, i), j)) || better;
      }
    }
    return best;
  }

  struct Shape {
    double stretch, first, caution;
  };
  // The last two are tried only if one of the others fails.
  static constexpr std::array<Shape, 5> shapes{
      {{1.25, 1, 0.1}, {1.8, 0.6, 0.05}, {1.08, 1.3, 0.4}, {1.4, 1.5, 0.5}, {2.5, 1, 0.2}}};

  std::string_view function_;
  const GoalPriors* priors_;
  const DesignGoal* goal_;
  LookLimits limits_;
  DesignStarts starts_;
};

}  // namespace bartbvm::detail
