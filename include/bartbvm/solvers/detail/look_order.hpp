// One look's states, or kept trials, in the order of their posterior probability.
//
// A threshold then is only a place in that order, and the best places can be found exactly, by sums.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/solvers/detail/rewrite.hpp>
#include <bartbvm/solvers/detail/safe_threshold.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <span>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// Ranks below `low` stop for futility, and those from `high` on for success.
struct Cut {
  int low = 0;
  int high = 0;

  friend auto operator<=>(const Cut&, const Cut&) = default;
};

class LookOrder {
 public:
  // values_at(item) is empty for one that is never to stop. Only the further criteria of `rules` are read.
  BARTBVM_SET_UP LookOrder(const Rules& rules, std::size_t look, bool own_futility, std::size_t items,
                           const std::function<std::span<const double>(std::size_t)>& values_at)
      : ranks_(items, -1), zones_(items, {Decision::none, Decision::none, Decision::none}) {
    std::vector<std::pair<double, std::size_t>> levels;
    for (std::size_t i = 0; i < items; ++i) {
      const std::span<const double> values = values_at(i);
      if (values.empty()) continue;
      levels.emplace_back(rules.success[0].level(values), i);
      const auto agree = [&](std::span<const Condition> conditions, int side) {
        return for_all(conditions, [&](const Condition& condition) { return condition.side(look, values) == side; });
      };
      const bool futile = !rules.futility.empty() && agree(std::span(rules.futility).subspan(own_futility ? 1 : 0), -1);
      const Decision low = futile ? Decision::futility : Decision::none;
      const Decision middle = own_futility ? Decision::none : low;
      zones_[i] = {low, middle, agree(std::span(rules.success).subspan(1), 1) ? Decision::success : middle};
    }
    std::sort(levels.begin(), levels.end());
    for (const auto& [level, item] : levels) {
      if (spans_.empty() || level > spans_.back().upper + same_z) spans_.push_back({level, level});
      spans_.back().upper = level;
      ranks_[item] = count() - 1;
    }
  }

  int count() const { return static_cast<int>(spans_.size()); }
  int rank(std::size_t item) const { return ranks_[item]; }
  double level(std::size_t item) const {
    return spans_[static_cast<std::size_t>(ranks_[item])].lower;
  }  // if it has a rank
  Cut no_stops() const { return {0, count()}; }
  std::size_t weight() const { return 5 * ranks_.size(); }

  Decision decision(std::size_t item, Cut cut) const {
    return zones_[item][ranks_[item] >= cut.high ? 2 : ranks_[item] < cut.low ? 0 : 1];
  }

  // The sum of value(item, decision) over the items, under any cut.
  struct Sums {
    double middle = 0;
    std::vector<double> below{};  // what stopping every rank below this one adds
    std::vector<double> above{};  // and every rank from this one on

    double added(Cut cut) const {
      return below[static_cast<std::size_t>(cut.low)] + above[static_cast<std::size_t>(cut.high)];
    }
    double under(Cut cut) const { return middle + added(cut); }
  };

  template <class Value>
  Sums sums(const Value& value) const {
    Sums made{0, std::vector<double>(spans_.size() + 1), std::vector<double>(spans_.size() + 1)};
    for (std::size_t i = 0; i < ranks_.size(); ++i) {
      const double middle = value(i, zones_[i][1]);
      made.middle += middle;
      if (ranks_[i] < 0) continue;
      made.below[static_cast<std::size_t>(ranks_[i]) + 1] += value(i, zones_[i][0]) - middle;
      made.above[static_cast<std::size_t>(ranks_[i])] += value(i, zones_[i][2]) - middle;
    }
    for (std::size_t r = 1; r <= spans_.size(); ++r) {
      made.below[r] += made.below[r - 1];
      made.above[spans_.size() - r] += made.above[spans_.size() - r + 1];
    }
    return made;
  }

  // The cut of least cost. `current` stands unless another is better.
  Cut best_cut(Cut current, bool may_succeed, bool may_give_up, const Sums& costs) const {
    Cut best = current;
    for (Cut cut; cut.high <= count(); ++cut.high) {
      if (may_give_up && costs.added({cut.high, cut.high}) < costs.added(cut)) cut.low = cut.high;
      if ((may_succeed || cut.high == count()) && costs.added(cut) < costs.added(best)) best = cut;
    }
    return best;
  }

  void add_thresholds(OwnThresholds& to, Cut cut) const {
    to.success.push_back(cut.high == count() ? infinity : threshold_below(cut.high));
    to.futility.push_back(cut.low == 0 ? -infinity : threshold_below(cut.low));
  }

 private:
  double threshold_below(int rank) const {
    const auto r = static_cast<std::size_t>(rank);
    return safe_threshold({r == 0 ? spans_[0].lower - 2 : spans_[r - 1].upper,
                           r == spans_.size() ? spans_.back().upper + 2 : spans_[r].lower});
  }

  std::vector<int> ranks_;
  std::vector<std::array<Decision, 3>> zones_;  // each item's decision below the cuts, between them, and above
  std::vector<Interval> spans_;                 // of each rank's z values
};

}  // namespace bartbvm::detail
