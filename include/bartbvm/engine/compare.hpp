// Several designs under several design priors, side by side.
#pragma once

#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm {

// A design prior with the name that a comparison calls it by.
struct NamedPrior {
  std::string name{};
  DesignPrior prior;
  std::optional<double> effect{};  // sets the true effect, for a power or a type I error
};

// What to add to the table.
struct CompareOptions {
  std::optional<Costs> costs{};      // adds the expected cost
  std::optional<Accrual> accrual{};  // adds the expected duration and enrolment; refused for a Timed model
  Loss loss{};                       // adds the expected loss
  bool intervals = false;            // an emulator's; a Simulator's results always have them
  int threads = 0;                   // 0 uses every core
};

// What `compare` returns.
struct Comparison {
  std::vector<std::string> designs{};  // their names
  std::vector<std::string> priors{};
  std::vector<std::vector<Evaluation>> results{};  // by design, then by prior; each has its own warnings
  std::optional<Costs> costs{};
  std::optional<Accrual> accrual{};

  // One result, by its two names. Refuses a name that is not in the comparison.
  const Evaluation& at(std::string_view design, std::string_view prior) const;
};

// Evaluates every design under every prior. Refuses what `evaluate` does, an empty list, a name that is repeated, and
// invalid costs or accrual.
Comparison compare(const AnyEngine& engine, const std::vector<NamedDesign>& designs,
                   const std::vector<NamedPrior>& priors, const CompareOptions& options = {});

// Evaluates every design under one prepared prior, which the result calls "design prior". Refuses what `evaluate` does,
// no designs, a name that is repeated, and invalid costs or accrual.
Comparison compare(const PreparedPrior& prepared, const std::vector<NamedDesign>& designs,
                   const CompareOptions& options = {});

// Prints the warnings, then a block for each prior with a column a design.
std::ostream& operator<<(std::ostream& out, const Comparison& comparison);

}  // namespace bartbvm
