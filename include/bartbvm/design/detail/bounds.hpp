// Turning rules into bounds on the posterior mean, and those into words.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/method/detail/partition.hpp>
#include <bartbvm/method/power.hpp>

#include <cmath>
#include <cstddef>
#include <functional>
#include <numeric>
#include <string>
#include <vector>

namespace bartbvm::detail {

// sd_at(size) is the posterior sd at a look.
BARTBVM_SET_UP inline EffectBounds bounds_at(const Rules& rules, const std::function<double(int)>& sd_at) {
  EffectBounds bounds;

  for (std::size_t k = 0; k < rules.looks(); ++k) {
    const double sd = sd_at(rules.sizes[k]);
    // With this law, W is the posterior mean itself.
    const Partition partition = rules.partition(k, [&](std::size_t m) { return ZLaw{-rules.margins[m] / sd, 1 / sd}; });
    LookBounds& look = bounds.looks.emplace_back(LookBounds{.size = rules.sizes[k], .posterior_sd = sd});
    for (std::size_t i = 0; i < partition.size(); ++i) {
      if (partition.decision(i) == Decision::success) look.success.push_back(partition.segment(i));
      if (partition.decision(i) == Decision::futility) look.futility.push_back(partition.segment(i));
    }
  }
  return bounds;
}

inline std::string describe(const std::vector<Interval>& sets) {
  std::vector<std::string> parts;
  for (const auto [lower, upper] : sets) {
    if (std::isinf(lower)) {
      parts.push_back(std::isinf(upper) ? "always" : "< " + significant(upper));
    } else {
      parts.push_back(std::isinf(upper) ? "> " + significant(lower) : significant(lower) + " to " + significant(upper));
    }
  }
  return parts.empty() ? "never" : joined(parts, " or ");
}

inline bool has_counts(const EffectBounds& bounds) { return !bounds.looks.empty() && !bounds.looks[0].counts.empty(); }

// "0 to 3 or 9"
BARTBVM_SET_UP inline std::string counts_text(const std::vector<Interval>& sets) {
  const auto parts = mapped(sets, [](const Interval& set) {
    return fixed(set.lower, 0) + (set.upper > set.lower ? " to " + fixed(set.upper, 0) : "");
  });
  return parts.empty() ? "never" : joined(parts, " or ");
}

// Headings, and then a row for each bound on counts. Empty if there are none.
BARTBVM_SET_UP inline std::vector<std::vector<std::string>> count_rows(const EffectBounds& bounds) {
  if (!has_counts(bounds)) return {};
  const bool two_arms = for_any(bounds.looks.back().counts, [](const CountBounds& at) { return at.control > 0; });
  std::vector<std::vector<std::string>> rows{{"size", "success if responders", "futility if responders"}};
  if (two_arms)
    rows[0] = {"size", "control responders", "treated", "success if treated responders",
               "futility if treated responders"};
  for (const LookBounds& look : bounds.looks) {
    for (const CountBounds& at : look.counts) {
      std::vector<std::string>& row = rows.emplace_back(1, text(look.size));
      if (two_arms) row.insert(row.end(), {text(at.control_responders) + " of " + text(at.control), text(at.treated)});
      row.insert(row.end(), {counts_text(at.success), counts_text(at.futility)});
    }
  }
  return rows;
}

// A decision, and the posterior mean that it was made at.
struct DecidedMean {
  double mean = 0;
  Decision decision = Decision::none;
};

// Adds each run of one stop as an interval, which ends halfway to the next mean. The means rise.
inline void add_runs(LookBounds& look, const std::vector<DecidedMean>& decided) {
  double lower = -infinity;
  for (std::size_t i = 0; i < decided.size(); ++i) {
    const bool last = i + 1 == decided.size();
    if (!last && decided[i + 1].decision == decided[i].decision) continue;
    const double upper = last ? infinity : std::midpoint(decided[i].mean, decided[i + 1].mean);
    if (decided[i].decision == Decision::success) look.success.push_back({lower, upper});
    if (decided[i].decision == Decision::futility) look.futility.push_back({lower, upper});
    lower = upper;
  }
}

}  // namespace bartbvm::detail
