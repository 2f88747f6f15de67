// Trials whose γ bends in the size, or whose looks keep another clock than n. Their posteriors are exact.
#pragma once

#include <bartbvm/bartbvm.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace support {

// One arm against an external control arm of fixed size. Every look shares that arm's noise, so the information levels
// off, and the clock is the information: t = 1 / (1 / n + 1 / controls).
struct ExternalControls {
  double controls = 200;

  struct Data {
    double count = 0, sum = 0, external = 0, sd = 0;
  };

  auto parameters() const { return std::array{"effect", "sd"}; }
  double true_effect(bartbvm::Point truth) const { return truth[0]; }
  double time(double size) const { return 1 / (1 / size + 1 / controls); }

  void accrue(Data& data, int count, bartbvm::Point truth, bartbvm::Rng& rng) const {
    data.sd = truth[1];
    if (data.count == 0) data.external = rng.normal(0, data.sd / std::sqrt(controls));
    data.count += count;
    data.sum += rng.normal(count * truth[0], data.sd * std::sqrt(count));
  }

  bartbvm::Posterior analyse(const Data& data, bartbvm::Rng& /*rng*/) const {
    return {data.sum / data.count - data.external, data.sd / std::sqrt(time(data.count))};
  }
};

// The effect starts only after some of the data are in, as a hazard ratio with a late onset does. It grows evenly from
// nothing to its full size over the first `onset` outcomes, which are analysed as if it were constant.
struct DelayedEffect {
  double onset = 200;

  struct Data {
    double count = 0, sum = 0, sd = 0;
  };

  auto parameters() const { return std::array{"effect", "sd"}; }
  double true_effect(bartbvm::Point truth) const { return truth[0]; }

  // How many whole effects the first `count` outcomes hold.
  double exposed(double count) const {
    const double early = std::min(count, onset);
    return early * early / (2 * onset) + count - early;
  }

  void accrue(Data& data, int count, bartbvm::Point truth, bartbvm::Rng& rng) const {
    data.sd = truth[1];
    data.sum += rng.normal(truth[0] * (exposed(data.count + count) - exposed(data.count)), data.sd * std::sqrt(count));
    data.count += count;
  }

  bartbvm::Posterior analyse(const Data& data, bartbvm::Rng& /*rng*/) const {
    return {data.sum / data.count, data.sd / std::sqrt(data.count)};
  }
};

// A children's trial that borrows from adults, through a robust prior on the effect.
inline bartbvm::models::Normal childrens_trial() {
  return {.known_sd = true, .effect_prior = {{0.5, 0.5, 0.1}, {0.5, 0, 2}}};
}

}  // namespace support
