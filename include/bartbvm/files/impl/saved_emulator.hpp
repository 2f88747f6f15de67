// The templates of saved_emulator.hpp.
#pragma once

#include <bartbvm/bart/regressor.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/emulator/detail/held_model.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/files/saved_emulator.hpp>

#include <filesystem>

namespace bartbvm {

namespace detail {

// With a `regressor`, the saved table is fitted again.
Emulator read_emulator(const std::filesystem::path& path, const HeldModel& model, const AnyRegressor* regressor);

}  // namespace detail

template <Model M>
Emulator load_emulator(const std::filesystem::path& path, const M& model) {
  return detail::read_emulator(path, detail::held_model("load_emulator", model), nullptr);
}

template <Model M>
Emulator load_emulator(const std::filesystem::path& path, const M& model, const AnyRegressor& regressor) {
  return detail::read_emulator(path, detail::held_model("load_emulator", model), &regressor);
}

}  // namespace bartbvm
