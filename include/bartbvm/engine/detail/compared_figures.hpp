// What a Comparison shows, in print and as CSV.
#pragma once

#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/engine/compare.hpp>

#include <string_view>
#include <vector>

namespace bartbvm::detail {

// What a comparison under one prepared prior calls it.
inline constexpr std::string_view only_prior = "design prior";

inline std::vector<NamedFigure> compared_figures(const Comparison& comparison) {
  using C = Characteristics;
  std::vector<NamedFigure> figures = overall_figures();
  figures.push_back({"largest size", [](const C& c) { return static_cast<double>(c.sizes.back()); }, 0});
  if (const auto costs = comparison.costs)
    figures.push_back({"expected cost", [given = *costs](const C& c) { return c.expected_cost(given); }, 2});
  if (const auto accrual = comparison.accrual) {
    figures.push_back({"expected duration", [given = *accrual](const C& c) { return c.expected_duration(given); }, 2});
    figures.push_back(
        {"expected enrolment", [given = *accrual](const C& c) { return c.expected_enrolment(given); }, 1});
  }
  return figures;
}

}  // namespace bartbvm::detail
