// The bodies of saved_emulator.hpp.
#pragma once

#include <bartbvm/bart/detail/soft_bart_surface.hpp>
#include <bartbvm/bart/detail/surface_values.hpp>
#include <bartbvm/bart/regressor.hpp>
#include <bartbvm/bart/surface.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/emulator/detail/held_model.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/files/detail/saved_state.hpp>
#include <bartbvm/files/detail/saved_table.hpp>
#include <bartbvm/files/detail/saved_text.hpp>
#include <bartbvm/files/detail/text_file.hpp>
#include <bartbvm/files/impl/saved_emulator.hpp>
#include <bartbvm/files/saved_emulator.hpp>

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace bartbvm {

namespace detail {

BARTBVM_INLINE Emulator read_emulator(const std::filesystem::path& path, const HeldModel& model,
                                      const AnyRegressor* regressor) {
  const std::string where = in_file("load_emulator", path);
  return parse_emulator(where, read_text(where, path), model, regressor);
}

}  // namespace detail

BARTBVM_SET_UP BARTBVM_INLINE void save(const Emulator& emulator, const std::filesystem::path& path) {
  detail::SavedWriter out("emulator");
  detail::write_emulator(out, state_of(emulator));
  out.write("save", path);
}

}  // namespace bartbvm
