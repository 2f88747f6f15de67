// The bodies of interim.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/interim.hpp>
#include <bartbvm/method/assurance.hpp>
#include <bartbvm/method/detail/partition.hpp>
#include <bartbvm/method/power.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

namespace bartbvm {

namespace detail {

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

  for (std::size_t k = 0; k < rules.looks(); ++k) {
    if (rules.sizes[k] <= now.size) continue;
    const double added = rules.sizes[k] - now.size;
    const double held = now.size + design.prior_size;
    const double weight = added / (held + added);  // of the new data
    const double mean = std::lerp(now.mean, effect.value_or(now.mean), weight);
    const double growth = std::sqrt(1 + added / held);
    const double spread = std::sqrt(effect ? weight : added / held);
    times.push_back(effect ? added : weight);
    partitions.push_back(rules.partition(k, [&](std::size_t m) {
      return ZLaw{std::clamp((mean - rules.margins[m]) / now.sd * growth, -1e300, 1e300), spread};
    }));
  }
  const Eigen::MatrixXd endings = method::endings_by_node(
      times.size(), 1, [&](Eigen::Index, std::size_t k) { return method::TimedPartition{times[k], partitions[k]}; });
  return std::min(1.0, method::assurance(column_of(endings, 0)));
}

}  // namespace detail

BARTBVM_INLINE double conditional_power(const Design& design, const Interim& now, double effect) {
  return detail::later_success("conditional_power", design, now, effect);
}

BARTBVM_INLINE double predictive_power(const Design& design, const Interim& now) {
  return detail::later_success("predictive_power", design, now, std::nullopt);
}

}  // namespace bartbvm
