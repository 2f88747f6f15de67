// The body of joint_design.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/detail/joint_rules.hpp>
#include <bartbvm/design/detail/joint_words.hpp>
#include <bartbvm/design/joint_design.hpp>

#include <ostream>
#include <string>
#include <utility>
#include <vector>

namespace bartbvm {

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const JointDesign& design) {
  detail::TextTable table;
  for (std::vector<std::string>& row : detail::rule_rows(design)) table.add(std::move(row));
  return out << detail::describe(design.claim) << '\n' << table;
}

}  // namespace bartbvm
