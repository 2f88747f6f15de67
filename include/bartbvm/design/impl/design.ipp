// The bodies of design.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/criteria.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/detail/words.hpp>
#include <bartbvm/design/threshold.hpp>
#include <bartbvm/method/decision.hpp>

#include <cstddef>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm {

BARTBVM_INLINE Design posterior_thresholds(Design design) {
  constexpr std::string_view function = "posterior_thresholds";
  detail::check_design(function, design);
  for (Thresholds* thresholds : {&design.success, &design.futility}) {
    for (std::size_t k = 0; k < thresholds->size(); ++k) {
      Threshold& threshold = (*thresholds)[k];
      if (threshold.is_predictive()) threshold = z(detail::posterior_z(function, design, threshold, k));
    }
  }
  return design;
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const Design& design) {
  std::vector<std::vector<std::string>> rows(design.sizes.size() + 2);
  rows[0] = {"", ""};
  rows[1] = {"look", "size"};
  for (std::size_t k = 0; k < design.sizes.size(); ++k)
    rows[k + 2] = {detail::text(k + 1), detail::text(design.sizes[k])};
  for (const Decision decision : {Decision::success, Decision::futility}) {
    const bool success = decision == Decision::success;
    const char* lead = success ? "success if" : design.binding ? "futility if" : "non-binding futility if";
    for (const Criterion& criterion : detail::all_criteria(design, decision)) {
      rows[0].emplace_back(lead);
      rows[1].push_back("P(" + detail::describe(*criterion.direction, criterion.margin, criterion.upper_margin) +
                        (success ? ") >" : ") <"));
      for (std::size_t k = 0; k < design.sizes.size(); ++k) {
        rows[k + 2].push_back(k < criterion.thresholds.size() ? detail::describe(criterion.thresholds[k]) : "missing");
      }
      lead = "and";
    }
  }
  detail::TextTable table;
  for (const auto& row : rows) table.add(row);
  return out << table;
}

}  // namespace bartbvm
