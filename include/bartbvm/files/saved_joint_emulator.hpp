// Saving an emulator of several effects, and loading it for the same model.
#pragma once

#include <bartbvm/analysis/detail/any_joint_model.hpp>
#include <bartbvm/bart/regressor.hpp>
#include <bartbvm/concepts/joint_model.hpp>
#include <bartbvm/emulator/joint_emulator.hpp>

#include <filesystem>
#include <memory>

namespace bartbvm {

namespace detail {
// With a `regressor`, the saved tables are fitted again.
JointEmulator read_joint_emulator(const std::filesystem::path& path, std::shared_ptr<const AnyJointModel> model,
                                  const AnyRegressor* regressor);
}  // namespace detail

// Writes it as `save` does an Emulator, in one file.
void save(const JointEmulator& emulator, const std::filesystem::path& path);

// The emulator that was saved. Refuses and throws as for one effect, and refuses a model whose effects, arms or
// calendar differ from those that were trained.
template <JointAnalysable M>
JointEmulator load_emulator(const std::filesystem::path& path, const M& model) {
  return detail::read_joint_emulator(path, detail::any_joint_model("load_emulator", model), nullptr);
}

// Fits `regressor` to the saved training tables, whichever regressor was used before.
template <JointAnalysable M>
JointEmulator load_emulator(const std::filesystem::path& path, const M& model, const AnyRegressor& regressor) {
  return detail::read_joint_emulator(path, detail::any_joint_model("load_emulator", model), &regressor);
}

}  // namespace bartbvm
