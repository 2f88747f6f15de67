// What each warning is judged on: one design under one prior.
#pragma once

#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/detail/diagnosis.hpp>
#include <bartbvm/emulator/detail/integration_points.hpp>
#include <bartbvm/emulator/detail/quadrature.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/emulator/table.hpp>

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

struct WarningCase {
  std::string_view function;
  const IntegrationPoints& prior;
  const Diagnosis& diagnosis;
  const TrainingTable& table;
  const Rules& rules;
  const Quadrature& quadrature;
  const Characteristics& result;
  std::vector<Warning> warnings{};

  // The engine that needs none of the emulator's assumptions.
  std::string better_engine() const {
    return state_of(prior.emulator).space.enumerable ? "the Exact engine" : "the Simulator engine";
  }

  // Of two warnings of one kind, the graver is kept.
  void warn(Warning::Kind kind, double error, const std::string& cause, const std::string& remedy) {
    error = std::min(error, 1.0);
    merge_warnings(
        warnings,
        {{kind, error, cause + ", so a probability may be off by about " + significant(error, 2) + ". " + remedy}});
  }
};

}  // namespace bartbvm::detail
