// The bodies of type_one_error.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/solvers/detail/nulls.hpp>
#include <bartbvm/solvers/type_one_error.hpp>

#include <ostream>

namespace bartbvm {

BARTBVM_INLINE TypeOneError type_one_error(const AnyEngine& engine, const Design& design, const DesignPrior& prior,
                                           const TypeOneErrorOptions& options) {
  detail::check_design("type_one_error", design);
  detail::Nulls nulls("type_one_error", state_of(engine), prior, design, options);
  nulls.add_worst(detail::Rules("type_one_error", design, detail::Prediction::taken));
  return nulls.error_of(design, true);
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
