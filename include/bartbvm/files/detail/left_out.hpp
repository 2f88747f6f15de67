// An account of the rows of a file that were not used.
#pragma once

#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

class LeftOut {
 public:
  static constexpr std::string_view opening = " (left out: ";

  // The reason completes "3 rows ...", and "1 row ..." too.
  void add(std::string_view reason, std::size_t rows = 1) {
    if (rows == 0) return;
    const std::size_t place = place_in(reasons_, reason);
    if (place == reasons_.size()) {
      reasons_.emplace_back(reason);
      counts_.push_back(0);
    }
    counts_[place] += rows;
  }

  // To follow a description: " (left out: 1000 rows of Stan's warm-up)", or nothing.
  std::string remark() const {
    const auto part = [&](std::size_t i) {
      return text(counts_[i]) + (counts_[i] == 1 ? " row " : " rows ") + reasons_[i];
    };
    return reasons_.empty() ? "" : std::string(opening) + joined(tabulated(reasons_.size(), part), "; ") + ")";
  }

 private:
  std::vector<std::string> reasons_;
  std::vector<std::size_t> counts_;
};

}  // namespace bartbvm::detail
