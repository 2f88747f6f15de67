// A binary outcome in two arms or one, with beta or beta-mixture priors and exact posterior probabilities.
#pragma once

#include <bartbvm/concepts/detail/dual_functions.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/models/allocation.hpp>
#include <bartbvm/models/detail/beta_contrast.hpp>
#include <bartbvm/models/detail/beta_law.hpp>
#include <bartbvm/models/detail/description.hpp>
#include <bartbvm/models/detail/rate_posterior.hpp>
#include <bartbvm/models/detail/truth.hpp>
#include <bartbvm/models/mixtures.hpp>
#include <bartbvm/models/scale.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace bartbvm::models {

// The parameters are control_rate and the effect, which is named after its scale.
struct Binary {
  Scale scale = Scale::difference;
  bool by_arm = false;  // the second parameter is treated_rate instead, so that no pair of values is impossible
  Allocation allocation{};
  BetaMixture control_prior{};
  BetaMixture treated_prior{};

  struct Data {
    std::array<int, 2> enrolled{}, responses{};
  };

  auto parameters() const {
    detail::check_allocation(name, allocation);
    return std::array{"control_rate", effect_parameter()};
  }
  auto ranges() const { return std::array{Interval{0, 1}, layout().second_range()}; }
  const char* effect_parameter() const { return layout().second(); }
  double true_effect(Point truth) const { return layout().effect(truth); }

  std::string describe() const {
    return detail::sentences("A binary outcome in two arms. The effect is the ", scale,
                             " of treatment against control. ", allocation, " Analysis priors: control rate, ",
                             control_prior, "; treated rate, ", treated_prior, ".");
  }

  void accrue(Data& data, int count, Point truth, Rng& rng) const {
    detail::check_truth_length(name, truth, 2);
    const auto rates = layout().rates(name, truth);
    const auto added = allocation.enrol(data.enrolled, count, rng);
    for (std::size_t arm = 0; arm < 2; ++arm) data.responses[arm] += rng.binomial(added[arm], rates[arm]);
  }

  Fit analyse(const Data& data, Rng& /*rng*/) const {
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

 private:
  static constexpr std::string_view name = "Binary";

  detail::RateParameters layout() const { return {scale, by_arm}; }
};

// The one parameter is rate. The effect compares it with a fixed reference rate.
struct SingleArmBinary {
  std::optional<double> reference{};  // required; on the difference scale, 0 makes the effect the rate itself
  Scale scale = Scale::difference;
  BetaMixture prior{};

  struct Data {
    int enrolled = 0, responses = 0;
  };

  auto parameters() const {
    checked_reference();
    return std::array{"rate"};
  }
  auto ranges() const { return std::array{Interval{0, 1}}; }
  double true_effect(Point truth) const {
    return detail::on_scale(scale, truth[0]) - detail::on_scale(scale, checked_reference());
  }

  std::string describe() const {
    return detail::sentences("A binary outcome in one arm. The effect is the ", scale, " against a rate of ",
                             checked_reference(), ". Analysis prior: ", prior, ".");
  }

  void accrue(Data& data, int count, Point truth, Rng& rng) const {
    detail::check_truth_length(name, truth, 1);
    detail::check_probability(name, "rate", truth[0]);
    detail::check_count(name, "count", count, 0, std::numeric_limits<int>::max() - data.enrolled);
    data.enrolled += count;
    data.responses += rng.binomial(count, truth[0]);
  }

  Fit analyse(const Data& data, Rng& /*rng*/) const {
    detail::RatePosterior rate(name, prior, data.responses, data.enrolled);
    const auto [mean, variance] = rate.moments(scale);
    const double origin = detail::on_scale(scale, checked_reference());
    return Posterior{.mean = mean - origin,
                     .sd = std::sqrt(variance),
                     .tail = [parts = std::move(rate.parts), origin, on = scale](double x) {
                       const detail::Chance bound = rate_at(on, origin + x);
                       double sum = 0;
                       for (const auto& part : parts) sum += part.weight * part.law.tail(bound, true);
                       return detail::settled_tail(sum);
                     }};
  }

 private:
  static constexpr std::string_view name = "SingleArmBinary";

  static detail::Chance rate_at(Scale on, double value) {
    if (on == Scale::log_odds_ratio) return detail::Chance::of_logit(value);
    if (on == Scale::difference) {
      const double rate = std::clamp(value, 0.0, 1.0);
      return detail::Chance::of(rate, 1 - rate);
    }
    const double log_rate = std::min(value, 0.0);
    const double rest = std::abs(std::expm1(log_rate));
    return {std::exp(log_rate), rest, log_rate, std::log(rest)};
  }

  // A default of 0 would make every trial a success at the default margin.
  double checked_reference() const {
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
};

}  // namespace bartbvm::models
