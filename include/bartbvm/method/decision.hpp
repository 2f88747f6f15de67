// How a trial can end, and what each ending costs: the d and the c₀, c₁ and c₂ of the paper's equation (16).
#pragma once

namespace bartbvm {

// What a look decides. With `none` the trial goes on, or ends inconclusive if the look is its last.
enum class Decision { success, futility, none };

// The price of each error and of the trial itself, all in one unit. Every call refuses one that is negative or not
// finite.
struct Costs {
  double false_success = 0;  // a success when the hypothesis is false
  double missed_effect = 0;  // no success when it is true
  double patient = 0;        // each unit of size analysed
  double look = 0;           // each analysis held
  double time = 0;           // each unit of time until the trial ends; for a Timed model
  double enrolled = 0;       // each patient enrolled, analysed or not; for a Timed model
};

}  // namespace bartbvm
