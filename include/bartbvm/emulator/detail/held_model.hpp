// What an emulator keeps of a user's model. Templates make one, and hand it to code that is compiled once.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>

#include <optional>
#include <string_view>

namespace bartbvm::detail {

struct HeldModel {
  ParameterSpace space{};
  std::optional<AnyModel> simulator{};  // absent for a model that is analysed elsewhere
};

template <Model M>
HeldModel held_model(std::string_view function, const M& model) {
  if constexpr (Analysable<M>) {
    const AnyModel simulator(function, model);
    return {.space = simulator.space(), .simulator = simulator};
  } else {
    return {.space = parameter_space(function, model)};
  }
}

}  // namespace bartbvm::detail
