// The template of recurrent_events.hpp.
#pragma once

#include <bartbvm/models/detail/few_events.hpp>
#include <bartbvm/models/recurrent_events.hpp>

#include <array>
#include <cstddef>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// The patients and the events of each arm that stand at one exposure.
struct ExposureGroup {
  double exposure = 0;
  std::array<double, 2> patients{}, events{};
};

// A few dozen groups that give the likelihood of all the patients, however many. Checks the data.
std::vector<ExposureGroup> exposure_groups(const models::RecurrentEvents::Data& data);

}  // namespace bartbvm::detail

namespace bartbvm::models {

template <class Counts>
Fit RecurrentEvents::analyse(const Data& data, Rng& rng) const {
  Counts model{{}, allocation, log_rate_prior, effect_prior, log_dispersion_prior};
  typename Counts::Data counts;
  for (const detail::ExposureGroup& group : detail::exposure_groups(data)) {
    model.exposures.push_back(group.exposure);
    counts.groups.push_back({group.patients, group.events});
  }
  if (counts.groups.empty()) return FitFailure{"no patient has any exposure"};
  for (const Count& count : data.patients) {
    const auto events = static_cast<std::size_t>(count.events);
    events < counts.frequencies.size() ? void(++counts.frequencies[events])
                                       : counts.larger_counts.push_back(count.events);
  }
  return model.analyse(counts, rng);
}

}  // namespace bartbvm::models
