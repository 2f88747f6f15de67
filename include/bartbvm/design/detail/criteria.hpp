// A design's rules as lists of criteria.
#pragma once

#include <bartbvm/design/design.hpp>
#include <bartbvm/design/threshold.hpp>
#include <bartbvm/method/decision.hpp>

#include <vector>

namespace bartbvm::detail {

inline bool has_futility(const Design& design) { return !design.futility.empty() || !design.futility_criteria.empty(); }

inline bool has_further_criteria(const Design& design) {
  return !design.success_criteria.empty() || !design.futility_criteria.empty();
}

// A design's own thresholds and hypothesis come first, then its further criteria. Each has its direction set.
inline std::vector<Criterion> all_criteria(const Design& design, Decision decision) {
  const bool success = decision == Decision::success;
  std::vector<Criterion> criteria = success ? design.success_criteria : design.futility_criteria;
  for (Criterion& criterion : criteria) criterion.direction = criterion.direction.value_or(design.direction);
  const Thresholds& own = success ? design.success : design.futility;
  if (!own.empty()) criteria.insert(criteria.begin(), {own, design.margin, design.direction, design.upper_margin});
  return criteria;
}

}  // namespace bartbvm::detail
