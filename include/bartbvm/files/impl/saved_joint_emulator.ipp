// The bodies of saved_joint_emulator.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/files/detail/saved_joint_state.hpp>
#include <bartbvm/files/detail/text_file.hpp>
#include <bartbvm/files/saved_joint_emulator.hpp>

#include <filesystem>
#include <memory>
#include <string>
#include <utility>

namespace bartbvm {

BARTBVM_INLINE JointEmulator detail::read_joint_emulator(const std::filesystem::path& path,
                                                         std::shared_ptr<const AnyJointModel> model,
                                                         const AnyRegressor* regressor) {
  const std::string where = in_file("load_emulator", path);
  return parse_joint_emulator(where, read_text(where, path), std::move(model), regressor);
}

BARTBVM_INLINE void save(const JointEmulator& emulator, const std::filesystem::path& path) {
  detail::SavedWriter out("joint_emulator");
  detail::write_joint_emulator(out, state_of(emulator));
  out.write("save", path);
}

}  // namespace bartbvm
