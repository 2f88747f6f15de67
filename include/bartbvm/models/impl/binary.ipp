// The bodies of binary.hpp.
#pragma once

#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/models/binary.hpp>
#include <bartbvm/models/detail/beta_contrast.hpp>
#include <bartbvm/models/detail/beta_law.hpp>
#include <bartbvm/models/detail/rate_parameters.hpp>
#include <bartbvm/models/detail/rate_posterior.hpp>
#include <bartbvm/models/detail/truth.hpp>
#include <bartbvm/models/messages.hpp>
#include <bartbvm/models/scale.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <string>
#include <utility>

namespace bartbvm::detail {

// The rate that has this value on the scale.
inline Chance rate_at(models::Scale on, double value) {
  if (on == models::Scale::log_odds_ratio) return Chance::of_logit(value);
  if (on == models::Scale::difference) {
    const double rate = std::clamp(value, 0.0, 1.0);
    return Chance::of(rate, 1 - rate);
  }
  const double log_rate = std::min(value, 0.0);
  const double rest = std::abs(std::expm1(log_rate));
  return {std::exp(log_rate), rest, log_rate, std::log(rest)};
}

}  // namespace bartbvm::detail

namespace bartbvm::models {

BARTBVM_INLINE std::array<const char*, 2> Binary::parameters() const {
  allocation.check(name);
  return {"control_rate", effect_parameter()};
}

BARTBVM_INLINE std::array<Interval, 2> Binary::ranges() const {
  return {Interval{0, 1}, detail::RateParameters{scale, by_arm}.second_range()};
}

BARTBVM_INLINE const char* Binary::effect_parameter() const { return detail::RateParameters{scale, by_arm}.second(); }

BARTBVM_INLINE double Binary::true_effect(Point truth) const {
  return detail::RateParameters{scale, by_arm}.effect(truth);
}

BARTBVM_INLINE std::string Binary::describe() const {
  return in_words("A binary outcome in two arms. The effect is the ", scale, " of treatment against control. ",
                  allocation, " Analysis priors: control rate, ", control_prior, "; treated rate, ", treated_prior,
                  ".");
}

BARTBVM_INLINE std::array<double, 2> Binary::response_rates(Point truth) const {
  detail::check_truth_length(name, truth, 2);
  return detail::RateParameters{scale, by_arm}.rates(name, truth);
}

BARTBVM_INLINE void Binary::accrue(Data& data, int count, Point truth, Rng& rng) const {
  const auto rates = response_rates(truth);
  const auto added = allocation.enrol(data.enrolled, count, rng);
  for (std::size_t arm = 0; arm < 2; ++arm) data.responses[arm] += rng.binomial(added[arm], rates[arm]);
}

BARTBVM_INLINE void Binary::accrue_arm(Data& data, int arm, int count, Point truth, Rng& rng) const {
  const auto rates = response_rates(truth);
  const std::size_t place = Allocation::assign(data.enrolled, arm, count);
  data.responses[place] += rng.binomial(count, rates[place]);
}

BARTBVM_INLINE Fit Binary::analyse(const Data& data, Rng& /*rng*/) const {
  detail::RatePosterior control(name, control_prior, data.responses[0], data.enrolled[0]);
  detail::RatePosterior treated(name, treated_prior, data.responses[1], data.enrolled[1]);
  const auto from = control.moments(scale);
  const auto to = treated.moments(scale);
  return Posterior{
      .mean = to.mean - from.mean,
      .sd = std::sqrt(to.variance + from.variance),
      .tail = [controls = std::move(control.parts), treateds = std::move(treated.parts), on = scale](double x) {
        double sum = 0;
        for (const auto& first : controls) {
          for (const auto& second : treateds) {
            const double weight = first.weight * second.weight;
            if (weight > 1e-25) sum += weight * detail::beta_contrast_tail(first.law, second.law, on, x);
          }
        }
        return detail::settled_tail(sum);
      }};
}

BARTBVM_INLINE std::array<const char*, 1> SingleArmBinary::parameters() const {
  checked_reference();
  return {"rate"};
}

BARTBVM_INLINE std::array<Interval, 1> SingleArmBinary::ranges() const { return {Interval{0, 1}}; }

BARTBVM_INLINE double SingleArmBinary::true_effect(Point truth) const {
  return detail::on_scale(scale, truth[0]) - detail::on_scale(scale, checked_reference());
}

BARTBVM_INLINE std::string SingleArmBinary::describe() const {
  return in_words("A binary outcome in one arm. The effect is the ", scale, " against a rate of ", checked_reference(),
                  ". Analysis prior: ", prior, ".");
}

BARTBVM_INLINE std::array<double, 1> SingleArmBinary::response_rates(Point truth) const {
  detail::check_truth_length(name, truth, 1);
  detail::check_probability(name, "rate", truth[0]);
  return {truth[0]};
}

BARTBVM_INLINE void SingleArmBinary::accrue(Data& data, int count, Point truth, Rng& rng) const {
  const double rate = response_rates(truth)[0];
  detail::check_count(name, "count", count, 0, std::numeric_limits<int>::max() - data.enrolled);
  data.enrolled += count;
  data.responses += rng.binomial(count, rate);
}

BARTBVM_INLINE Fit SingleArmBinary::analyse(const Data& data, Rng& /*rng*/) const {
  detail::RatePosterior rate(name, prior, data.responses, data.enrolled);
  const auto [mean, variance] = rate.moments(scale);
  const double origin = detail::on_scale(scale, checked_reference());
  return Posterior{.mean = mean - origin,
                   .sd = std::sqrt(variance),
                   .tail = [parts = std::move(rate.parts), origin, on = scale](double x) {
                     const detail::Chance bound = detail::rate_at(on, origin + x);
                     double sum = 0;
                     for (const auto& part : parts) sum += part.weight * part.law.tail(bound, true);
                     return detail::settled_tail(sum);
                   }};
}

// A default of 0 would make every trial a success at the default margin.
BARTBVM_INLINE double SingleArmBinary::checked_reference() const {
  if (!reference) {
    detail::refuse(name,
                   "reference must be set to the rate to compare with, as in {.reference = 0.2}. To give that "
                   "rate as the margin instead, set reference to 0");
  }
  if (scale == Scale::difference) {
    detail::check_probability(name, "reference", *reference);
  } else {
    detail::check_open_probability(name, "reference", *reference);
  }
  return *reference;
}

}  // namespace bartbvm::models
