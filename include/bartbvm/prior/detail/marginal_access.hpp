// The law behind a Marginal, and a Marginal from a law.
#pragma once

#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/prior/detail/law.hpp>
#include <bartbvm/prior/detail/law_part.hpp>
#include <bartbvm/prior/detail/quantile_table.hpp>  // IWYU pragma: keep
#include <bartbvm/prior/marginal.hpp>

#include <string>
#include <utility>
#include <vector>

namespace bartbvm::detail {

struct MarginalAccess {
  static const Law& law(const Marginal& marginal) { return marginal.table_->law(); }

  // Drops the parts without weight and scales the others to sum to 1. At least one must have weight.
  static Marginal from(std::vector<LawPart> parts, std::string text) {
    std::erase_if(parts, [](const LawPart& part) { return !(part.weight > 0); });
    double total = 0;
    for (const auto& part : parts) total += part.weight;
    for (auto& part : parts) part.weight /= total;
    return {Law{std::move(parts)}, std::move(text)};
  }
};

inline std::string interval_text(const Interval& interval) {
  return '[' + number_list({interval.lower, interval.upper}) + ']';
}

}  // namespace bartbvm::detail
