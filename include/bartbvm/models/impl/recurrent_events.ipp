// The bodies of recurrent_events.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/models/detail/truth.hpp>
#include <bartbvm/models/messages.hpp>
#include <bartbvm/models/recurrent_events.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numbers>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline constexpr std::string_view recurrent_name = "RecurrentEvents";

// An exposure t enters the likelihood only as log(1 + a t). Over a doubling of t, the polynomial through six Chebyshev
// nodes is within 1e-5 of that, whatever a. So each patient is shared among the nodes of their octave by Lagrange's
// weights, which follow from the sums of the powers of their places in it. The last octave goes down to 0.
BARTBVM_INLINE std::vector<ExposureGroup> exposure_groups(const models::RecurrentEvents::Data& data) {
  constexpr std::size_t order = 6;
  constexpr int octaves = 16;
  double longest = 0;
  for (std::size_t i = 0; i < data.patients.size(); ++i) {
    const auto [events, exposure, arm] = data.patients[i];
    longest = std::max(longest, exposure);
    if (events >= 0 && exposure >= 0 && exposure < infinity && (exposure > 0 || events == 0) && (arm == 0 || arm == 1))
      continue;
    check_count(recurrent_name, element("patients", i) + ".arm", arm, 0, 1);
    check_count(recurrent_name, element("patients", i) + ".events", events, 0, std::numeric_limits<int>::max());
    check_positive(recurrent_name, element("patients", i) + ".exposure", exposure);
  }

  std::array<std::array<ExposureGroup, order>, octaves> powers{};
  for (const auto [events, exposure, arm] : data.patients) {
    if (exposure == 0) continue;
    std::size_t octave = 0;
    double share = exposure / longest;
    for (; share <= 0.5 && octave + 1 < octaves; ++octave) share *= 2;
    const double place = octave + 1 < octaves ? 4 * share - 3 : 2 * share - 1;
    double power = 1;
    for (ExposureGroup& sums : powers[octave]) {
      sums.patients[static_cast<std::size_t>(arm)] += power;
      sums.events[static_cast<std::size_t>(arm)] += power * events;
      power *= place;
    }
  }

  std::array<double, order> nodes{};
  for (std::size_t j = 0; j < order; ++j)
    nodes[j] = std::cos(std::numbers::pi * (static_cast<double>(j) + 0.5) / order);
  std::vector<ExposureGroup> groups;
  for (std::size_t j = 0; j < order; ++j) {
    std::array<double, order> basis{1};  // this node's Lagrange polynomial, by rising power
    for (std::size_t other = 0; other < order; ++other) {
      for (std::size_t p = order; other != j && p-- > 0;)
        basis[p] = ((p > 0 ? basis[p - 1] : 0) - nodes[other] * basis[p]) / (nodes[j] - nodes[other]);
    }
    for (int octave = 0; octave < octaves; ++octave) {
      const auto& sums = powers[static_cast<std::size_t>(octave)];
      if (sums[0].patients[0] + sums[0].patients[1] == 0) continue;
      ExposureGroup group{std::ldexp(longest, -octave) *
                          (octave + 1 < octaves ? (nodes[j] + 3) / 4 : (nodes[j] + 1) / 2)};
      for (std::size_t p = 0; p < order; ++p) {
        for (std::size_t arm = 0; arm < 2; ++arm) {
          group.patients[arm] += basis[p] * sums[p].patients[arm];
          group.events[arm] += basis[p] * sums[p].events[arm];
        }
      }
      groups.push_back(group);
    }
  }
  return groups;
}

}  // namespace bartbvm::detail

namespace bartbvm::models {

BARTBVM_INLINE std::array<const char*, 4> RecurrentEvents::parameters() const {
  detail::check_positive(detail::recurrent_name, "follow_up", follow_up);
  allocation.check(detail::recurrent_name);
  log_rate_prior.check(detail::recurrent_name, "log_rate_prior");
  effect_prior.check(detail::recurrent_name, "effect_prior");
  log_dispersion_prior.check(detail::recurrent_name, "log_dispersion_prior");
  return {"control_rate", "log_rate_ratio", "dispersion", "dropout"};
}

BARTBVM_INLINE std::string RecurrentEvents::describe() const {
  return in_words(
      "Recurrent events in two arms, as negative binomial counts over each patient's exposure. The effect is the "
      "log rate ratio of treatment against control. Dropout times are exponential. ",
      allocation, " Analysis priors: log control rate, ", log_rate_prior, "; effect, ", effect_prior,
      "; log dispersion, ", log_dispersion_prior, ".");
}

BARTBVM_INLINE RecurrentEvents::Patient RecurrentEvents::patient(int arm, Point truth, Rng& rng) const {
  constexpr std::string_view name = detail::recurrent_name;
  detail::check_truth_length(name, truth, 4);
  detail::check_not_negative(name, "control_rate", truth[0]);
  detail::check_finite(name, "log_rate_ratio", truth[1]);
  if (!(truth[2] >= 0 && truth[2] <= 100)) detail::reject(name, "dispersion", truth[2], "must lie in [0, 100]");
  detail::check_not_negative(name, "dropout", truth[3]);
  double rate = arm == 1 ? truth[0] * std::exp(truth[1]) : truth[0];
  if (!(rate * follow_up <= 1000))
    detail::reject(name, "a patient's expected count, rate × follow_up,", rate * follow_up, "must be at most 1000");

  Patient made{arm, truth[3] > 0 ? std::min(follow_up, rng.exponential(truth[3])) : follow_up};
  if (truth[2] > 1e-12) rate *= rng.gamma(1 / truth[2], truth[2]);
  for (double time = rng.exponential() / rate; time <= made.exposure;) {
    made.times.push_back(time);
    time += rng.exponential() / rate;
  }
  return made;
}

BARTBVM_INLINE void RecurrentEvents::observe(Data& data, const Patient& patient, double time) {
  const auto seen = std::upper_bound(patient.times.begin(), patient.times.end(), time) - patient.times.begin();
  data.patients.push_back({static_cast<int>(seen), std::min(time, patient.exposure), patient.arm});
}

}  // namespace bartbvm::models
