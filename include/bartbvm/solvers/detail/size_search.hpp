// The search for the least whole number of blocks that meets a target, and the assurance that growing trials tend to.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/threshold.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/method/assurance.hpp>
#include <bartbvm/method/power.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// In an endless trial, a margin's z value is infinite unless the effect is on that margin, and then it is standard
// normal by the plain formula. For one margin that gives P(hypothesis) + α P(effect = margin).
inline double limiting_assurance(std::string_view function, const PreparedPrior& prepared, Design design) {
  Rules rules(function, design, Prediction::taken);
  // In such a trial the real predictive probability is the normal one.
  for (Thresholds* thresholds : {&design.success, &design.futility}) {
    for (Threshold& own : *thresholds) own = own.is_predictive() ? predictive(own.probability()) : own;
  }
  rules.set_own_thresholds(function, design);

  const auto rank = [&](double value) {
    int sum = 0;
    for (const double margin : rules.margins)
      sum += holds({margin, infinity}, value) ? 2 : holds({-infinity, margin}, value) ? 0 : 1;
    return sum;
  };
  std::map<int, double> counts;
  const std::vector<double> effects = state_of(prepared).unrounded_effects(rules.margins);
  for (const double effect : effects) ++counts[rank(effect)];
  double limit = 0;
  for (const std::pair<const int, double>& group : counts) {
    const Eigen::MatrixXd endings = method::endings_by_node(rules.looks(), 1, [&](Eigen::Index, std::size_t k) {
      const auto law_of = [&](std::size_t m) { return ZLaw{1e9 * (group.first - rank(rules.margins[m]))}; };
      return method::TimedPartition{static_cast<double>(rules.sizes[k]), rules.partition(k, law_of)};
    });
    limit += group.second * method::assurance(column_of(endings, 0));
  }
  return std::min(1.0, limit / static_cast<double>(effects.size()));
}

// Each look keeps its share of the last size, to the nearest block that leaves it distinct.
inline Design resized(Design design, int blocks, int block) {
  const double last = design.sizes.back();
  int before = 0;
  auto later = static_cast<int>(design.sizes.size());
  for (int& size : design.sizes) {
    before = std::clamp(static_cast<int>(std::lround(size / last * blocks)), before + 1, blocks - --later);
    size = before * block;
  }
  return design;
}

// `value` need not rise with the number of blocks. Each value is worked out once.
class SizeSearch {
 public:
  SizeSearch(std::function<double(int)> value, double target, int fewest, int most)
      : value_(std::move(value)), target_(target), fewest_(fewest), most_(most) {}

  double at(int blocks) {
    const auto found = known_.find(blocks);
    return found != known_.end() ? found->second : known_[blocks] = value_(blocks);
  }

  // The first crossing above `start`, or the one just below it if `start` meets the target. Each step multiplies the
  // size by `ratio`, which then grows by the power `haste`.
  std::optional<int> from(int start, double ratio, double haste = 1) {
    const bool down = meets(start);
    for (int last = start; last != (down ? fewest_ : most_); ratio = std::pow(ratio, haste)) {
      const double wanted = down ? std::floor(last / ratio) : std::ceil(last * ratio);
      const auto next = static_cast<int>(std::clamp<double>(wanted, fewest_, most_));
      if (meets(next) != down) return down ? bisect(next, last) : bisect(last, next);
      last = next;
    }
    return down ? std::optional(fewest_) : std::nullopt;
  }

  // After a search that failed: climbs the highest hump, whose top may lie between the sizes tried.
  int peak() {
    const auto top = std::ranges::max_element(known_, {}, [](const auto& entry) { return entry.second; });
    int best = top->first;
    for (int stride = std::max(1, best / 8); stride > 0;) {
      const int before = best;
      for (const int next : {before - std::min(stride, before - fewest_), before + std::min(stride, most_ - before)}) {
        if (at(next) > at(best) + 1e-9) best = next;
      }
      if (best == before) stride /= 2;
    }
    return best;
  }

  // Rounding the interim looks makes the value jitter, so a few sizes below a crossing may still meet the target.
  int settle(int blocks) {
    for (int below = blocks - 1; below >= std::max(fewest_, blocks - 6); --below) {
      if (meets(below)) blocks = below;
    }
    return blocks;
  }

  bool meets(int blocks) { return at(blocks) >= target_; }

 private:
  int bisect(int failing, int meeting) {
    while (meeting - failing > 1) {
      const int middle = std::midpoint(failing, meeting);
      (meets(middle) ? meeting : failing) = middle;
    }
    return meeting;
  }

  std::function<double(int)> value_;
  double target_;
  int fewest_;
  int most_;
  std::map<int, double> known_;
};

}  // namespace bartbvm::detail
