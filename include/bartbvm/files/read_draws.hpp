// A design prior from a CSV file of draws.
#pragma once

#include <bartbvm/prior/entry.hpp>

#include <filesystem>
#include <string>
#include <vector>

namespace bartbvm {

// The table_of_draws of the named columns, with one draw a row. Other columns are ignored, and docs/files.md lists the
// dialects of CSV that are read. Refuses a missing column, a cell that is not a finite number, CmdStan's warm-up, and a
// file of over 1 GiB or 10 million rows. Throws std::runtime_error if the file cannot be read.
//   const DesignPrior prior{read_draws("earlier_study.csv", {"control_rate", "log_ratio"})};
PriorEntry read_draws(const std::filesystem::path& path, const std::vector<std::string>& names);

}  // namespace bartbvm
