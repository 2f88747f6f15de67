// Where a familywise error is at its worst, in words.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/solvers/familywise.hpp>

#include <string>
#include <vector>

namespace bartbvm::detail {

BARTBVM_SET_UP inline std::string describe(const std::vector<EffectAtWorst>& worst) {
  return joined(mapped(worst, [](const EffectAtWorst& own) {
    if (!own.effect) return own.name + (own.null ? " certain to fail" : " certain to succeed");
    return own.name + " = " + significant(*own.effect) + (own.null ? " (null)" : "");
  }));
}

}  // namespace bartbvm::detail
