// The dates of a trial's entries or of its events, in order.
#pragma once

#include <bartbvm/calendar/detail/moment.hpp>
#include <bartbvm/core/detail/normal.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace bartbvm::detail {

// Ranks count from 1. Between two that are kept, the date is taken to be linear in the rank.
class RisingDates {
 public:
  std::vector<double> kept{};  // every date, unless it is thinned

  double count() const { return stride_ == 1 ? static_cast<double>(kept.size()) : count_; }

  // Infinite past the last.
  double at(double rank) const {
    if (rank > count() || kept.empty()) return infinity;
    const auto j = static_cast<std::size_t>(std::max(0.0, rank - 1) / stride_);
    if (j + 1 >= kept.size() || rank <= rank_of(j)) return kept[std::min(j, kept.size() - 1)];
    return kept[j] + (kept[j + 1] - kept[j]) * (rank - rank_of(j)) / (rank_of(j + 1) - rank_of(j));
  }

  // How many have come by the date, or by `lag` before it.
  double count_by(double date, double lag = 0) const {
    const double edge = just_after(date) - lag;
    const auto j = static_cast<std::size_t>(std::upper_bound(kept.begin(), kept.end(), edge) - kept.begin());
    if (stride_ == 1 || j == 0) return static_cast<double>(j);
    if (j == kept.size()) return count_;
    return std::floor(std::lerp(rank_of(j - 1), rank_of(j), (edge - kept[j - 1]) / (kept[j] - kept[j - 1])) + 1e-9);
  }

  // A copy that keeps the first, the last, and at most so many gaps between.
  RisingDates thinned(std::size_t gaps) const {
    RisingDates made;
    made.count_ = count();
    const std::size_t stride = std::max<std::size_t>(1, (kept.size() + gaps - 1) / gaps);
    made.stride_ = static_cast<double>(stride);
    for (std::size_t i = 0; i + 1 < kept.size(); i += stride) made.kept.push_back(kept[i]);
    if (!kept.empty()) made.kept.push_back(kept.back());
    return made;
  }

 private:
  double rank_of(std::size_t j) const { return std::min(1 + static_cast<double>(j) * stride_, count()); }

  double stride_ = 1;
  double count_ = 0;
};

}  // namespace bartbvm::detail
