// The bodies of effect_bounds.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/bounds.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/method/lambda.hpp>

#include <ostream>
#include <string>
#include <vector>

namespace bartbvm {

BARTBVM_INLINE EffectBounds effect_bounds(const Design& design, double lambda) {
  const detail::Rules rules("effect_bounds", design);
  detail::check_positive("effect_bounds", "lambda", lambda);
  return detail::bounds_at(rules, [&](int size) { return detail::method::posterior_sd(lambda, size); });
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const EffectBounds& bounds) {
  for (const Warning& warning : bounds.warnings) out << warning << '\n';
  detail::TextTable table;
  table.add({"size", "posterior sd", "success if posterior mean", "futility if posterior mean"});
  for (const LookBounds& look : bounds.looks) {
    table.add({detail::text(look.size), detail::significant(look.posterior_sd), detail::describe(look.success),
               detail::describe(look.futility)});
  }
  out << table;
  detail::TextTable counts;
  for (const std::vector<std::string>& row : detail::count_rows(bounds)) counts.add(row);
  return out << (detail::has_counts(bounds) ? "\n" : "") << counts;
}

}  // namespace bartbvm
