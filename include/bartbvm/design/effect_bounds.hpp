// A design's thresholds on the scale of the effect.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/partition.hpp>
#include <bartbvm/design/detail/rules.hpp>

#include <cmath>
#include <cstddef>
#include <ostream>
#include <string>
#include <vector>

namespace bartbvm {

// The posterior means that stop the trial at one look. Equivalence gives futility two intervals; a skipped stop, none.
struct LookBounds {
  int size = 0;
  double posterior_sd = 0;
  std::vector<Interval> success{};
  std::vector<Interval> futility{};
};

struct EffectBounds {
  std::vector<LookBounds> looks{};
};

namespace detail {

inline EffectBounds bounds_at(const Rules& rules, const std::vector<double>& posterior_sds) {
  EffectBounds bounds;
  std::vector<ZLaw> laws(rules.margins.size());
  for (std::size_t k = 0; k < rules.looks(); ++k) {
    const double sd = posterior_sds[k];
    for (std::size_t m = 0; m < laws.size(); ++m) laws[m] = {-rules.margins[m] / sd, 1 / sd};  // W is the mean itself
    const Partition partition = rules.partition(k, laws);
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

}  // namespace detail

inline EffectBounds effect_bounds(const Design& design, double lambda) {
  const detail::Rules rules("effect_bounds", design);
  detail::check_positive("effect_bounds", "lambda", lambda);
  std::vector<double> sds(rules.looks());
  for (std::size_t k = 0; k < sds.size(); ++k) sds[k] = lambda / std::sqrt(design.sizes[k]);
  return detail::bounds_at(rules, sds);
}

inline std::ostream& operator<<(std::ostream& out, const EffectBounds& bounds) {
  detail::TextTable table;
  table.add({"size", "posterior sd", "success if posterior mean", "futility if posterior mean"});
  for (const LookBounds& look : bounds.looks) {
    table.add({detail::text(look.size), detail::significant(look.posterior_sd), detail::describe(look.success),
               detail::describe(look.futility)});
  }
  return out << table;
}

}  // namespace bartbvm
