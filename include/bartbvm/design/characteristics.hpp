// A design's operating characteristics: the fields that `evaluate` and `simulate` share.
#pragma once

#include <bartbvm/design/timeline.hpp>
#include <bartbvm/method/decision.hpp>

#include <concepts>
#include <functional>
#include <optional>
#include <type_traits>
#include <vector>

namespace bartbvm {

// Units enrol at a steady rate, and each one's outcome is known `delay` later, in the same unit of time. It is for a
// model with no calendar of its own.
struct Accrual {
  double rate = 0;   // must be positive
  double delay = 0;  // must not be negative
};

// What it costs to end at look `look`, counted from 0, with that decision. A trial that ends with neither decision
// has Decision::none and the last look. The call that uses it refuses a value that is not finite.
using Loss = std::function<double(double effect, Decision decision, int look)>;

// How a design's trials end, over the design prior and the data. Futility stops are obeyed in every field but
// assurance_ignoring_futility.
struct Characteristics {
  std::vector<int> sizes{};
  std::vector<double> success{};              // at each look, not cumulative
  std::vector<double> futility{};             // likewise
  std::vector<double> cumulative_success{};   // up to and including each look
  std::vector<double> cumulative_futility{};  // likewise
  double assurance = 0;                       // P(success); at fixed parameters it is the power, or the type I error
  double inconclusive = 0;                    // the last look decides neither
  double failed = 0;                          // the last look's fit fails; only a simulation can see this
  double expected_size = 0;
  double expected_looks = 0;
  double hypothesis_true = 0;  // the design prior's probability of the hypothesis
  double true_success = 0;     // P(success and the hypothesis is true)
  double false_success = 0;    // P(success and it is false)
  double missed_effect = 0;    // P(futility or inconclusive, and it is true)
  // The same two errors as rates. Each is absent if the prior gives its condition no probability.
  std::optional<double> false_success_given_null{};
  std::optional<double> missed_effect_given_true{};
  std::optional<double> assurance_ignoring_futility{};  // for non-binding futility
  std::optional<double> expected_loss{};                // if the options gave a Loss
  std::optional<Timeline> timeline{};                   // for a Timed model
  bool sizes_are_means = false;                         // under a Policy, whose trials each choose their own

  // The sum of each cost times its probability or expected count. Refuses a cost that is negative or not finite, and
  // one for time or enrolment if there is no timeline.
  double expected_cost(const Costs& costs) const;

  // The expected time from the first enrolment to the last analysis. Refuses a rate that is not positive, a negative
  // delay, and a result that has a timeline.
  double expected_duration(const Accrual& accrual) const;

  // The expected number enrolled, with those still in follow-up at a stop. Enrolment goes on through a look, up to the
  // last size. Refuses what expected_duration does, and a Policy's result.
  double expected_enrolment(const Accrual& accrual) const;
};

// One number from a result: a member such as &Characteristics::assurance, or any function of the whole.
template <class F>
concept Figure = std::invocable<const F&, const Characteristics&> &&
                 std::convertible_to<std::invoke_result_t<const F&, const Characteristics&>, std::optional<double>>;

}  // namespace bartbvm
