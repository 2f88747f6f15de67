// A design's operating characteristics: the fields that `evaluate` and `simulate` share.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/design/design.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <functional>
#include <optional>
#include <string_view>
#include <type_traits>
#include <vector>

namespace bartbvm {

struct Costs {
  double false_success = 0;  // a success when the hypothesis is false
  double missed_effect = 0;  // no success when it is true
  double patient = 0;        // each unit of size analysed
  double look = 0;           // each analysis held
};

// Units enrol at a steady rate, and each one's outcome is known `delay` later, in the same unit of time.
struct Accrual {
  double rate = 0;
  double delay = 0;
};

// What it costs to end at look `look`, counted from 0, with that decision. A trial that ends with neither decision
// has Decision::none and the last look.
using Loss = std::function<double(double effect, Decision decision, int look)>;

namespace detail {

inline void check_costs(std::string_view function, const Costs& costs) {
  check_not_negative(function, "costs.false_success", costs.false_success);
  check_not_negative(function, "costs.missed_effect", costs.missed_effect);
  check_not_negative(function, "costs.patient", costs.patient);
  check_not_negative(function, "costs.look", costs.look);
}

inline void check_accrual(std::string_view function, const Accrual& accrual) {
  check_positive(function, "accrual.rate", accrual.rate);
  check_not_negative(function, "accrual.delay", accrual.delay);
}

}  // namespace detail

// Futility stops are obeyed in every field but assurance_ignoring_futility.
struct Characteristics {
  std::vector<int> sizes{};
  std::vector<double> success{};  // at each look, not cumulative
  std::vector<double> futility{};
  std::vector<double> cumulative_success{};
  std::vector<double> cumulative_futility{};
  double assurance = 0;     // P(success)
  double inconclusive = 0;  // the last look decides neither
  double failed = 0;        // the last look's fit fails; only a simulation can see this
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

  double expected_cost(const Costs& costs) const {
    detail::check_costs("expected_cost", costs);
    return costs.false_success * false_success + costs.missed_effect * missed_effect + costs.patient * expected_size +
           costs.look * expected_looks;
  }

  // From the first enrolment to the last analysis.
  double expected_duration(const Accrual& accrual) const {
    detail::check_accrual("expected_duration", accrual);
    return expected_size / accrual.rate + accrual.delay;
  }

  // Counts those still in follow-up at a stop. Enrolment goes on through a look, up to the last size.
  double expected_enrolment(const Accrual& accrual) const {
    detail::check_accrual("expected_enrolment", accrual);
    double enrolment = sizes.empty() ? 0 : sizes.back();
    for (std::size_t k = 0; k < sizes.size(); ++k) {
      enrolment -= (success[k] + futility[k]) * std::max(0.0, sizes.back() - sizes[k] - accrual.rate * accrual.delay);
    }
    return enrolment;
  }
};

// One number from a result: a member such as &Characteristics::assurance, or any function of the whole.
template <class F>
concept Figure = std::invocable<const F&, const Characteristics&> &&
                 std::convertible_to<std::invoke_result_t<const F&, const Characteristics&>, std::optional<double>>;

namespace detail {

// What is left of any Figure. Absent values are those that a result does not have.
using AnyFigure = std::function<std::optional<double>(const Characteristics&)>;

inline double value_of(std::string_view function, const AnyFigure& figure, const Characteristics& result) {
  const std::optional<double> value = figure(result);
  if (!value) refuse(function, "the figure must be one that this result has, and it is absent");
  check_finite(function, "the figure", *value);
  return *value;
}

}  // namespace detail
}  // namespace bartbvm
