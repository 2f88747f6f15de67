// The chance that a running trial will end in success, from its posterior so far.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/partition.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/method/walk.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <string_view>
#include <vector>

namespace bartbvm {

// The effect's posterior at some size, which need not be a planned look.
struct Interim {
  int size = 0;
  double mean = 0;
  double sd = 0;
};

namespace detail {

// A walk depends only on the ratios of its times, so real times can be scaled to whole ones, to one part in 2^30.
// The scale is a power of two, so that times that were whole keep their ratios exactly.
inline std::vector<int> whole_times(const std::vector<double>& times) {
  const int shift = 29 - std::ilogb(times.back());
  const double scale = std::ldexp(1.0, shift == -1 ? 0 : shift);
  std::vector<int> whole;
  whole.reserve(times.size());
  for (const double time : times)
    whole.push_back(std::max(whole.empty() ? 1 : whole.back() + 1, static_cast<int>(std::lround(time * scale))));
  return whole;
}

// With information worth m units now and m' at a later look, the posterior mean there is a Gaussian walk. Given the
// effect, its time is m' - m; with the effect drawn from the posterior, it is a martingale with the time 1 - m / m'.
inline double later_success(std::string_view function, const Design& design, const Interim& now,
                            std::optional<double> effect) {
  const Rules rules(function, design);
  if (now.size < 1 || now.size >= design.sizes.back())
    reject(function, "size", now.size, "must be positive and below the last look's, " + text(design.sizes.back()));
  check_finite(function, "mean", now.mean);
  check_positive(function, "sd", now.sd);
  if (effect) check_finite(function, "effect", *effect);

  std::vector<double> times;
  std::vector<Partition> partitions;
  std::vector<ZLaw> laws(rules.margins.size());
  for (std::size_t k = 0; k < rules.looks(); ++k) {
    if (rules.sizes[k] <= now.size) continue;
    const double added = rules.sizes[k] - now.size;
    const double held = now.size + design.prior_size;
    const double weight = added / (held + added);  // of the new data
    const double mean = std::lerp(now.mean, effect.value_or(now.mean), weight);
    const double growth = std::sqrt(1 + added / held);
    for (std::size_t m = 0; m < laws.size(); ++m) {
      laws[m] = {std::clamp((mean - rules.margins[m]) / now.sd * growth, -1e300, 1e300),
                 std::sqrt(effect ? weight : added / held)};
    }
    times.push_back(effect ? added : weight * (held + 1));
    partitions.push_back(rules.partition(k, laws));
  }
  Walk walk;
  std::vector<double> success(times.size());
  std::vector<double> futility(times.size());
  run_walk(walk, whole_times(times), partitions, success, futility);
  return std::min(1.0, std::accumulate(success.begin(), success.end(), 0.0));
}

}  // namespace detail

// The probability of success at a later look if the true effect is `effect`. Later futility stops are obeyed.
inline double conditional_power(const Design& design, const Interim& now, double effect) {
  return detail::later_success("conditional_power", design, now, effect);
}

// The same, averaged over the interim posterior.
inline double predictive_power(const Design& design, const Interim& now) {
  return detail::later_success("predictive_power", design, now, std::nullopt);
}

}  // namespace bartbvm
