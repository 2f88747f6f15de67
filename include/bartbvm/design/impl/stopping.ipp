// The bodies of stopping.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/stopping.hpp>
#include <bartbvm/method/cost.hpp>
#include <bartbvm/method/detail/partition.hpp>
#include <bartbvm/method/detail/walk.hpp>
#include <bartbvm/method/looks.hpp>
#include <bartbvm/method/power.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ostream>
#include <vector>

namespace bartbvm {

namespace detail {

inline std::vector<Partition> partitions_at(const Rules& rules, const Scenario& scenario) {
  return tabulated(rules.looks(), [&](std::size_t k) {
    return rules.partition(k, [&](std::size_t m) {
      return ZLaw{method::mean_z(method::drift(scenario.effect, rules.margins[m], scenario.lambda), rules.sizes[k])};
    });
  });
}

// Out to the farthest bound whose tail a double can hold.
inline Interval reach_of(const std::vector<Partition>& partitions) {
  Interval reach{-Walk::usual_reach, Walk::usual_reach};
  for (const Partition& partition : partitions) {
    for (std::size_t i = 1; i < partition.size(); ++i) {
      const double cut = partition.segment(i).lower;
      if (std::abs(cut) < 38) reach = {std::min(reach.lower, cut), std::max(reach.upper, cut)};
    }
  }
  return reach;
}

}  // namespace detail

BARTBVM_INLINE Stopping stopping(const Design& design, const Scenario& scenario) {
  const detail::Rules rules("stopping", design);
  detail::check_finite("stopping", "effect", scenario.effect);
  detail::check_positive("stopping", "lambda", scenario.lambda);
  const std::vector<detail::Partition> partitions = detail::partitions_at(rules, scenario);
  detail::Walk walk;
  walk.restart(detail::reach_of(partitions));

  Stopping result{.sizes = design.sizes};
  result.success.resize(rules.looks());
  result.futility.resize(rules.looks());
  result.inconclusive =
      detail::method::stopping_probabilities(walk, rules.sizes, partitions, result.success, result.futility);
  result.power = std::min(1.0, detail::sum_of(result.success));
  result.expected_size =
      detail::method::expected_at_end(result.success, result.futility, [&](std::size_t k) { return design.sizes[k]; });
  return result;
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const Stopping& result) {
  using detail::fixed;
  detail::TextTable table;
  table.add({"look", "size", "success", "futility"});
  for (std::size_t k = 0; k < result.sizes.size(); ++k) {
    table.add(
        {detail::text(k + 1), detail::text(result.sizes[k]), fixed(result.success[k]), fixed(result.futility[k])});
  }
  return out << table << "power " << fixed(result.power) << ", inconclusive " << fixed(result.inconclusive)
             << ", expected size " << fixed(result.expected_size, 1) << '\n';
}

}  // namespace bartbvm
