// What a trial has used by its end, given how it ends.
//
// With the probability of each ending, these give a result's timeline. So a figure of the timeline has an error or an
// interval by the same means as any other.
#pragma once

#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/detail/tally.hpp>
#include <bartbvm/design/timeline.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace bartbvm::detail {

enum class AtEnd : std::size_t { duration, enrolled, events, size, looks, count };

inline constexpr auto end_quantities = static_cast<std::size_t>(AtEnd::count);

// A variance that is within the rounding of the sums is 0.
inline MeanAndSd moments_of(double weight, double sum, double squares) {
  if (!(weight > 0)) return {};
  const double mean = sum / weight;
  const double variance = squares / weight - mean * mean;
  return {mean, variance > 1e-12 * mean * mean ? std::sqrt(variance) : 0};
}

// Weighted sums that are laid out in plain doubles: the weight, the values, and their squares.
inline constexpr std::size_t moment_sums = 3;

inline void add_moment(double* sums, double value, double weight = 1) {
  sums[0] += weight;
  sums[1] += weight * value;
  sums[2] += weight * value * value;
}

inline MeanAndSd moments_of(const double* sums) { return moments_of(sums[0], sums[1], sums[2]); }

struct EndMoments {
  std::vector<MeanAndSd> given{};      // for each of a TallyLayout's endings, each AtEnd; empty if there are none
  std::optional<Timeline> timeline{};  // but for the figures at the end
  bool own_sizes = false;              // a look's size varies from trial to trial
  std::vector<double> reached{};       // the share of trials behind each look's date

  // From the moment sums of each ending and quantity. An ending that no trial had takes the mean of all.
  void read(std::span<const double> sums) {
    given.resize(sums.size() / moment_sums);
    for (std::size_t quantity = 0; quantity < end_quantities; ++quantity) {
      std::array<double, moment_sums> all{};
      for (std::size_t i = quantity; i < given.size(); i += end_quantities) {
        for (std::size_t j = 0; j < moment_sums; ++j) all[j] += sums[moment_sums * i + j];
      }
      for (std::size_t i = quantity; i < given.size(); i += end_quantities)
        given[i] = moments_of(sums[moment_sums * i] > 0 ? &sums[moment_sums * i] : all.data());
    }
  }

  Characteristics characteristics(const std::vector<int>& sizes, const TallyLayout& layout,
                                  std::span<const double> tally) const {
    Characteristics result = characteristics_of(sizes, layout, tally);
    if (given.empty()) return result;
    const auto mixed = [&](AtEnd quantity) {
      std::array<double, moment_sums> sums{};
      for (std::size_t e = 0; e < layout.endings(); ++e) {
        const auto [mean, sd] = given[e * end_quantities + static_cast<std::size_t>(quantity)];
        const double probability = tally[e] + tally[layout.endings() + e];
        add_moment(sums.data(), mean, probability);
        sums[2] += probability * sd * sd;
      }
      return moments_of(sums.data());
    };
    if (own_sizes) {
      result.expected_size = mixed(AtEnd::size).mean;
      result.expected_looks = mixed(AtEnd::looks).mean;
    }
    result.timeline = timeline;
    if (!result.timeline) return result;
    result.timeline->duration = mixed(AtEnd::duration);
    result.timeline->enrolled = mixed(AtEnd::enrolled);
    result.timeline->events = mixed(AtEnd::events);
    return result;
  }
};

}  // namespace bartbvm::detail
