// What each step up in assurance costs.
#pragma once

#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/solvers/design_goal.hpp>
#include <bartbvm/solvers/optimal_design.hpp>

#include <ostream>
#include <vector>

namespace bartbvm {

// What `frontier` returns.
struct Frontier {
  std::vector<OptimalDesign> points{};  // one for each assurance
};

// The optimal design for each assurance. By default there are eight, between those of the smallest and the largest
// one-look design. Refuses a goal that gives an assurance of its own, an assurance outside (0, 1), the default
// assurances with no type_one_error, and what optimal_design does.
Frontier frontier(const AnyEngine& engine, const DesignPrior& prior, const DesignGoal& goal,
                  const std::vector<double>& assurances = {});

// The frontier under a prepared prior. Refuses a goal with a region, which needs the design prior itself, and otherwise
// what the call with an engine does.
Frontier frontier(const PreparedPrior& prepared, const DesignGoal& goal, const std::vector<double>& assurances = {});

// Prints the warnings, and a row for each assurance.
std::ostream& operator<<(std::ostream& out, const Frontier& frontier);

}  // namespace bartbvm
