// One component of the law of a parameter.
#pragma once

#include <bartbvm/core/parameters.hpp>

#include <cmath>
#include <functional>

namespace bartbvm::detail {

// A continuous distribution, one on the whole numbers, or a constant (a support of width 0).
struct LawPart {
  double weight = 1;
  Interval support{};
  bool lattice = false;
  std::function<double(double)> lower_tail{};  // P(X <= x); both tails are asked only inside the support
  std::function<double(double)> upper_tail{};  // P(X > x), which 1 - P(X <= x) would round away

  bool discrete() const { return lattice || support.lower == support.upper; }
  bool precedes(double x) const { return x < support.lower || (x == support.lower && !discrete()); }

  double cdf(double x) const {
    if (precedes(x)) return 0;
    return x >= support.upper ? 1 : lower_tail(lattice ? std::floor(x) : x);
  }

  double survival(double x) const {
    if (precedes(x)) return 1;
    return x >= support.upper ? 0 : upper_tail(lattice ? std::floor(x) : x);
  }
};

}  // namespace bartbvm::detail
