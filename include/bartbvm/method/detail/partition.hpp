// What a look decides, as a function of one standard normal variable.
#pragma once

#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/method/decision.hpp>

#include <array>
#include <cstddef>

namespace bartbvm::detail {

// The line cut into segments, in order, with a different decision on either side of each cut.
class Partition {
 public:
  static constexpr std::size_t most_cuts = 16;

  // Segments are added from the left; the last one ends at infinity.
  void add(double upper, Decision decision) {
    if (count_ == 0 || decisions_[count_ - 1] != decision) decisions_[count_++] = decision;
    uppers_[count_ - 1] = upper;
  }

  std::size_t size() const { return count_; }
  Interval segment(std::size_t i) const { return {i == 0 ? -infinity : uppers_[i - 1], uppers_[i]}; }
  Decision decision(std::size_t i) const { return decisions_[i]; }
  bool never_stops() const { return count_ == 1 && decisions_[0] == Decision::none; }

 private:
  std::size_t count_ = 0;
  std::array<double, most_cuts + 1> uppers_{};
  std::array<Decision, most_cuts + 1> decisions_{};
};

}  // namespace bartbvm::detail
