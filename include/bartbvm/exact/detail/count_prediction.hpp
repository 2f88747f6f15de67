// The predictive probability that a binary trial succeeds at one size, from any earlier state.
//
// Lattice::predictions makes a table for each of a few fixed looks. With outcomes pending, the number known differs
// from trial to trial, so this sums the beta-binomial law of those to come for just the state that is asked about.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/exact/detail/lattice.hpp>
#include <bartbvm/models/detail/arm_sizes.hpp>
#include <bartbvm/models/detail/rate_posterior.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// The law of the responders among so many more patients. Each part is built outwards from its mean, as far as it has
// any mass, so that nothing underflows.
inline void beta_binomial(const RatePosterior& rate, int patients, std::vector<double>& chances) {
  const auto last = static_cast<std::size_t>(patients);
  chances.assign(2 * (last + 1), 0);
  double* const part = &chances[last + 1];
  for (const auto& [weight, law] : rate.parts) {
    const auto rise = [&, &law = law](std::size_t from) {
      const auto x = static_cast<double>(from);
      return std::array{(patients - x) * (law.a + x), (x + 1) * (law.b + patients - x - 1)};
    };
    std::size_t low = static_cast<std::size_t>(std::lround(patients * law.a / (law.a + law.b)));
    std::size_t high = low;
    double total = part[low] = 1;
    for (; high < last && part[high] > 1e-14; ++high)
      total += part[high + 1] = part[high] * (rise(high)[0] / rise(high)[1]);
    for (; low > 0 && part[low] > 1e-14; --low)
      total += part[low - 1] = part[low] * (rise(low - 1)[1] / rise(low - 1)[0]);
    for (std::size_t x = low; x <= high; ++x) chances[x] += part[x] * (weight / total);
  }
  chances.resize(last + 1);
}

// Refers to its lattice, whose model must have priors. Any number of threads may share one.
class CountPrediction {
 public:
  // `last` has one look.
  BARTBVM_SET_UP CountPrediction(std::string_view function, const Lattice& lattice, const Rules& last)
      : function_(function), model_(&lattice.model), size_(last.sizes[0]) {
    const auto all = lattice.enumerated(function, last);
    const std::vector<Layer>& layers = all->course->at_look(0).layers;
    fewest_treated_ = layers.front().enrolled[1];
    for (const Layer& layer : layers) {
      std::vector<Run>& runs = successes_.emplace_back();
      for (std::size_t state = 0; state < layer.states(); ++state) {
        if (all->outcomes[0][layer.offset + state] != Outcome::success) continue;
        const auto [control, treated] = layer.counts(state).responses;
        if (runs.empty() || runs.back().control != control || runs.back().end != treated)
          runs.push_back({control, treated, treated});
        ++runs.back().end;
      }
    }
  }

  // The arms of those whose outcomes are pending are taken as not yet known.
  double operator()(const Counts& now) const {
    const auto& priors = *model_->priors;
    const RatePosterior control(function_, priors[0], now.responses[0], now.enrolled[0]);
    const RatePosterior treated(function_, priors[1], now.responses[1], now.enrolled[1]);
    const TreatedLaw arms =
        model_->allocation ? treated_at(*model_->allocation, now.enrolled, size_) : TreatedLaw{size_};
    std::vector<double> controls;
    std::vector<double> from;  // P(so many more treated responders, or more still)
    double sum = 0;
    for (std::size_t i = 0; i < arms.chances.size(); ++i) {
      const int in_treated = arms.first + static_cast<int>(i);
      const auto layer = static_cast<std::size_t>(in_treated - fewest_treated_);
      if (arms.chances[i] < 1e-10 || layer >= successes_.size()) continue;
      const int to_come = in_treated - now.enrolled[1];
      beta_binomial(control, size_ - in_treated - now.enrolled[0], controls);
      beta_binomial(treated, to_come, from);
      from.push_back(0);
      for (std::size_t x = from.size() - 1; x-- > 0;) from[x] += from[x + 1];
      const auto at_least = [&](int responders) {
        return from[static_cast<std::size_t>(std::clamp(responders - now.responses[1], 0, to_come + 1))];
      };
      double own = 0;
      for (const Run& run : successes_[layer]) {
        const auto more = static_cast<std::size_t>(run.control - now.responses[0]);
        if (more < controls.size()) own += controls[more] * (at_least(run.first) - at_least(run.end));
      }
      sum += arms.chances[i] * own;
    }
    return sum;
  }

 private:
  // With so many control responders, the trial succeeds with treated ones from `first` to just before `end`.
  struct Run {
    int control, first, end;
  };

  std::string_view function_;
  const CountModel* model_;
  int size_;
  int fewest_treated_ = 0;
  std::vector<std::vector<Run>> successes_;  // by layer
};

}  // namespace bartbvm::detail
