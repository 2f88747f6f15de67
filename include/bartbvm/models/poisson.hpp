// Poisson counts of events over an exposure time, in two arms.
//
// This header is a pattern: copy it, and change its namespace or the model's name. It spells out `bartbvm::` and uses
// only public names, so that it compiles anywhere. See "Copying a model" in docs/models.md.
#pragma once

#include <bartbvm/bartbvm.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::models {

// Poisson counts in two arms. The parameters are control_rate, in events for each unit of exposure, and log_rate_ratio.
// If events are bad, a benefit is negative: give the design Direction::below.
struct Poisson {
  std::vector<double> exposures{1};  // each patient has one of these, with equal chances
  bartbvm::models::Allocation allocation{};
  bartbvm::models::NormalPrior log_rate_prior{0, 10};  // on the log control rate
  bartbvm::models::NormalPrior effect_prior{0, 10};

  // The totals of each arm, control first.
  struct Data {
    std::array<int, 2> enrolled{};
    std::array<double, 2> events{}, exposure{};
  };

  // control_rate and log_rate_ratio. Refuses no exposures or over 10,000, one that is not positive and finite, and an
  // allocation or a prior outside its limits.
  std::array<const char*, 2> parameters() const;

  // The control rate is not negative.
  std::array<bartbvm::Interval, 2> ranges() const { return {{{.lower = 0}, {}}}; }

  // The name of the parameter that is the effect.
  const char* effect_parameter() const { return "log_rate_ratio"; }

  // The log of the treated rate over the control rate.
  double true_effect(bartbvm::Point truth) const { return truth[1]; }

  // The trial and its analysis priors in words, for the report.
  std::string describe() const;

  // Randomises `count` more patients, and draws their exposures and events. Refuses a truth of the wrong length or that
  // is not finite, a negative rate, and an expected count of over 1e6 for one patient.
  void accrue(Data& data, int count, bartbvm::Point truth, bartbvm::Rng& rng) const;

  // Adds `count` patients to one arm, where 0 is control, for multi_arm. Refuses what accrue does, any other arm, and a
  // negative count.
  void accrue_arm(Data& data, int arm, int count, bartbvm::Point truth, bartbvm::Rng& rng) const;

  // The analysis has the log control rate, then the effect.
  static constexpr int dimension = 2;

  // The Poisson log likelihood, up to a constant.
  template <class T>
  T log_likelihood(bartbvm::Parameters<T> p, const Data& data) const;

  // Independent normal priors on those parameters, up to a constant.
  template <class T>
  T log_prior(bartbvm::Parameters<T> p) const;

  // The effect, among the parameters of the analysis.
  template <class T>
  T effect(bartbvm::Parameters<T> p) const {
    return p[1];
  }

  // A point near the mode, from the observed rates.
  std::array<double, 2> start(const Data& data) const;

  // Laplace's posterior, with a tail by quadrature if an arm has fewer than five events. It is a template so that only
  // a program that uses this model compiles its fit.
  template <class M = Poisson>
  bartbvm::Fit analyse(const Data& data, bartbvm::Rng& rng) const;

 private:
  static constexpr std::string_view name = "Poisson";

  template <class... Parts>
  [[noreturn]] static void reject_setting(std::string_view argument, const Parts&... value_and_rule) {
    bartbvm::models::reject_argument(name, argument, value_and_rule...);
  }

  void check_settings() const;
  void check_truth(bartbvm::Point truth) const;
  void draw_arm(Data& data, std::size_t arm, int count, bartbvm::Point truth, bartbvm::Rng& rng) const;
  static double draw_poisson_total(double mean, bartbvm::Rng& rng);
};

inline std::array<const char*, 2> Poisson::parameters() const {
  check_settings();
  return {"control_rate", "log_rate_ratio"};
}

inline std::string Poisson::describe() const {
  return bartbvm::models::in_words("Poisson counts in two arms, over an exposure drawn from ", exposures,
                                   ". The effect is the log rate ratio of treatment against control. ", allocation,
                                   " Analysis priors: log control rate, ", log_rate_prior, "; effect, ", effect_prior,
                                   ".");
}

inline void Poisson::accrue(Data& data, int count, bartbvm::Point truth, bartbvm::Rng& rng) const {
  check_truth(truth);
  const auto added = allocation.enrol(data.enrolled, count, rng);
  for (std::size_t arm = 0; arm < 2; ++arm) draw_arm(data, arm, added[arm], truth, rng);
}

inline void Poisson::accrue_arm(Data& data, int arm, int count, bartbvm::Point truth, bartbvm::Rng& rng) const {
  check_truth(truth);
  draw_arm(data, bartbvm::models::Allocation::assign(data.enrolled, arm, count), count, truth, rng);
}

inline void Poisson::check_truth(bartbvm::Point truth) const {
  if (truth.size() != 2) reject_setting("the length of truth", truth.size(), "must be 2");
  check_settings();
  if (!(truth[0] >= 0) || std::isinf(truth[0]))
    reject_setting("control_rate", truth[0], "must be finite and not negative");
  if (!std::isfinite(truth[1])) reject_setting("log_rate_ratio", truth[1], "must be finite");
}

// The patients of one arm and one exposure have a Poisson total, so a large trial is drawn as quickly as a small one.
inline void Poisson::draw_arm(Data& data, std::size_t arm, int count, bartbvm::Point truth, bartbvm::Rng& rng) const {
  const double rate = arm == 1 ? truth[0] * std::exp(truth[1]) : truth[0];
  int left = count;
  for (std::size_t group = 0; left > 0; ++group) {
    const double mean = rate * exposures[group];
    if (!(mean <= 1e6)) reject_setting("a patient's expected count, rate × exposure,", mean, "must be at most 1e6");
    const int patients = rng.binomial(left, 1 / static_cast<double>(exposures.size() - group));
    left -= patients;
    if (patients == 0) continue;
    data.exposure[arm] += patients * exposures[group];
    data.events[arm] += draw_poisson_total(patients * mean, rng);
  }
}

template <class T>
inline T Poisson::log_likelihood(bartbvm::Parameters<T> p, const Data& data) const {
  using std::exp;
  const T treated = p[0] + p[1];
  return data.events[0] * p[0] - data.exposure[0] * exp(p[0]) + data.events[1] * treated -
         data.exposure[1] * exp(treated);
}

template <class T>
inline T Poisson::log_prior(bartbvm::Parameters<T> p) const {
  return log_rate_prior.log_density(p[0]) + effect_prior.log_density(p[1]);
}

// The small count added keeps the logarithm finite in an arm without events.
inline std::array<double, 2> Poisson::start(const Data& data) const {
  check_settings();
  const auto log_rate_in = [&](std::size_t arm) {
    return data.exposure[arm] > 0 ? std::log((data.events[arm] + 0.03) / data.exposure[arm]) : 0;
  };
  return {log_rate_in(0), log_rate_in(1) - log_rate_in(0)};
}

// with_poisson_tail knows only this likelihood and these priors. If you change either, return
// bartbvm::models::laplace_with_tail<M>(*this, data, std::min(data.events[0], data.events[1])) instead.
template <class M>
bartbvm::Fit Poisson::analyse(const Data& data, bartbvm::Rng& /*rng*/) const {
  const std::array periods{bartbvm::models::PeriodCounts{data.events, data.exposure}};
  return bartbvm::models::with_poisson_tail(bartbvm::laplace<M>(*this, data), periods, log_rate_prior, effect_prior);
}

inline void Poisson::check_settings() const {
  if (exposures.empty() || exposures.size() > 10'000) {
    reject_setting("the number of exposures", exposures.size(), "must lie in [1, 10000]");
  }
  for (const double exposure : exposures) {
    if (!(exposure > 0) || std::isinf(exposure)) reject_setting("exposures", exposure, "must be positive and finite");
  }
  allocation.check(name);
  log_rate_prior.check(name, "log_rate_prior");
  effect_prior.check(name, "effect_prior");
}

// A Poisson draw that may be too large for an int.
inline double Poisson::draw_poisson_total(double mean, bartbvm::Rng& rng) {
  const int parts = 1 + static_cast<int>(mean / 9e8);
  double total = 0;
  for (int part = 0; part < parts; ++part) total += rng.poisson(mean / parts);
  return total;
}

}  // namespace bartbvm::models
