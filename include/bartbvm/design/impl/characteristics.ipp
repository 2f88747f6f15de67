// The bodies of characteristics.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/method/cost.hpp>
#include <bartbvm/method/decision.hpp>

#include <algorithm>
#include <cstddef>

namespace bartbvm {

BARTBVM_INLINE double Characteristics::expected_cost(const Costs& costs) const {
  detail::check_costs("expected_cost", costs, timeline.has_value());
  return detail::method::cost(costs, {.false_success = false_success,
                                      .missed_effect = missed_effect,
                                      .size = expected_size,
                                      .looks = expected_looks,
                                      .time = timeline ? timeline->duration.mean : 0,
                                      .enrolled = timeline ? timeline->enrolled.mean : 0});
}

BARTBVM_INLINE double Characteristics::expected_duration(const Accrual& accrual) const {
  detail::check_accrual("expected_duration", accrual, timeline.has_value());
  return expected_size / accrual.rate + accrual.delay;
}

BARTBVM_INLINE double Characteristics::expected_enrolment(const Accrual& accrual) const {
  detail::check_accrual("expected_enrolment", accrual, timeline.has_value());
  if (sizes_are_means)
    detail::refuse("expected_enrolment",
                   "the result must not be a Policy's, which has no last size at which enrolment ends. Use "
                   "with_follow_up, and read its timeline");
  if (sizes.empty()) return 0;
  return detail::method::expected_at_end(success, futility, [&](std::size_t k) {
    return std::min<double>(sizes.back(), sizes[k] + accrual.rate * accrual.delay);
  });
}

}  // namespace bartbvm
