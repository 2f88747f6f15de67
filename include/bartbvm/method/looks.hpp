// The joint law of the looks, and the probability of stopping at each: equations (13) and (14) of Golchi and Hagar.
//
// At looks of sizes n₁ < n₂ < ..., the z values γ₁, γ₂, ... are jointly normal. Each has the law of power.hpp, and
//
//     Cor(γⱼ, γₖ) = √(nⱼ / nₖ)    for j < k.
//
// Equation (14) integrates that law over the trials that go on at every look before t, and stop at t. The correlations
// make √n W a Gaussian walk in the time n, so the integral is a recursion in one dimension: see detail/walk.hpp.
#pragma once

#include <bartbvm/method/decision.hpp>
#include <bartbvm/method/detail/partition.hpp>
#include <bartbvm/method/detail/walk.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>

namespace bartbvm::detail::method {

// Equation (13). It holds when the trial's patients are independent.
inline double correlation(double earlier_size, double later_size) { return std::sqrt(earlier_size / later_size); }

// Equation (14), with stops for futility too. `partitions` says what each look decides, and `times` holds the looks'
// increasing sizes, which need not be whole. Fills in the probability of each stop, and returns that of ending with
// neither. `walk` must have been restarted.
template <class Times>
double stopping_probabilities(Walk& walk, const Times& times, std::span<const Partition> partitions,
                              std::span<double> success, std::span<double> futility) {
  std::ranges::fill(success, 0.0);
  std::ranges::fill(futility, 0.0);
  const auto next_that_stops = [&](std::size_t look) {
    while (look < times.size() && partitions[look].never_stops()) ++look;
    return look;
  };
  double running = 1;
  for (std::size_t look = next_that_stops(0); look < times.size();) {
    const Partition& partition = partitions[look];
    bool goes_on = false;
    for (std::size_t i = 0; i < partition.size(); ++i) {
      if (partition.decision(i) == Decision::none) {
        goes_on = true;
        continue;
      }
      const double mass = std::min(running, walk.mass(times[look], partition.segment(i)));
      (partition.decision(i) == Decision::success ? success : futility)[look] += mass;
      running -= mass;
    }
    if (!goes_on) return 0;
    const std::size_t next = next_that_stops(look + 1);
    if (next == times.size()) break;
    walk.advance(times[look], partition, times[next]);
    if (walk.empty()) return 0;
    look = next;
  }
  return running;
}

}  // namespace bartbvm::detail::method
