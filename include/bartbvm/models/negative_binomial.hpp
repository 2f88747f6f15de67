// Overdispersed counts of events over an exposure time, in two arms.
//
// This header is a pattern: copy it, and change its namespace or the model's name. It spells out `bartbvm::` and uses
// only public names, so that it compiles anywhere. See "Copying a model" in docs/models.md.
#pragma once

#include <bartbvm/bartbvm.hpp>

#include <boost/math/special_functions/gamma.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace bartbvm::models {

// Negative binomial counts in two arms. The parameters are control_rate, in events for each unit of exposure,
// log_rate_ratio and dispersion: a count of mean m has variance m + dispersion × m².
struct NegativeBinomial {
  std::vector<double> exposures{1};  // each patient has one of these, with equal chances
  bartbvm::models::Allocation allocation{};
  bartbvm::models::NormalPrior log_rate_prior{0, 10};  // on the log control rate
  bartbvm::models::NormalPrior effect_prior{0, 10};
  bartbvm::models::NormalPrior log_dispersion_prior{-1, 3};

  // The patients with one exposure.
  struct Group {
    std::array<double, 2> patients{}, events{};  // by arm
  };

  // All that the likelihood needs of the counts. The control arm comes first.
  struct Data {
    std::array<int, 2> enrolled{};
    std::vector<Group> groups{};          // one for each of `exposures`
    std::array<int, 32> frequencies{};    // how many patients, in either arm, had 0, 1, ..., 31 events
    std::vector<double> larger_counts{};  // the other patients' counts
  };

  // control_rate, log_rate_ratio and dispersion. Refuses no exposures or over 10,000, one that is not positive and
  // finite, and an allocation or a prior outside its limits.
  std::array<const char*, 3> parameters() const;

  // The control rate and the dispersion are not negative.
  std::array<bartbvm::Interval, 3> ranges() const { return {{{.lower = 0}, {}, {.lower = 0}}}; }

  // The name of the parameter that is the effect.
  const char* effect_parameter() const { return "log_rate_ratio"; }

  // The log of the treated rate over the control rate.
  double true_effect(bartbvm::Point truth) const { return truth[1]; }

  // The trial and its analysis priors in words, for the report.
  std::string describe() const;

  // Randomises `count` more patients, and draws their exposures and events. Refuses a truth of the wrong length or that
  // is not finite, a negative rate, a dispersion outside [0, 1e4], and an expected count of over 1e6 for one patient.
  void accrue(Data& data, int count, bartbvm::Point truth, bartbvm::Rng& rng) const;

  // Adds `count` patients to one arm, where 0 is control, for multi_arm. Refuses what accrue does, any other arm, and a
  // negative count.
  void accrue_arm(Data& data, int arm, int count, bartbvm::Point truth, bartbvm::Rng& rng) const;

  // The analysis has the log control rate, the effect and the log dispersion.
  static constexpr int dimension = 3;

  // The negative binomial log likelihood, up to a constant.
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

  // A point near the mode, by the method of moments. Refuses data whose groups do not match the exposures.
  std::array<double, 3> start(const Data& data) const;

  // Laplace's posterior, with a tail by quadrature if an arm has fewer than five events. It is a template so that only
  // a program that uses this model compiles its fit.
  template <class M = NegativeBinomial>
  bartbvm::Fit analyse(const Data& data, bartbvm::Rng& rng) const;

 private:
  static constexpr std::string_view name = "NegativeBinomial";

  template <class... Parts>
  [[noreturn]] static void reject_setting(std::string_view argument, const Parts&... value_and_rule) {
    bartbvm::models::reject_argument(name, argument, value_and_rule...);
  }

  void check_settings() const;
  void check_truth(bartbvm::Point truth) const;
  void draw_arm(Data& data, std::size_t arm, int count, bartbvm::Point truth, bartbvm::Rng& rng) const;
  static double draw_poisson_total(double mean, bartbvm::Rng& rng);
  static double add_patient_counts(Data& data, int patients, double mean, double dispersion, bartbvm::Rng& rng);

  template <class T>
  static T log_gamma(const T& x);
};

inline std::array<const char*, 3> NegativeBinomial::parameters() const {
  check_settings();
  return {"control_rate", "log_rate_ratio", "dispersion"};
}

inline std::string NegativeBinomial::describe() const {
  return bartbvm::models::in_words("Negative binomial counts in two arms, over an exposure drawn from ", exposures,
                                   ". The effect is the log rate ratio of treatment against control. ", allocation,
                                   " Analysis priors: log control rate, ", log_rate_prior, "; effect, ", effect_prior,
                                   "; log dispersion, ", log_dispersion_prior, ".");
}

inline void NegativeBinomial::accrue(Data& data, int count, bartbvm::Point truth, bartbvm::Rng& rng) const {
  check_truth(truth);
  const auto added = allocation.enrol(data.enrolled, count, rng);
  for (std::size_t arm = 0; arm < 2; ++arm) draw_arm(data, arm, added[arm], truth, rng);
}

inline void NegativeBinomial::accrue_arm(Data& data, int arm, int count, bartbvm::Point truth,
                                         bartbvm::Rng& rng) const {
  check_truth(truth);
  draw_arm(data, bartbvm::models::Allocation::assign(data.enrolled, arm, count), count, truth, rng);
}

inline void NegativeBinomial::check_truth(bartbvm::Point truth) const {
  if (truth.size() != 3) reject_setting("the length of truth", truth.size(), "must be 3");
  if (!(truth[2] >= 0 && truth[2] <= 1e4)) reject_setting("dispersion", truth[2], "must lie in [0, 1e4]");
  check_settings();
  if (!(truth[0] >= 0) || std::isinf(truth[0]))
    reject_setting("control_rate", truth[0], "must be finite and not negative");
  if (!std::isfinite(truth[1])) reject_setting("log_rate_ratio", truth[1], "must be finite");
}

inline void NegativeBinomial::draw_arm(Data& data, std::size_t arm, int count, bartbvm::Point truth,
                                       bartbvm::Rng& rng) const {
  data.groups.resize(exposures.size());
  const double rate = arm == 1 ? truth[0] * std::exp(truth[1]) : truth[0];
  int left = count;
  for (std::size_t group = 0; left > 0; ++group) {
    const double mean = rate * exposures[group];
    if (!(mean <= 1e6)) reject_setting("a patient's expected count, rate × exposure,", mean, "must be at most 1e6");
    const int patients = rng.binomial(left, 1 / static_cast<double>(exposures.size() - group));
    left -= patients;
    data.groups[group].patients[arm] += patients;
    data.groups[group].events[arm] += add_patient_counts(data, patients, mean, truth[2], rng);
  }
}

// With dispersion k, a count y contributes y log m - (y + 1/k) log(1 + k m), and log(1 + k j) for each j below y.
template <class T>
inline T NegativeBinomial::log_likelihood(bartbvm::Parameters<T> p, const Data& data) const {
  using std::exp;
  using std::log1p;
  const T dispersion = exp(p[2]);
  const T shape = exp(-p[2]);
  T sum = 0.0;
  for (std::size_t arm = 0; arm < 2; ++arm) {
    const T log_rate = arm == 1 ? p[0] + p[1] : p[0];
    const T log_excess = log_rate + p[2];
    const T excess = exp(log_excess);
    for (std::size_t g = 0; g < std::min(data.groups.size(), exposures.size()); ++g) {
      const auto& [patients, events] = data.groups[g];
      // A vague prior's tail reaches where the exponential overflows.
      const T growth = log_excess > 200.0 ? log_excess + std::log(exposures[g]) : log1p(exposures[g] * excess);
      sum += events[arm] * log_rate - (events[arm] + patients[arm] * shape) * growth;
    }
  }
  double above = 0;
  for (std::size_t y = data.frequencies.size() - 1; y > 1; --y) {
    above += data.frequencies[y];
    if (above > 0) sum += above * log1p(static_cast<double>(y - 1) * dispersion);
  }
  if (data.larger_counts.empty()) return sum;
  const T origin = log_gamma(shape);
  for (const double y : data.larger_counts) sum += log_gamma(shape + y) - origin + y * p[2];
  return sum;
}

template <class T>
inline T NegativeBinomial::log_prior(bartbvm::Parameters<T> p) const {
  return log_rate_prior.log_density(p[0]) + effect_prior.log_density(p[1]) + log_dispersion_prior.log_density(p[2]);
}

inline std::array<double, 3> NegativeBinomial::start(const Data& data) const {
  check_settings();
  if (!data.groups.empty() && data.groups.size() != exposures.size()) {
    reject_setting("data.groups.size()", data.groups.size(), "must be the number of exposures");
  }
  std::array<double, 2> events{};
  std::array<double, 2> exposure{};
  std::array<double, 2> squared_exposure{};
  for (std::size_t g = 0; g < data.groups.size(); ++g) {
    for (std::size_t arm = 0; arm < 2; ++arm) {
      events[arm] += data.groups[g].events[arm];
      exposure[arm] += data.groups[g].patients[arm] * exposures[g];
      squared_exposure[arm] += data.groups[g].patients[arm] * exposures[g] * exposures[g];
    }
  }
  // The small count added keeps the logarithm finite in an arm without events.
  const auto log_rate_in = [&](std::size_t arm) {
    return exposure[arm] > 0 ? std::log((events[arm] + 0.03) / exposure[arm]) : 0;
  };
  const double log_rate = log_rate_in(0);
  const double log_ratio = log_rate_in(1) - log_rate;
  double pairs = 0;  // y (y - 1) has mean (1 + k) m²
  for (std::size_t y = 2; y < data.frequencies.size(); ++y)
    pairs += data.frequencies[y] * static_cast<double>(y * (y - 1));
  for (const double y : data.larger_counts) pairs += y * (y - 1);
  const double squares = std::exp(2 * log_rate) * (squared_exposure[0] + std::exp(2 * log_ratio) * squared_exposure[1]);
  return {log_rate, log_ratio, std::log(std::clamp((pairs + 1.5) / (squares + 1) - 1, 0.02, 50.0))};
}

template <class M>
bartbvm::Fit NegativeBinomial::analyse(const Data& data, bartbvm::Rng& /*rng*/) const {
  std::array<double, 2> events{};
  for (const Group& group : data.groups) events = {events[0] + group.events[0], events[1] + group.events[1]};
  return bartbvm::models::laplace_with_tail<M>(*this, data, std::min(events[0], events[1]));
}

inline void NegativeBinomial::check_settings() const {
  if (exposures.empty() || exposures.size() > 10'000) {
    reject_setting("the number of exposures", exposures.size(), "must lie in [1, 10000]");
  }
  for (const double exposure : exposures) {
    if (!(exposure > 0) || std::isinf(exposure)) reject_setting("exposures", exposure, "must be positive and finite");
  }
  allocation.check(name);
  log_rate_prior.check(name, "log_rate_prior");
  effect_prior.check(name, "effect_prior");
  log_dispersion_prior.check(name, "log_dispersion_prior");
}

// A Poisson draw that may be too large for an int.
inline double NegativeBinomial::draw_poisson_total(double mean, bartbvm::Rng& rng) {
  const int parts = 1 + static_cast<int>(mean / 9e8);
  double total = 0;
  for (int part = 0; part < parts; ++part) total += rng.poisson(mean / parts);
  return total;
}

// Draws and tallies these patients' counts, and returns their sum. Where patients outnumber the likely counts, it draws
// how many of those left have 0, then 1, and so on, which is as exact as a draw for each.
inline double NegativeBinomial::add_patient_counts(Data& data, int patients, double mean, double dispersion,
                                                   bartbvm::Rng& rng) {
  double total = 0;
  const auto record = [&](double events, int times) {
    total += events * times;
    if (events < static_cast<double>(data.frequencies.size())) {
      data.frequencies[static_cast<std::size_t>(events)] += times;
    } else {
      data.larger_counts.insert(data.larger_counts.end(), static_cast<std::size_t>(times), events);
    }
  };
  const double excess = dispersion * mean;
  if (mean > 300 || mean + 3 * std::sqrt(mean * (1 + excess)) + excess > patients) {
    for (int i = 0; i < patients; ++i) {
      record(draw_poisson_total(excess > 1e-12 ? rng.gamma(1 / dispersion, excess) : mean, rng), 1);
    }
    return total;
  }
  double chance = std::exp(excess > 0 ? -mean * std::log1p(excess) / excess : -mean);
  double remaining = 1;
  for (int count = 0; patients > 0; ++count) {
    const int times = remaining - chance > 1e-13 ? rng.binomial(patients, chance / remaining) : patients;
    if (times > 0) record(count, times);
    patients -= times;
    remaining -= chance;
    chance *= (mean + excess * count) / ((1 + excess) * (count + 1));
  }
  return total;
}

// A plain number goes to Boost, because std::lgamma writes a global that threads would race on.
template <class T>
inline T NegativeBinomial::log_gamma(const T& x) {
  if constexpr (std::is_arithmetic_v<T>) {
    return x > 0 && x < 1e300 ? boost::math::lgamma(x) : std::numeric_limits<T>::infinity();
  } else {
    return lgamma(x);
  }
}

}  // namespace bartbvm::models
