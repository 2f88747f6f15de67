// The warning that a few wild posterior sds may lie behind the others.
#pragma once

#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/detail/warning_case.hpp>
#include <bartbvm/emulator/detail/wild_sds.hpp>
#include <bartbvm/emulator/table.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <string>

namespace bartbvm::detail {

// A wild sd moves λ at its point, and the shift with it. The other warnings measure the harm, but see in it an analysis
// prior or a poor regression. So this one is made last, and printed first.
inline void warn_of_wild_fits(WarningCase& in) {
  using Kind = Warning::Kind;
  double error = 0;
  for (const Warning& warning : in.warnings) {
    if (warning.kind == Kind::suspect_model) return;
    constexpr std::array about_the_fit{Kind::plain_formula, Kind::not_normal, Kind::other_margin, Kind::few_points};
    if (is_in(about_the_fit, warning.kind)) error = std::max(error, warning.error);
  }
  for (std::size_t i = 0; error > 0 && i < in.table.rows.size(); ++i) {
    for (std::size_t s = 0; s < in.table.sizes.size(); ++s) {
      const TrainingSummary& at = in.table.rows[i].summaries[s];
      if (!has_wild_sds(at)) continue;
      in.warn(Kind::suspect_model, error,
              "at training point " + text(i + 1) + ", " + wild_sds_text(at, in.table.sizes[s]),
              std::string(wild_sds_remedy) + ". The other warnings may follow from this.");
      std::rotate(in.warnings.begin(), in.warnings.end() - 1, in.warnings.end());
      return;
    }
  }
}

}  // namespace bartbvm::detail
