// The one model of the file, fuzz and MPI tests. The saved fixtures were made with it, so its defaults must not change.
#pragma once

#include <bartbvm/bartbvm.hpp>

#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/uniform.hpp>

#include <cmath>
#include <functional>
#include <string>
#include <vector>

namespace files {

// Two equal arms of known sd. With a flat prior, λ is twice the sd.
struct Trial {
  struct Data {
    double patients = 0;
    double sum = 0;
    double sigma = 0;
  };

  std::vector<std::string> names{"sigma", "effect"};
  double effect_scale = 1;
  double prior_precision = 0;
  double failure_chance = 0;
  std::function<void()> before_fit{};

  std::vector<std::string> parameters() const { return names; }
  double true_effect(bartbvm::Point truth) const { return effect_scale * truth[1]; }

  void accrue(Data& data, int count, bartbvm::Point truth, bartbvm::Rng& rng) const {
    data.patients += count;
    data.sigma = truth[0];
    data.sum += rng.normal(count * truth[1], 2 * truth[0] * std::sqrt(count));
  }

  bartbvm::Fit analyse(const Data& data, bartbvm::Rng& rng) const {
    if (before_fit) before_fit();
    if (failure_chance > 0 && rng.bernoulli(failure_chance)) return bartbvm::FitFailure{"bad \"luck\"\n"};
    const double unit = 1 / (4 * data.sigma * data.sigma);
    const double precision = data.patients * unit + prior_precision;
    return bartbvm::Posterior{data.sum * unit / precision, 1 / std::sqrt(precision)};
  }
};

struct DescribedTrial : Trial {
  std::string describe() const { return "two arms, known sd"; }
};

// Its γ needs a warp, and its pull rises and falls with the sd.
struct BentTrial : Trial {
  // NOLINTNEXTLINE(bugprone-derived-method-shadowing-base-method): models are not polymorphic
  bartbvm::Posterior analyse(const Data& data, bartbvm::Rng& /*rng*/) const {
    const double sd = 2 * data.sigma / std::sqrt(data.patients);
    const double z = data.sum / data.patients / sd + 0.5 * std::sin(12 * data.sigma);
    return {sd * (z + 0.5 * std::tanh(2 * z - 2)), sd};
  }
};

inline bartbvm::DesignPrior prior() {
  return {{"sigma", boost::math::uniform{0.8, 1.25}}, {"effect", boost::math::normal{0.2, 0.1}}};
}

// The last block of replicates is short.
inline bartbvm::EmulateOptions small_run() {
  return {.sizes = {100, 300},
          .points = 8,
          .replicates = 350,
          .seed = 7,
          .threads = 1,
          .box = {{"sigma", {0.7, 1.4}}, {"effect", {-0.2, 0.6}}},
          .regressor = bartbvm::SoftBart{.chains = 2, .burn_in = 20, .draws = 20, .kept = 4, .trees = 3}};
}

// Its first round has 7 points.
inline bartbvm::EmulateOptions small_run_to_precision() {
  bartbvm::EmulateOptions options = small_run();
  options.sizes = {100, 120};
  options.points = 4;
  options.replicates = 150;
  options.precision = 0.0125;
  return options;
}

}  // namespace files
