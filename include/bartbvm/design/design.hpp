// A trial design as a plain value.
#pragma once

#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/threshold.hpp>

#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

namespace bartbvm {

// The hypothesis that a trial sets out to show.
enum class Direction {
  above,  // effect > margin
  below,  // effect < margin
  inside  // margin < effect < upper_margin
};

// A further hypothesis, with thresholds on its posterior probability.
struct Criterion {
  Thresholds thresholds{};
  double margin = 0;
  std::optional<Direction> direction{};  // left out, the design's
  double upper_margin = 0;

  friend bool operator==(const Criterion&, const Criterion&) = default;
};

struct Design {
  std::vector<int> sizes{};  // cumulative, one a look
  Thresholds success{};      // stop when P(hypothesis | data) is above this; 1 skips the stop
  Thresholds futility{};     // stop when it is below this; 0 skips the stop; may be left out
  double margin = 0;
  Direction direction = Direction::above;
  double upper_margin = 0;
  // A stop needs all of its criteria at once, `success` or `futility` (if given) among them. Success comes first.
  std::vector<Criterion> success_criteria{};
  std::vector<Criterion> futility_criteria{};
  // When false, a type I error is reckoned as if no trial stopped for futility.
  bool binding = true;
  // What the analysis prior is worth, in units of size. Only predictive thresholds use it.
  double prior_size = 0;

  friend bool operator==(const Design&, const Design&) = default;
};

enum class Decision { success, futility, none };

namespace detail {

inline std::string describe(Direction direction, double margin, double upper_margin) {
  if (direction == Direction::inside) return significant(margin, 6) + " < effect < " + significant(upper_margin, 6);
  return (direction == Direction::above ? "effect > " : "effect < ") + significant(margin, 6);
}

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

}  // namespace detail

inline std::ostream& operator<<(std::ostream& out, const Design& design) {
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
