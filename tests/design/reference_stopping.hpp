// The cases of data/stopping.csv, and our largest error on each.
#pragma once

#include <bartbvm/bartbvm.hpp>

#include "support/extremes.hpp"
#include "support/reference_table.hpp"

#include <cmath>
#include <cstddef>
#include <map>
#include <string>
#include <vector>

namespace support {

// The manual gives the error as about 1e-11, and the references are good to 1e-12.
inline constexpr double stopping_tolerance = 1e-11 + 1e-12;

struct StoppingCase {
  bartbvm::Design design;
  bartbvm::Scenario scenario;
  std::vector<double> success, futility;

  double largest_error() const {
    const bartbvm::Stopping ours = bartbvm::stopping(design, scenario);
    std::vector<double> errors;
    for (std::size_t k = 0; k < success.size(); ++k) {
      errors.push_back(std::abs(ours.success[k] - success[k]));
      errors.push_back(std::abs(ours.futility[k] - futility[k]));
    }
    return largest(errors);
  }
};

inline std::map<std::string, StoppingCase> stopping_cases() {
  std::map<std::string, StoppingCase> cases;
  for (const ReferenceRow& row : reference_table("design/data/stopping.csv")) {
    StoppingCase& entry = cases[row.name()];
    entry.scenario = {.effect = row["effect"], .lambda = row["lambda"]};
    entry.design.sizes.push_back(static_cast<int>(row["size"]));
    entry.design.success.emplace_back(row["success_threshold"]);
    entry.design.futility.emplace_back(row["futility_threshold"]);
    entry.success.push_back(row["success"]);
    entry.futility.push_back(row["futility"]);
  }
  return cases;
}

}  // namespace support
