// The bodies of prepare.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/emulator/detail/integration_points.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/engine/detail/prepared_state.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <memory>
#include <utility>

namespace bartbvm {

BARTBVM_INLINE PreparedPrior::PreparedPrior(detail::IntegrationPoints points)
    : state_(std::make_shared<const detail::PreparedState>(std::move(points))) {}

BARTBVM_INLINE const Emulator& PreparedPrior::emulator() const { return state_->prior.emulator; }

BARTBVM_INLINE PreparedPrior prepare(const Emulator& emulator, const DesignPrior& prior,
                                     const PrepareOptions& options) {
  return detail::prepare_prior("prepare", emulator, prior, options);
}

}  // namespace bartbvm
