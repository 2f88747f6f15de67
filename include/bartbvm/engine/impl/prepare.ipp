// The bodies of prepare.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/detail/words.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <string>

namespace bartbvm {

BARTBVM_INLINE const Emulator& PreparedPrior::emulator() const {
  const Emulator* const emulator = state_->engine().emulator();
  if (emulator == nullptr)
    detail::refuse("PreparedPrior::emulator",
                   std::string("this prior was prepared for ") + detail::describe(state_->engine().kind));
  return *emulator;
}

BARTBVM_INLINE PreparedPrior prepare(const AnyEngine& engine, const DesignPrior& prior, const PrepareOptions& options) {
  return detail::prepare_prior("prepare", state_of(engine), prior, {options});
}

}  // namespace bartbvm
