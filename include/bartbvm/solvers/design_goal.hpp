// What a user asks of a whole design.
#pragma once

#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/prior/box.hpp>

#include <optional>
#include <vector>

namespace bartbvm {

// What optimal_design and frontier search for:
//
//     DesignGoal{.assurance = 0.8, .smallest = 200, .largest = 800}
//
// They refuse a goal with no assurance, power, costs or loss; one with no type_one_error, unless it has costs or a
// loss; a power without its effect; an effect for which the hypothesis is false; and limits with no room for
// least_looks.
struct DesignGoal {
  // The constraints. The type I error is at the margin: the worst over `region`, and averaged over other parameters.
  std::optional<double> type_one_error = 0.025;
  std::optional<double> assurance{};  // at least this, under the design prior
  std::optional<double> power{};      // at least this
  std::optional<double> effect{};     // at which `power` is reckoned
  Box region{};

  // What is made least, under the design prior: these two added, or the expected size if neither is given.
  std::optional<Costs> costs{};
  Loss loss{};

  // The looks.
  int smallest = 0;  // the earliest size for a look; must be given
  int largest = 0;   // the latest; must be given
  int least_looks = 1;
  int most_looks = 3;  // at most 10
  int block = 2;       // every look falls on a multiple of this
  int least_gap = 0;   // between looks

  // The rules, as in Design.
  bool early_success = true;  // whether an interim look may stop for success
  bool futility = true;       // whether one may stop for futility
  bool binding = true;
  double margin = 0;
  Direction direction = Direction::above;
  double upper_margin = 0;
  std::vector<Criterion> success_criteria{};  // each with one threshold, which holds at every look

  int threads = 0;  // 0 uses every core

  // The last look is made as small as it can be, and the expected size or cost is made least among those designs.
  bool minimax = false;
  // Fixes the looks, so that only thresholds are searched. `smallest` and `largest` may then be left out.
  std::vector<int> looks{};
  // A look at `smallest` and then after every block, or every `least_gap`. Only the last is searched.
  // This and `looks` replace least_looks and most_looks. Over 10 looks need Exact.
  bool continuous = false;
};

}  // namespace bartbvm
