// The warning that an emulator learnt only from the training fits that did not fail.
#pragma once

#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/detail/warning_case.hpp>

namespace bartbvm::detail {

inline void warn_of_failed_fits(WarningCase& in) {
  if (in.diagnosis.failed_share >= worst_case_limit) {
    in.warn(Warning::Kind::failed_fits, in.diagnosis.failed_share,
            fixed(100 * in.diagnosis.failed_share, 1) +
                "% of the training fits near this prior failed, and the emulator learned only from the rest",
            "Give the analysis a proper prior, or use " + in.better_engine() + ".");
  }
}

}  // namespace bartbvm::detail
