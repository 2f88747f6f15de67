// Sorting a trial's times, which is most of the work of simulating it.
//
// A comparison sort mispredicts half its branches. Times are spread smoothly, so counting them into cells leaves only
// neighbours out of order.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// Keeps its room from one call to the next.
class SpreadSort {
 public:
  // `place` must not fall as a value rises, and should spread the values about evenly. However it spreads them, the
  // time is at most of order n log n.
  template <class Place>
  void operator()(std::vector<double>& values, const Place& place) {
    const std::size_t count = values.size();
    if (count < 2) return;
    double least = values.back();
    double most = least;
    for (std::size_t i = 1; i < count; i += 2) {  // in pairs, since each step waits for the last
      least = std::min(least, std::min(values[i - 1], values[i]));
      most = std::max(most, std::max(values[i - 1], values[i]));
    }
    const std::size_t cells = 4 * count;
    const double origin = place(least);
    const double scale = static_cast<double>(cells - 1) / (place(most) - origin);
    if (!std::isfinite(scale) || !(scale > 0)) return std::sort(values.begin(), values.end());

    cell_of_.resize(count);
    starts_.assign(cells + 1, 0);
    for (std::size_t i = 0; i < count; ++i) {
      cell_of_[i] = static_cast<std::uint32_t>(static_cast<int>((place(values[i]) - origin) * scale));
      ++starts_[cell_of_[i]];
    }
    std::uint32_t before = 0;
    for (std::uint32_t& start : starts_) before += std::exchange(start, before);
    dealt_.resize(count);
    for (std::size_t i = 0; i < count; ++i) dealt_[starts_[cell_of_[i]]++] = values[i];
    values.swap(dealt_);

    std::size_t moves = 0;
    for (std::size_t i = 1; i < count; ++i) {
      const double value = values[i];
      if (values[i - 1] <= value) continue;
      std::size_t j = i;
      for (; j > 0 && values[j - 1] > value; --j) values[j] = values[j - 1];
      values[j] = value;
      moves += i - j;
      if (moves > 8 * count) return std::sort(values.begin(), values.end());
    }
  }

 private:
  std::vector<std::uint32_t> cell_of_;
  std::vector<std::uint32_t> starts_;
  std::vector<double> dealt_;
};

}  // namespace bartbvm::detail
