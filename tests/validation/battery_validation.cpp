// Seeded random trials of ordinary kinds, which nobody chose, against simulation.
#include <bartbvm/bartbvm.hpp>

#include "support/emulator_errors.hpp"
#include "support/extremes.hpp"
#include "support/record.hpp"

#include <boost/math/distributions/lognormal.hpp>
#include <boost/math/distributions/normal.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace battery_validation {

namespace bb = bartbvm;
namespace models = bb::models;

constexpr const char* source = "400,000 trials";

// The results of one way of training.
class Scores {
 public:
  void add(const bb::Evaluation& result, const bb::Simulation& truth) {
    const double error = support::largest_gap(result, truth);
    errors_.push_back(error);
    if (result.warnings.empty()) silent_.push_back(error);
    if (error <= 0.003) close_warned_.push_back(result.warnings.empty() ? 0 : 1);
    coverage_.add(result, truth);
  }

  void record(const std::string& name, double most_silent) const {
    support::record_at_most(name + ": largest error with no warning", source, 0, support::largest(silent_),
                            most_silent);
    coverage_.record(name, source);
    support::record_at_most(name + ": share of results within 0.003 that warn", source, 0, mean(close_warned_), 0.1);
  }

  void record_precision(const std::string& name) {
    std::vector<double>& half_widths = coverage_.half_widths;
    std::ranges::sort(half_widths);
    const auto close = std::ranges::count_if(errors_, [](double error) { return error <= 0.003; });
    support::record_at_least(name + ": share of results within 0.003", source, 1,
                             static_cast<double>(close) / static_cast<double>(errors_.size()), 0.9);
    support::record_at_most(name + ": median half-width", source, 0, half_widths[half_widths.size() / 2], 0.003);
  }

 private:
  static double mean(const std::vector<double>& values) {
    double sum = 0;
    for (const double value : values) sum += value;
    return sum / static_cast<double>(values.size());
  }

  std::vector<double> errors_, silent_, close_warned_;
  support::Coverage coverage_;
};

// From two to four looks and 100 to 1,200 patients, powered at about 80%, and half the time with a sceptical prior.
class RandomTrial {
 public:
  explicit RandomTrial(std::uint64_t seed) : seed_(seed), rng_(seed) {
    const int looks = 2 + rng_.below(3);
    const int step = 2 * static_cast<int>(between(50, 150));
    for (int k = 1; k <= looks; ++k) design_.sizes.push_back(k * step);
    design_ = bb::spend(design_, rng_.bernoulli(0.5) ? bb::pocock(0.025) : bb::obrien_fleming(0.025));
    design_.futility.assign(design_.sizes.size() - 1, between(0.1, 0.5));
    design_.futility.emplace_back(0.0);
  }

  double between(double lower, double upper) { return std::lerp(lower, upper, rng_.uniform()); }
  bb::Marginal about(double median) { return boost::math::lognormal{std::log(median), between(0.05, 0.25)}; }

  bb::Marginal effect(double lambda) {
    return boost::math::normal{between(2.4, 3.2) * last_error(lambda), between(0.4, 1.2) * last_error(lambda)};
  }

  models::NormalPrior analysis_prior(double lambda) {
    return {0, rng_.bernoulli(0.5) ? between(2, 4) * last_error(lambda) : 100 * lambda};
  }

  template <class M>
  void run(const M& model, const bb::DesignPrior& prior, std::array<Scores, 2>& scores) const {
    bb::EmulateOptions options{.sizes = {design_.sizes.front(), design_.sizes.back()}, .seed = seed_};
    const bb::Emulator by_default = bb::emulate(model, prior, options);
    options.precision = 0.001;
    const std::array emulators{by_default, bb::emulate(model, prior, options)};
    for (const std::optional<double> at : {std::optional<double>(), std::optional(0.0)}) {
      const auto truth =
          bb::simulate(model, design_, prior, {.trials = 400'000, .seed = 2 * seed_ + (at ? 1 : 0), .effect = at});
      for (std::size_t i = 0; i < scores.size(); ++i)
        scores[i].add(bb::evaluate(bb::prepare(emulators[i], prior, {.effect = at}), design_, {.intervals = true}),
                      truth);
    }
  }

 private:
  double last_error(double lambda) const { return lambda / std::sqrt(design_.sizes.back()); }

  std::uint64_t seed_;
  bb::Rng rng_;
  bb::Design design_;
};

void run_trial(std::uint64_t seed, std::array<Scores, 2>& scores) {
  RandomTrial trial(seed);
  if (seed % 3 == 0) {
    const double sd = trial.between(1, 10);
    const models::Normal model{.effect_prior = {0, trial.analysis_prior(2 * sd).sd}};
    trial.run(model, {{"control_mean", 0}, {"difference", trial.effect(2 * sd)}, {"sd", trial.about(sd)}}, scores);
  } else if (seed % 3 == 1) {
    const double rate = trial.between(0.8, 3);
    const double lambda = 2 / std::sqrt(rate);
    const models::Poisson model{.exposures = {0.5, 1, 1.5}, .effect_prior = trial.analysis_prior(lambda)};
    trial.run(model, {{"control_rate", trial.about(rate)}, {"log_rate_ratio", trial.effect(lambda)}}, scores);
  } else {
    const models::ProportionalOdds model{.categories = 4, .effect_prior = trial.analysis_prior(3.6)};
    const std::vector concentrations{trial.between(5, 30), trial.between(5, 30), trial.between(5, 30),
                                     trial.between(5, 30)};
    trial.run(model, {bb::dirichlet(model.probabilities(), concentrations), {"log_odds_ratio", trial.effect(3.6)}},
              scores);
  }
}

TEST_CASE("twelve random trials") {
  std::array<Scores, 2> scores;
  for (std::uint64_t seed = 1; seed <= 12; ++seed) run_trial(seed, scores);
  scores[0].record("Default training", 0.01);
  scores[1].record("Precision 0.001", 0.006);
  scores[1].record_precision("Precision 0.001");
}

}  // namespace battery_validation
