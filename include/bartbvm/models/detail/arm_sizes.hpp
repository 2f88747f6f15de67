// The law of the arms' sizes under an allocation.
#pragma once

#include <bartbvm/calendar/allocation.hpp>
#include <bartbvm/core/detail/binomial.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

namespace bartbvm::detail {

// The probability that the next patient is treated. `enrolled` is control first.
inline double treated_next(const models::Allocation& allocation, std::array<int, 2> enrolled) {
  const int block = allocation.treated + allocation.control;
  if (allocation.randomisation == models::Randomisation::simple) return static_cast<double>(allocation.treated) / block;
  const int size = enrolled[0] + enrolled[1];
  const int treated_in_block = enrolled[1] - size / block * allocation.treated;
  return std::clamp(static_cast<double>(allocation.treated - treated_in_block) / (block - size % block), 0.0, 1.0);
}

// The probabilities that first, first + 1, ... of a trial's patients are treated.
struct TreatedLaw {
  int first = 0;
  std::vector<double> chances{1};
};

// For a trial that has `enrolled` now, and grows to `size`.
inline TreatedLaw treated_at(const models::Allocation& allocation, std::array<int, 2> enrolled, int size) {
  int now = enrolled[0] + enrolled[1];
  if (allocation.randomisation == models::Randomisation::simple) {
    const BinomialBand added(size - now, treated_next(allocation, enrolled));
    return {enrolled[1] + static_cast<int>(added.first), added.chances};
  }
  const int block = allocation.treated + allocation.control;
  TreatedLaw law{size / block > now / block ? size / block * allocation.treated : enrolled[1]};
  for (now = std::max(now, size / block * block); now < size; ++now) {
    law.chances.push_back(0);
    for (std::size_t i = law.chances.size() - 1; i-- > 0;) {
      const int treated = law.first + static_cast<int>(i);
      const double moved = law.chances[i] * treated_next(allocation, {now - treated, treated});
      law.chances[i] -= moved;
      law.chances[i + 1] += moved;
    }
  }
  return law;
}

}  // namespace bartbvm::detail
