// The bodies of table.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/emulator/table.hpp>

#include <cstddef>
#include <ostream>
#include <string>
#include <vector>

namespace bartbvm {

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const TrainingTable& table) {
  using detail::significant;
  detail::TextTable text;
  std::vector<std::string> header{"point"};
  header.insert(header.end(), table.parameters.begin(), table.parameters.end());
  header.insert(header.end(), {"true effect", "size", "lambda", "se", "sampling lambda", "se", "failed fits"});
  text.add(header);
  for (std::size_t i = 0; i < table.rows.size(); ++i) {
    const TrainingRow& row = table.rows[i];
    for (std::size_t s = 0; s < row.summaries.size() && s < table.sizes.size(); ++s) {
      const TrainingSummary& at = row.summaries[s];
      std::vector<std::string> cells{detail::text(i + 1)};
      for (const double value : row.point) cells.push_back(significant(value));
      cells.insert(
          cells.end(),
          {significant(row.effect), detail::text(table.sizes[s]), significant(at.lambda.value, 5),
           significant(at.lambda.error, 2), at.sampling_lambda ? significant(at.sampling_lambda->value, 5) : "-",
           at.sampling_lambda ? significant(at.sampling_lambda->error, 2) : "-", detail::text(at.failures)});
      text.add(cells);
    }
  }
  out << text;
  return table.analysis.empty() ? out : out << "analysis: " << table.analysis << '\n';
}

}  // namespace bartbvm
