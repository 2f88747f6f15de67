// What a trial costs: equations (16) and (17) of Golchi and Hagar.
//
//     IEC = c₀ P(success, and ψ ≤ ψ₀) + c₁ P(no success, and ψ > ψ₀) + c₂ N̄,
//
// where the probabilities are over the design prior and the data, and N̄ is the expected size. We add costs for each
// look, for time and for enrolment. The paper's N̄ counts only the trials that stop for success. Ours counts every
// trial.
#pragma once

#include <bartbvm/method/decision.hpp>

#include <cstddef>
#include <span>

namespace bartbvm::detail::method {

// What the costs are charged on. For one trial the first two are 0 or 1, and for a design all are expectations.
struct Charges {
  double false_success = 0;
  double missed_effect = 0;
  double size = 0;
  double looks = 0;
  double time = 0;
  double enrolled = 0;
};

// The loss of equation (16) for one trial. It is linear, so for a design it is the expected cost of equation (17).
inline double cost(const Costs& costs, const Charges& charges) {
  return costs.false_success * charges.false_success + costs.missed_effect * charges.missed_effect +
         costs.patient * charges.size + costs.look * charges.looks + costs.time * charges.time +
         costs.enrolled * charges.enrolled;
}

// The expectation of value_at(the look at which the trial ends), from the probabilities of stopping at each look.
// With the looks' sizes as the values, it is N̄.
template <class ValueAt>
double expected_at_end(std::span<const double> success, std::span<const double> futility, const ValueAt& value_at) {
  const double last = value_at(success.size() - 1);
  double expected = last;
  for (std::size_t look = 0; look < success.size(); ++look)
    expected -= (success[look] + futility[look]) * (last - value_at(look));
  return expected;
}

}  // namespace bartbvm::detail::method
