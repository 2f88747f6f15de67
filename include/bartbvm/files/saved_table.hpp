// Saving a training table, and loading it.
#pragma once

#include <bartbvm/emulator/table.hpp>

#include <filesystem>

namespace bartbvm {

// Writes the table as text that reads back exactly. An earlier file is replaced only by a complete new one. Refuses a
// table that is incomplete or not valid. Throws std::runtime_error if the file cannot be written.
void save(const TrainingTable& table, const std::filesystem::path& path);

// The table in a file that `save` wrote, of a table or of an emulator. Refuses a file that is truncated, was edited,
// or has a newer format. Throws std::runtime_error if the file cannot be read.
//   const Emulator emulator = fit_emulator(model, load_table("trial.table"));
TrainingTable load_table(const std::filesystem::path& path);

}  // namespace bartbvm
