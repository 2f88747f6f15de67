// A design's stopping probabilities at a known effect and λ, by the paper's formula.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/partition.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/method/walk.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ostream>
#include <vector>

namespace bartbvm {

// At size n, the posterior mean is normal about `effect`, and both its sd and the posterior's are lambda / √n.
struct Scenario {
  double effect = 0;
  double lambda = 0;
};

struct Stopping {
  std::vector<int> sizes{};
  std::vector<double> success{};  // at each look, not cumulative
  std::vector<double> futility{};
  double inconclusive = 0;  // the last look decides neither
  double power = 0;
  double expected_size = 0;
};

namespace detail {

inline std::vector<Partition> partitions_at(const Rules& rules, const Scenario& scenario) {
  std::vector<Partition> partitions;
  partitions.reserve(rules.looks());
  std::vector<ZLaw> laws(rules.margins.size());
  for (std::size_t k = 0; k < rules.looks(); ++k) {
    for (std::size_t m = 0; m < laws.size(); ++m) {
      laws[m].mean =
          std::clamp((scenario.effect - rules.margins[m]) / scenario.lambda * std::sqrt(rules.sizes[k]), -1e300, 1e300);
    }
    partitions.push_back(rules.partition(k, laws));
  }
  return partitions;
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

// Futility is obeyed, binding or not.
inline Stopping stopping(const Design& design, const Scenario& scenario) {
  const detail::Rules rules("stopping", design);
  detail::check_finite("stopping", "effect", scenario.effect);
  detail::check_positive("stopping", "lambda", scenario.lambda);
  const std::vector<detail::Partition> partitions = detail::partitions_at(rules, scenario);
  detail::Walk walk;
  walk.restart(detail::reach_of(partitions));

  Stopping result{.sizes = design.sizes};
  result.success.resize(rules.looks());
  result.futility.resize(rules.looks());
  result.inconclusive = detail::run_walk(walk, rules.sizes, partitions, result.success, result.futility);
  result.expected_size = design.sizes.back();
  for (std::size_t k = 0; k < rules.looks(); ++k) {
    result.power = std::min(1.0, result.power + result.success[k]);
    result.expected_size -= (result.success[k] + result.futility[k]) * (design.sizes.back() - design.sizes[k]);
  }
  return result;
}

inline std::ostream& operator<<(std::ostream& out, const Stopping& result) {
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
