// The bodies of type_one_error.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/solvers/detail/nulls.hpp>
#include <bartbvm/solvers/type_one_error.hpp>

#include <ostream>

namespace bartbvm {

BARTBVM_INLINE TypeOneError type_one_error(const Emulator& emulator, const Design& design, const DesignPrior& prior,
                                           const TypeOneErrorOptions& options) {
  detail::check_design("type_one_error", design);
  return detail::Nulls("type_one_error", emulator, prior, design, options).error_of(design);
}

BARTBVM_INLINE TypeOneError type_one_error(const PreparedPrior& prepared, const Design& design) {
  detail::check_design("type_one_error", design);
  return detail::Nulls("type_one_error", prepared, design, 0).error_of(design);
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const TypeOneError& error) {
  for (const Warning& warning : error.warnings) out << warning << '\n';
  return out << detail::describe(error) << '\n';
}

}  // namespace bartbvm
