// Every design with two looks in one arm, as Simon (1989) searched them, but for any priors, costs and stops.
//
// Whatever the rate, the responders at the first look are hypergeometric given those at the second.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/exact/detail/carry.hpp>
#include <bartbvm/exact/detail/course.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/solvers/design_goal.hpp>
#include <bartbvm/solvers/detail/count_boundaries.hpp>
#include <bartbvm/solvers/detail/count_problem.hpp>
#include <bartbvm/solvers/detail/goal_limits.hpp>
#include <bartbvm/solvers/detail/look_order.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace bartbvm::detail {

struct TimedBoundary {
  std::vector<int> sizes{};
  Boundary boundary{};
};

// Refers to its problem and its goal, which has no loss and no further criteria. Counts run towards the hypothesis
// here: where fewer responders favour it, they are counts of the others.
class TwoStageSearch {
 public:
  static constexpr int most_size = 1000;  // a binomial coefficient fits a double up to here

  TwoStageSearch(const CountProblem& problem, const DesignGoal& goal, int some_size)
      : problem_(&problem), goal_(&goal), rules_(problem.function, blank_design(goal, {1, 2})) {
    reversed_ = order_at(some_size)->rank(0) > order_at(some_size)->rank(static_cast<std::size_t>(some_size));
    suits_ = in_order(some_size);
  }

  // False once a size has shown a posterior probability that does not move one way with the count.
  bool suits() const { return suits_; }

  // Replaces `best` with any cheaper design that ends at this size, and has `only_first` as its first look if that is
  // given.
  BARTBVM_SET_UP void search(int size, std::optional<int> only_first, TimedBoundary& best) {
    const LookLimits limits(*goal_);
    const Stage last = stage_at(size, 1);
    Table none = last.none;
    Table least = tabulated(none.size(), [&](std::size_t x) { return std::min(last.success[x], none[x]); });
    for (int first = size - 1; first >= limits.first * goal_->block; --first) {
      thin(none);
      thin(least);
      if (first == only_first.value_or(first) && first % goal_->block == 0 && first <= size - limits.gap * goal_->block)
        search_pair(last, none, least, best);
    }
  }

 private:
  struct Stage {
    Table success, futility, none;
    std::vector<Table> masses;
  };

  // Sums over the counts below each cut, or from it on, with the cuts that the first look alone leaves possible.
  struct FirstLook {
    Table futility_below, success_from;
    std::vector<Table> masses_from;
    std::size_t most_low = 0, least_high = 0;
  };

  std::shared_ptr<const LookOrder> order_at(int size) {
    rules_.sizes = {size, size};
    return problem_->order(rules_, 0);
  }

  std::size_t state_of_count(int size, int count) const {
    return static_cast<std::size_t>(reversed_ ? size - count : count);
  }

  // Past |z| = 7 a tail has too few digits to keep its order, and it need not.
  bool in_order(int size) {
    const auto order = order_at(size);
    double before = -infinity;
    for (int x = 0; x <= size; ++x) {
      if (order->rank(state_of_count(size, x)) < 0) return false;
      const double level = std::clamp(order->level(state_of_count(size, x)), -7.0, 7.0);
      if (level < std::exchange(before, level)) return false;
    }
    return true;
  }

  // The cut that parts the counts below this one from the rest. Absent if no threshold does.
  std::optional<int> rank_from(int size, std::size_t count) {
    const auto order = order_at(size);
    int below = -1;
    int from = order->count();
    for (int x = 0; x <= size; ++x) {
      const int rank = order->rank(state_of_count(size, x));
      static_cast<std::size_t>(x) < count ? below = std::max(below, rank) : from = std::min(from, rank);
    }
    return below < from ? std::optional(from) : std::nullopt;
  }

  Stage stage_at(int size, std::size_t look) {
    rules_.sizes = {size, size};
    const auto weights = problem_->weights(rules_, look);
    const auto turned = [&](const Table& table) { return reversed_ ? Table(table.rbegin(), table.rend()) : table; };
    return {turned(weights->cost(Decision::success)), turned(weights->cost(Decision::futility)),
            turned(weights->cost(Decision::none)), mapped(weights->masses, turned)};
  }

  // To one patient fewer.
  static void thin(Table& table) {
    const auto size = static_cast<double>(table.size() - 1);
    for (std::size_t x = 0; x + 1 < table.size(); ++x)
      table[x] = (table[x] * (size - static_cast<double>(x)) + table[x + 1] * static_cast<double>(x + 1)) / size;
    table.pop_back();
  }

  static Table sums_below(const Table& table) {
    Table sums(table.size() + 1);
    for (std::size_t x = 0; x < table.size(); ++x) sums[x + 1] = sums[x] + table[x];
    return sums;
  }

  static Table sums_from(const Table& table) {
    Table sums(table.size() + 1);
    for (std::size_t x = table.size(); x-- > 0;) sums[x] = sums[x + 1] + table[x];
    return sums;
  }

  const FirstLook& first_look(std::size_t size) {
    if (firsts_.size() <= size) firsts_.resize(size + 1);
    FirstLook& look = firsts_[size];
    if (!look.success_from.empty()) return look;
    const Stage stage = stage_at(static_cast<int>(size), 0);
    look = {sums_below(stage.futility), sums_from(stage.success), mapped(stage.masses, sums_from),
            goal_->futility ? size : 0, goal_->early_success ? 1 : size + 1};
    for (std::size_t j = 0; j < stage.masses.size(); ++j) {
      const CountLimit& limit = problem_->limits[j];
      while (limit.at_most && look.least_high <= size && limit.excess(look.masses_from[j][look.least_high]) > 0)
        ++look.least_high;
      while (!limit.at_most && look.most_low > 0 && limit.excess(look.masses_from[j][look.most_low]) > 0)
        --look.most_low;
    }
    return look;
  }

  const Table& choices(std::size_t size) {
    while (pascal_.size() <= size) {
      Table row = pascal_.back();
      row.push_back(0);
      add_scaled(std::span(row).subspan(1), 1, pascal_.back());
      pascal_.push_back(std::move(row));
    }
    return pascal_[size];
  }

  // At [a × (size + 2) + r], the sum of `table` over the trials with under a at the first look and r or more at the
  // last.
  Table joint_sums(Table table, std::size_t first) {
    const std::size_t size = table.size() - 1;
    const Table& whole = choices(size);
    for (std::size_t x = 0; x <= size; ++x) table[x] /= whole[x];
    const Table& later = pascal_[size - first];
    Table sums((first + 2) * (size + 2));
    for (std::size_t a = 0; a <= first; ++a) {
      double tail = 0;
      for (std::size_t r = size + 1; r-- > 0;) {
        if (r >= a && r - a < later.size()) tail += later[r - a] * table[r];
        sums[(a + 1) * (size + 2) + r] = sums[a * (size + 2) + r] + pascal_[first][a] * tail;
      }
    }
    return sums;
  }

  // `none` and `least` are the costs of going on from the first look: with no success, and at the very least.
  void search_pair(const Stage& last, const Table& none, const Table& least, TimedBoundary& best) {
    const std::vector<CountLimit>& limits = problem_->limits;
    const std::size_t first = none.size() - 1;
    const std::size_t size = last.none.size() - 1;
    const FirstLook& look = first_look(first);
    const Table least_below = sums_below(least);
    const Table none_below = sums_below(none);
    const auto to_beat = [&] {
      return best.boundary.cost - (best.sizes.empty() ? 0 : 1e-9 * std::abs(best.boundary.cost));
    };
    double cheapest_high = infinity;
    for (std::size_t high = look.least_high; high <= first + 1; ++high)
      cheapest_high = std::min(cheapest_high, look.success_from[high] + least_below[high]);
    std::vector<Table> joint;  // for each limit, and then for what success adds to the cost
    for (std::size_t low = look.most_low + 1; low-- > 0;) {
      const double from_low = look.futility_below[low] - least_below[low];
      if (from_low + cheapest_high >= to_beat()) continue;
      for (std::size_t high = std::max(look.least_high, low + 1); high <= first + 1; ++high) {
        if (from_low + look.success_from[high] + least_below[high] >= to_beat()) continue;
        if (joint.empty()) {
          for (const Table& masses : last.masses) joint.push_back(joint_sums(masses, first));
          Table added = last.success;
          add_scaled(added, -1, last.none);
          joint.push_back(goal_->costs ? joint_sums(added, first) : Table());
        }
        const auto going_on = [&](std::size_t j, std::size_t from, std::size_t r) {
          return joint[j].empty() ? 0 : joint[j][high * (size + 2) + r] - joint[j][from * (size + 2) + r];
        };
        const auto keeps = [&](bool at_most, std::size_t r) {
          for (std::size_t j = 0; j < limits.size(); ++j) {
            if (limits[j].at_most != at_most) continue;
            if (limits[j].excess(look.masses_from[j][high] + going_on(j, limits[j].ignores_futility ? 0 : low, r)) > 0)
              return false;
          }
          return true;
        };
        std::size_t r = 0;
        for (std::size_t end = size + 1; r < end;) {
          const std::size_t middle = std::midpoint(r, end);
          keeps(true, middle) ? end = middle : r = middle + 1;
        }
        for (; r <= size && keeps(false, r); ++r) {
          const double cost = look.futility_below[low] + look.success_from[high] + none_below[high] - none_below[low] +
                              going_on(limits.size(), low, r);
          if (cost < to_beat()) take({static_cast<int>(first), static_cast<int>(size)}, {low, high, r}, cost, best);
        }
      }
    }
  }

  void take(std::vector<int> sizes, std::array<std::size_t, 3> cuts, double cost, TimedBoundary& best) {
    suits_ = suits_ && in_order(sizes[0]) && in_order(sizes[1]);
    const std::optional<int> low = rank_from(sizes[0], cuts[0]);
    const std::optional<int> high = rank_from(sizes[0], cuts[1]);
    const std::optional<int> last = rank_from(sizes[1], cuts[2]);
    if (suits_ && low && high && last) best = {std::move(sizes), {{{*low, *high}, {0, *last}}, cost}};
  }

  const CountProblem* problem_;
  const DesignGoal* goal_;
  Rules rules_;
  bool reversed_ = false;
  bool suits_ = true;
  std::vector<FirstLook> firsts_;
  std::vector<Table> pascal_{{1}};
};

}  // namespace bartbvm::detail
