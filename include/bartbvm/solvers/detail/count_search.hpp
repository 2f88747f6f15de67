// The search for a whole design by enumeration.
//
// Each timing of the looks has a floor under its cost, from boundary_mixture.hpp. The looks are moved until that floor
// is least. Then timings are solved in the order of their floors, each adding its neighbours, until no floor is below
// the best design found. Two looks in one small arm are searched in full instead.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/solvers/design_goal.hpp>
#include <bartbvm/solvers/detail/boundary_beam.hpp>
#include <bartbvm/solvers/detail/boundary_mixture.hpp>
#include <bartbvm/solvers/detail/count_boundaries.hpp>
#include <bartbvm/solvers/detail/count_problem.hpp>
#include <bartbvm/solvers/detail/goal_limits.hpp>
#include <bartbvm/solvers/detail/goal_priors.hpp>
#include <bartbvm/solvers/detail/nulls.hpp>
#include <bartbvm/solvers/detail/rewrite.hpp>
#include <bartbvm/solvers/detail/size_search.hpp>
#include <bartbvm/solvers/detail/two_stage_search.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// Refers to its priors and its goal.
class CountSearch {
 public:
  // A target may be some design's own figure, which these sums can miss by rounding. So that is let by, unless the
  // search is `strict`: it then leaves room for more than the states left out and the grid of rates can add.
  CountSearch(std::string_view function, const GoalPriors& priors, const DesignGoal& goal, bool strict)
      : priors_(&priors),
        goal_(&goal),
        limits_(goal),
        problem_(function, priors.design, objective_of(goal), count_limits(priors, goal, strict ? 1e-6 : -1e-10),
                 goal.futility),
        one_arm_(!problem_.lattice().model.allocation) {}

  BARTBVM_SET_UP Design best() {
    const std::vector<Timing> listed = listed_timings(problem_.function, *goal_, most_looks);
    const int least = least_blocks() * goal_->block;
    if (!listed.empty()) {
      search_listed(listed, least);
    } else if (goal_->minimax) {
      for (int last = least; last <= limits_.last * goal_->block && best_.sizes.empty(); last += goal_->block)
        search_free(least, last);
    } else {
      search_free(least, std::nullopt);
    }
    // With two arms or non-binding futility a floor is not certain, so none is enough to refuse a goal.
    if (best_.sizes.empty()) solve(listed.empty() ? even_looks(goal_->least_looks, goal_->largest) : listed.back());
    if (best_.sizes.empty()) refuse_goal(limits_.last);
    const OwnThresholds found = boundaries_at(best_.sizes).thresholds(best_.boundary.cuts);
    Design design = blank_design(*goal_, best_.sizes);
    set_thresholds(design, found.success, found.futility);
    if (best_.sizes.size() == 1 && found.futility[0] == -infinity) design.futility.clear();
    return design;
  }

 private:
  using Timing = std::vector<int>;

  static std::vector<CountLimit> count_limits(const GoalPriors& priors, const DesignGoal& goal, double tightening) {
    std::vector<CountLimit> limits;
    for (const Nulls::Null& null : priors.nulls.all()) {
      if (goal.type_one_error)
        limits.push_back({null.prepared, *goal.type_one_error, true, goal.futility && !goal.binding});
    }
    if (goal.assurance) limits.push_back({priors.design, *goal.assurance, false});
    if (goal.power) limits.push_back({*priors.alternative, *goal.power, false});
    for (CountLimit& limit : limits) limit.tightening = tightening;
    return limits;
  }

  [[noreturn]] void refuse_goal(int blocks) const {
    refuse_targets(problem_.function, *priors_, *goal_,
                   lenient_look(problem_.function, *priors_, *goal_, blocks * goal_->block));
  }

  CountBoundaries boundaries_at(const Timing& sizes) const {
    return {problem_, Rules(problem_.function, blank_design(*goal_, sizes)), allowed_stops(*goal_, sizes.size())};
  }

  void solve_mixtures(const std::vector<Timing>& timings) {
    std::vector<std::pair<const Timing, BoundaryMixture>*> fresh;
    for (const Timing& sizes : timings) {
      if (const auto [place, added] = mixtures_.try_emplace(sizes); added) fresh.push_back(&*place);
    }
    // A thread costs more to start than a small trial's mixture does to solve.
    const bool small = one_arm_ && timings.size() < 64;
    parallel_for(fresh.size(), small ? 1 : goal_->threads, [&](std::size_t i) {
      try {
        fresh[i]->second = best_mixture(boundaries_at(fresh[i]->first), goal_->binding ? 1 : 3);
      } catch (const SizeOutOfReach&) {
        fresh[i]->second.shortfall = 1;  // which turns a search back
      }
    });
  }

  const BoundaryMixture& mixture_at(const Timing& sizes) {
    solve_mixtures({sizes});
    return mixtures_.at(sizes);
  }

  // No design can end before one look with a randomised threshold meets the targets (Neyman and Pearson), unless a
  // further criterion holds that look's error down.
  int least_blocks() {
    if (!goal_->success_criteria.empty() || !goal_->looks.empty()) return limits_.first;
    SizeSearch search([&](int blocks) { return -mixture_at({blocks * goal_->block}).shortfall; }, -1e-9, limits_.first,
                      limits_.last);
    const std::optional<int> found = search.from(limits_.first, 1.3);
    if (!found) refuse_goal(limits_.last);
    return search.settle(*found);
  }

  bool may_beat_best(const BoundaryMixture& mixture) const {
    const double best = best_.boundary.cost;
    return mixture.shortfall < 1e-9 && (std::isinf(best) || mixture.floor < best - 1e-3 * std::abs(best));
  }

  // Returns about how many states that carried.
  double solve(const Timing& sizes) {
    const CountBoundaries boundaries = boundaries_at(sizes);
    // Trying a look's cuts costs about as much as carrying a thousand states.
    const double one_pass = boundaries.course().work + 1000.0 * static_cast<double>(sizes.size()) +
                            10.0 * static_cast<double>(boundaries.course().at_look(sizes.size() - 1).states());
    const double width = std::clamp(1e8 / one_pass, 8.0, 500.0);
    const auto [found, beams] =
        best_single(boundaries, mixture_at(sizes), static_cast<std::size_t>(width), best_.boundary.cost);
    const double margin = sizes.size() > best_.sizes.size() ? 1e-5 : 0;  // a look must earn its place
    if (found.cost + margin * std::abs(found.cost) < best_.boundary.cost) best_ = {sizes, found};
    return beams * width * one_pass;
  }

  // Solves the timing of least floor, and adds its neighbours. The budget is a few seconds' work.
  void search_by_floor(std::vector<Timing> open, const std::function<std::vector<Timing>(const Timing&)>& neighbours) {
    std::set<Timing> seen(open.begin(), open.end());
    double budget = 1e9;
    for (int solved = 0; !open.empty() && (budget > 0 || (best_.sizes.empty() && solved < 1000)); ++solved) {
      solve_mixtures(open);
      const auto lowest = std::min_element(open.begin(), open.end(), [&](const Timing& a, const Timing& b) {
        return mixtures_.at(a).floor < mixtures_.at(b).floor;
      });
      const Timing sizes = std::move(*lowest);
      open.erase(lowest);
      if (!may_beat_best(mixtures_.at(sizes))) continue;
      budget -= solve(sizes);
      for (const Timing& next : neighbours(sizes)) {
        if (seen.insert(next).second) open.push_back(next);
      }
    }
  }

  void search_listed(const std::vector<Timing>& listed, int least) {
    if (goal_->looks.size() == 2) search_two_stages(goal_->looks[1], goal_->looks[1], goal_->looks[0]);
    std::vector<Timing> open;
    for (const Timing& sizes : listed) {
      if (sizes.back() < least) continue;
      if (goal_->minimax && (best_.sizes.empty() || best_.sizes == sizes) && may_beat_best(mixture_at(sizes)))
        solve(sizes);
      if (!goal_->minimax) open.push_back(sizes);
    }
    search_by_floor(open, [](const Timing&) { return std::vector<Timing>(); });
  }

  bool fits(const Timing& sizes) const {
    for (std::size_t k = 0; k < sizes.size(); ++k) {
      if (sizes[k] < (k == 0 ? limits_.first * goal_->block : sizes[k - 1] + limits_.gap * goal_->block)) return false;
    }
    return sizes.back() <= limits_.last * goal_->block;
  }

  // Each look moved by `blocks` either way, alone and with all the later ones that are free.
  std::vector<Timing> moved(const Timing& sizes, int blocks, bool last_is_fixed) const {
    const std::size_t free = sizes.size() - (last_is_fixed ? 1 : 0);
    std::vector<Timing> all;
    for (std::size_t move = 0; move < 4 * free; ++move) {
      Timing next = sizes;
      for (std::size_t k = move / 4; k < (move % 4 < 2 ? move / 4 + 1 : free); ++k)
        next[k] += (move % 2 == 0 ? blocks : -blocks) * goal_->block;
      if (fits(next) && !is_in(all, next)) all.push_back(next);
    }
    return all;
  }

  Timing lowest_floor_from(Timing at, bool last_is_fixed) {
    for (int stride = std::max(1, at.back() / goal_->block / 4); stride > 0;) {
      const Timing before = at;
      const std::vector<Timing> nearby = moved(at, stride, last_is_fixed);
      solve_mixtures(nearby);
      for (const Timing& next : nearby) {
        if (mixture_at(next).floor < mixture_at(at).floor - 1e-4 * std::abs(mixture_at(at).floor)) at = next;
      }
      if (at == before) stride /= 2;
    }
    return at;
  }

  // Evenly spaced, as far as the limits allow.
  Timing even_looks(int looks, int last) const {
    Timing sizes(static_cast<std::size_t>(looks));
    for (int k = looks, latest = last / goal_->block; k > 0; --k, latest -= limits_.gap) {
      latest = std::min(latest, std::max(last / goal_->block * k / looks, limits_.first + (k - 1) * limits_.gap));
      sizes[static_cast<std::size_t>(k - 1)] = latest * goal_->block;
    }
    return sizes;
  }

  // Returns whether the whole search was made.
  bool search_two_stages(int least, std::optional<int> last, std::optional<int> first = {}) {
    const bool plain = !goal_->loss && goal_->success_criteria.empty() && goal_->direction != Direction::inside;
    if (!one_arm_ || !plain || least > 250) return false;
    if (!two_stages_) two_stages_.emplace(problem_, *goal_, std::max(least, 2));
    const int largest = last.value_or(limits_.last * goal_->block);
    for (int size = last.value_or(least); size <= std::min(largest, TwoStageSearch::most_size) && two_stages_->suits();
         size += goal_->block)
      two_stages_->search(size, first, best_);
    return two_stages_->suits() && (largest <= TwoStageSearch::most_size || !goal_->costs);
  }

  // With costs, the least size that meets the targets says little of the scale. So sizes are doubled until they are
  // well past the best so far, and past any trial so small that it might be best for deciding nothing.
  Timing first_timing(int looks, int least, std::optional<int> last) {
    const int shortest = std::max(least + least / 8, (limits_.first + (looks - 1) * limits_.gap) * goal_->block);
    Timing best = even_looks(looks, last.value_or(std::min(shortest, goal_->largest)));
    if (last || !(goal_->costs || goal_->loss)) return best;
    for (int size = best.back(); size < std::min(goal_->largest, std::max(4 * best.back(), 200));) {
      const Timing next = even_looks(looks, size = std::min(2 * size, goal_->largest));
      const double floor = mixture_at(best).floor;
      if (mixture_at(next).floor < floor - 1e-3 * std::abs(floor)) best = next;
    }
    return best;
  }

  void search_free(int least, std::optional<int> last) {
    const int most = goal_->early_success || goal_->futility ? goal_->most_looks : goal_->least_looks;
    for (int looks = goal_->least_looks; looks <= std::min(most, limits_.room()); ++looks) {
      if (looks == 2 && search_two_stages(least, last)) continue;
      const Timing start = first_timing(looks, least, last);
      if (!fits(start)) continue;
      search_by_floor({lowest_floor_from(start, last.has_value())},
                      [&](const Timing& sizes) { return moved(sizes, 1, last.has_value()); });
    }
  }

  const GoalPriors* priors_;
  const DesignGoal* goal_;
  LookLimits limits_;
  CountProblem problem_;
  bool one_arm_;
  std::map<Timing, BoundaryMixture> mixtures_;
  std::optional<TwoStageSearch> two_stages_;
  TimedBoundary best_;
};

}  // namespace bartbvm::detail
