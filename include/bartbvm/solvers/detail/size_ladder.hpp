// The sizes that a joint design may be given, and the search for the least that meets a target.
#pragma once

#include <bartbvm/analysis/detail/joint_space.hpp>
#include <bartbvm/calendar/detail/timing.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/design/joint_design.hpp>
#include <bartbvm/solvers/joint_sample_size.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <numeric>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// Rung r has the last size r × step.
class SizeLadder {
 public:
  int step = 1;
  int lowest = 1;
  int highest = 1;

  SizeLadder(std::string_view function, const JointSpace& space, std::vector<int> sizes,
             const JointSampleSizeOptions& options)
      : sizes_(std::move(sizes)) {
    const Timing* const timing = space.all.timing.get();
    block_ =
        options.block.value_or(timing == nullptr || timing->calendar.size_counts == Unit::outcomes ? space.block() : 1);
    check_count(function, "block", block_, 1, 1'000'000);
    int common = 0;
    for (const int size : sizes_) common = std::gcd(common, size);
    const long long wanted = static_cast<long long>(block_) * (options.exact_shares ? sizes_.back() / common : 1);
    const long long first = options.exact_shares ? wanted : wanted * std::ssize(sizes_);
    check_count(function, "largest", options.largest, first, std::numeric_limits<int>::max());
    step = static_cast<int>(wanted);
    lowest = static_cast<int>(first / wanted);
    highest = std::max(lowest,
                       std::min(options.largest, timing != nullptr ? timing->largest_size() : options.largest) / step);
  }

  // The looks are rounded to blocks, and kept apart.
  std::vector<int> sizes_at(int rung) const {
    const int blocks = rung * (step / block_);
    std::vector<int> made;
    int before = 0;
    for (std::size_t k = 0; k < sizes_.size(); ++k) {
      const auto share = static_cast<int>(std::llround(1.0 * blocks * sizes_[k] / sizes_.back()));
      before = std::clamp(share, before + 1, blocks - static_cast<int>(sizes_.size() - 1 - k));
      made.push_back(before * block_);
    }
    return made;
  }

  // The lowest rung that meets a test which holds from some rung on. It strides away from `start`, twice as far each
  // time, and then bisects. Absent if the highest rung fails.
  std::optional<int> least(const std::function<bool(int)>& meets, int start, long long stride) const {
    int fails = lowest - 1;
    std::optional<int> passes;
    int rung = std::clamp(start, lowest, highest);
    for (; !passes || fails + 1 < *passes; stride *= stride < highest ? 2 : 1) {
      if (meets(rung)) {
        passes = rung;
      } else if (fails = rung; fails == highest) {
        return std::nullopt;
      }
      const long long next =
          passes ? std::max<long long>(*passes - stride, std::midpoint(fails, *passes)) : fails + stride;
      rung = static_cast<int>(std::clamp<long long>(next, fails + 1LL, std::max(highest, fails + 1)));
    }
    return passes;
  }

 private:
  std::vector<int> sizes_;
  int block_ = 1;
};

}  // namespace bartbvm::detail
