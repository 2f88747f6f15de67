// The binomial distribution, over the counts that matter.
#pragma once

#include <bartbvm/core/detail/columns.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace bartbvm::detail {

// The probabilities of first, first + 1, ... successes. Those left out are under 1e-30 of the greatest.
struct BinomialBand {
  std::size_t first = 0;
  std::vector<double> chances{};

  // Ratios of neighbours, outwards from the mode, need no factorials and lose no digits.
  BinomialBand(int trials, double rate) {
    constexpr double negligible = 1e-30;
    const int mode = std::min(trials, static_cast<int>((trials + 1.0) * rate));
    chances.reserve(static_cast<std::size_t>(std::min(trials + 1.0, 32 + 12 * std::sqrt(trials))));
    double chance = 1;
    for (int x = mode; x > 0 && chance > negligible; --x)
      chances.push_back(chance *= x * (1 - rate) / ((trials - x + 1) * rate));
    first = static_cast<std::size_t>(mode) - chances.size();
    std::reverse(chances.begin(), chances.end());
    chances.push_back(chance = 1);
    for (int x = mode; x < trials && chance > negligible; ++x)
      chances.push_back(chance *= (trials - x) * rate / ((x + 1) * (1 - rate)));
    scale_by(chances, 1 / sum_of(chances));
  }

  std::size_t end() const { return first + chances.size(); }
};

}  // namespace bartbvm::detail
