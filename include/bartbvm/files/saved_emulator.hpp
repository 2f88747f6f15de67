// Saving an emulator, and loading it for the same model.
#pragma once

#include <bartbvm/bart/regressor.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/emulator/emulator.hpp>

#include <filesystem>

namespace bartbvm {

// Writes the emulator as text that reads back exactly. With a regressor other than SoftBart, only the training table
// and the estimator are saved. An earlier file is replaced only by a complete new one. Throws std::runtime_error if the
// file cannot be written.
void save(const Emulator& emulator, const std::filesystem::path& path);

// The emulator that was saved, with no new fit. Refuses a model whose parameters or true_effect differ from those that
// were trained; a file that is truncated, was edited, or has a newer format; and an emulator that was fitted by a
// regressor of your own. Throws std::runtime_error if the file cannot be read.
//   const Emulator emulator = load_emulator("trial.emulator", model);
template <Model M>
Emulator load_emulator(const std::filesystem::path& path, const M& model);

// Fits `regressor` to the saved emulator's training table, whichever regressor was used before. It refuses the same
// models and damaged files as the form without a regressor.
template <Model M>
Emulator load_emulator(const std::filesystem::path& path, const M& model, const AnyRegressor& regressor);

}  // namespace bartbvm

#include <bartbvm/files/impl/saved_emulator.hpp>
