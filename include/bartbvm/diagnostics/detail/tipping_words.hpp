// A tipping point in words.
#pragma once

#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/diagnostics/tipping_point.hpp>

#include <string>

namespace bartbvm::detail {

inline std::string describe(const TippingPoint& result) {
  const std::string range = result.values.empty() ? ""
                                                  : " from " + significant(result.values.front()) + " to " +
                                                        significant(result.values.back());
  if (result.tips.empty())
    return std::string("The observed result is ") + (result.succeeds_at_first ? "a" : "no") +
           " success for every value of " + result.name + range + '.';
  if (result.tips.size() == 1) {
    return "The observed result is a success once " + result.name + " is " +
           (result.succeeds_at_first ? "below " : "above ") + significant(result.tips[0], 3) + '.';
  }
  return "As " + result.name + " rises" + range + ", the observed result is at first " +
         (result.succeeds_at_first ? "a" : "no") + " success, and changes at " +
         joined(mapped(result.tips, [](double tip) { return significant(tip, 3); })) + '.';
}

}  // namespace bartbvm::detail
