// CODA, the format of JAGS and BUGS: an index file, and a file a chain with one variable after another.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/files/detail/csv_number.hpp>
#include <bartbvm/files/detail/csv_records.hpp>
#include <bartbvm/files/detail/parse_number.hpp>

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace bartbvm::detail {

// Neither file has a header. A line of the index is a name with its first and last line, and a line of a chain is an
// iteration and a value.
inline void check_not_coda(std::string_view where, std::string_view contents) {
  CsvRecords row{.rest = contents.substr(0, 4096), .separator = ' '};
  const auto whole = [&](std::size_t place) { return parse_number<std::size_t>(row.cell(place).text); };
  if (!row.next()) return;
  const bool is_index = row.cells.size() == 3 && !number_in(row.cells[0].text) && whole(1) == 1U && whole(2);
  const auto iteration = [&] {
    return row.cells.size() == 2 && number_in(row.cells[1].text) ? whole(0) : std::nullopt;
  };
  const std::optional<std::size_t> first = iteration();
  const std::optional<std::size_t> last_line = whole(2);
  const bool has_second = row.next();
  if (is_index ? has_second && whole(1) != *last_line + 1 : !(first && has_second && iteration() > first)) return;
  refuse(where,
         std::string("this is a CODA ") + (is_index ? "index" : "chain") +
             " file, as JAGS and BUGS write, and draws need a column for each parameter. Convert each chain in R: "
             "write.csv(as.matrix(coda::read.coda(\"CODAchain1.txt\", \"CODAindex.txt\")), \"chain1.csv\")");
}

}  // namespace bartbvm::detail
