// Checks that an Enumerable model's response_rates say what its accrue does.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/exact/detail/count_model.hpp>
#include <bartbvm/exact/detail/course.hpp>
#include <bartbvm/models/detail/arm_sizes.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <string>
#include <string_view>

namespace bartbvm::detail {

inline std::array<double, 2> checked_rates(std::string_view function, const CountModel& model,
                                           const ParameterSpace& space, Point truth) {
  const std::array<double, 2> rates = model.rates(truth);
  for (const double rate : rates) {
    if (!(rate >= 0 && rate <= 1))
      reject(function, "the model's response_rates", rate, "must lie in [0, 1] (at " + space.describe(truth) + ")");
  }
  return rates;
}

// Enumeration never calls accrue, so a difference between the two would be silent. One large cohort shows any of about
// 0.02 in a rate. A sound model fails less than once in 1e10 calls.
BARTBVM_SET_UP inline void check_accrue_agrees(std::string_view function, const CountModel& model,
                                               const ParameterSpace& space, Point truth) {
  Rng rng;
  const Counts drawn = model.draw(truth, most_enumerated_size, rng);
  const auto agrees = [](int count, int trials, double chance) {
    return std::abs(count - trials * chance) <= 7 * std::sqrt(trials * chance * (1 - chance)) + 7;
  };
  const std::string place =
      " (at " + space.describe(truth) + "), so Exact would not describe its trials. Use a Simulator";
  const TreatedLaw law =
      model.allocation ? treated_at(*model.allocation, {}, most_enumerated_size) : TreatedLaw{most_enumerated_size};
  if (drawn.enrolled[0] + drawn.enrolled[1] != most_enumerated_size || drawn.enrolled[1] < law.first ||
      drawn.enrolled[1] >= law.first + std::ssize(law.chances)) {
    refuse(function, "accrue must enrol every patient, by the model's allocation if it has one. Of " +
                         text(most_enumerated_size) + ", it gave " + text(drawn.enrolled[0]) + " control and " +
                         text(drawn.enrolled[1]) + " treated" + place);
  }
  const std::array<double, 2> rates = model.rates(truth);
  for (std::size_t arm = 0; arm < 2; ++arm) {
    if (agrees(drawn.responses[arm], drawn.enrolled[arm], rates[arm])) continue;
    reject(function, "the model's response_rates", rates[arm],
           "must be the rate that accrue draws from, and that gave " + text(drawn.responses[arm]) + " responses in " +
               text(drawn.enrolled[arm]) + place);
  }
}

}  // namespace bartbvm::detail
