// Reads the tests' own plain CSV files, without the library's reader.
#pragma once

#include <fstream>
#include <map>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace support {

struct ReferenceRow {
  std::map<std::string, std::string> cells;

  const std::string& name() const { return cells.at("case"); }
  double operator[](const std::string& column) const { return std::stod(cells.at(column)); }
};

inline std::vector<ReferenceRow> reference_table(const std::string& path) {
  std::ifstream file(std::string(BARTBVM_TEST_DIR) + "/" + path);
  if (!file) throw std::runtime_error("cannot open " + path);
  std::string header;
  std::getline(file, header);
  std::vector<ReferenceRow> rows;
  for (std::string line; std::getline(file, line);) {
    std::istringstream names(header);
    std::istringstream values(line);
    ReferenceRow& row = rows.emplace_back();
    for (std::string name; std::getline(names, name, ',');) std::getline(values, row.cells[name], ',');
  }
  return rows;
}

}  // namespace support
