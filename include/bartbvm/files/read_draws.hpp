// A design prior from CSV files of draws.
#pragma once

#include <bartbvm/files/read_options.hpp>
#include <bartbvm/prior/entry.hpp>

#include <filesystem>
#include <initializer_list>
#include <string>
#include <vector>

namespace bartbvm {

// The table_of_draws of the named columns, with one draw a row. Rows that the file shows not to be draws, such as
// Stan's warm-up, are left out, and the entry's description says so. Refuses a file whose rows may not be equally
// weighted draws, and names the option that would mend it; docs/files.md lists the cases, and the dialects of CSV. Also
// refuses a missing column, a cell that is not a finite number, and a file of over 1 GiB or 10 million rows. Throws
// std::runtime_error if the file cannot be read.
//   const DesignPrior prior{read_draws("earlier_study.csv", {"control_rate", "log_ratio"})};
PriorEntry read_draws(const std::filesystem::path& path, const std::vector<std::string>& names,
                      const ReadOptions& options = {});

// The draws of several files, such as one a chain, as one table. Each has its own header, their rows are checked
// together, and their weights are on one scale. Also refuses no files, a file that is given twice, and over 10 million
// rows in all.
//   read_draws({"chain_1.csv", "chain_2.csv"}, {"control_rate", "log_ratio"})
PriorEntry read_draws(const std::vector<std::filesystem::path>& paths, const std::vector<std::string>& names,
                      const ReadOptions& options = {});

// The same, for paths held as text.
PriorEntry read_draws(const std::vector<std::string>& paths, const std::vector<std::string>& names,
                      const ReadOptions& options = {});

// The same, for paths in braces, two of which would otherwise pass for the two ends of one.
PriorEntry read_draws(std::initializer_list<std::filesystem::path> paths, const std::vector<std::string>& names,
                      const ReadOptions& options = {});

}  // namespace bartbvm
