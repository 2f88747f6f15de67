// Your own rule for where a trial looks next, and how it ends.
#pragma once

#include <bartbvm/concepts/model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/simulate/simulate.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <concepts>
#include <optional>
#include <span>
#include <vector>

namespace bartbvm {

// What one look has shown.
struct LookSeen {
  int size = 0;                          // the one reached
  std::optional<Posterior> posterior{};  // absent if the fit failed
  double z = 0;                          // Φ⁻¹(P(hypothesis | data)); 0 if the fit failed
  LookInTime calendar{};                 // for a Timed model
  bool cut_short = false;                // the trial will never reach the size that was asked for
};

// What a policy does next: {.size = 280}, {.date = 24} or {.end = Decision::success}.
struct Step {
  std::optional<int> size{};      // the next look is at this size
  std::optional<double> date{};   // or on this date; with both, at whichever comes first
  std::optional<int> patients{};  // with either of those: enrolment closes at so many
  std::optional<Decision> end{};  // or the trial ends; Decision::none is inconclusive
  // Whether the next look is a last one, and so waits for dates.earliest_last and dates.least_follow_up. If the model
  // has either, every step to a look must say.
  std::optional<bool> last{};
};

// A rule that drives each trial. Its members are const or static, and several threads call them at once.
//   hypothesis()  the Interval of effects for which a success is true, such as {.upper = 0}
//   most_looks()  the most that one trial may hold, from 1 to 2,000
//   next(looks)   a Step, from a std::span<const LookSeen> of every look so far; at first there are none
template <class P>
concept Policy = requires(const P& policy, std::span<const LookSeen> looks) {
  { policy.hypothesis() } -> std::convertible_to<Interval>;
  { policy.most_looks() } -> std::convertible_to<int>;
  { policy.next(looks) } -> std::convertible_to<Step>;
};

// Runs each trial as the policy says. The result's `sizes` are means over the trials that reach each look, and 0 where
// none does.
//
// Refuses what it does with a design, a hypothesis that is empty or the whole line, and a step that cannot be taken: an
// end before any look, a look past most_looks(), a size or a date that the look before was asked for and reached, a
// date or `patients` for a model with no calendar, and `patients` that would drop a patient or reopen enrolment.
template <Analysable M, Policy P>
Simulation simulate(const M& model, const P& policy, const DesignPrior& prior, const SimulateOptions& options = {},
                    const std::vector<Output<typename M::Data>>& outputs = {});

}  // namespace bartbvm

#include <bartbvm/simulate/impl/policy.hpp>
