// Time to an event, with a hazard that is constant between cut points (Golchi and Hagar, section 4).
//
// This header is a pattern: copy it, and change its namespace or the model's name. It spells out `bartbvm::` and uses
// only public names, so that it compiles anywhere. See "Copying a model" in docs/models.md.
#pragma once

#include <bartbvm/bartbvm.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::models {

// Times to an event in two arms. The parameters are h1, h2, ... (the control hazard in each period), beta and dropout.
// Treatment multiplies every hazard by exp(beta), and the effect is beta. A look counts patients, and sees their whole
// follow-up. The defaults are the paper's trial, with exact times.
struct PiecewiseExponential {
  std::vector<double> cuts{7, 14, 21};  // where the hazard changes; none for an exponential model
  double follow_up = 28;                // when every patient still at risk is censored
  bartbvm::models::Dropout dropout = bartbvm::models::Dropout::at_visits;
  bool whole_days = false;  // times are recorded rounded up to whole units, and analysed as if exact
  bartbvm::models::Allocation allocation{.randomisation = bartbvm::models::Randomisation::simple};
  bartbvm::models::NormalPrior log_hazard_prior{0, 10};  // on each log control hazard
  bartbvm::models::NormalPrior effect_prior{0, 10};

  // One period's `events` and `exposure`, by arm.
  using Period = bartbvm::models::PeriodCounts;

  // The patients in each arm, control first, and the counts of each period.
  struct Data {
    std::array<int, 2> enrolled{};
    std::vector<Period> periods{};
  };

  // h1, h2, ..., beta and, unless there is none, dropout. Refuses over 198 cuts, cuts that do not rise strictly between
  // 0 and follow_up, a follow_up that is not positive and finite, a cut or a follow_up that is not whole under
  // whole_days, and an allocation or a prior outside its limits.
  std::vector<std::string> parameters() const;

  // The values that each parameter may take.
  std::vector<bartbvm::Interval> ranges() const;

  // The name of the parameter that is the effect.
  const char* effect_parameter() const { return "beta"; }

  // The log hazard ratio of treatment against control.
  double true_effect(bartbvm::Point truth) const { return truth[periods()]; }

  // The trial and its analysis priors in words, for the report.
  std::string describe() const;

  // Randomises `count` more patients, and follows them up. Refuses a truth of the wrong length, a hazard or a dropout
  // that is negative or not finite, a chance of dropout above 1, and a beta outside [-500, 500].
  void accrue(Data& data, int count, bartbvm::Point truth, bartbvm::Rng& rng) const;

  // The analysis has the log hazards, then beta.
  int dimension() const { return static_cast<int>(periods()) + 1; }

  // The log likelihood of the times, which is that of Poisson counts over each period's exposure.
  template <class T>
  T log_likelihood(bartbvm::Parameters<T> p, const Data& data) const;

  // Independent normal priors on those parameters, up to a constant.
  template <class T>
  T log_prior(bartbvm::Parameters<T> p) const;

  // The effect, among the parameters of the analysis.
  template <class T>
  T effect(bartbvm::Parameters<T> p) const {
    return p[periods()];
  }

  // A point near the mode. Refuses data whose periods do not match the cuts.
  std::vector<double> start(const Data& data) const;

  // Laplace's posterior, with a tail by quadrature if an arm has fewer than five events. It is a template so that only
  // a program that uses this model compiles its fit.
  template <class M = PiecewiseExponential>
  bartbvm::Fit analyse(const Data& data, bartbvm::Rng& rng) const;

 private:
  static constexpr std::string_view name = "PiecewiseExponential";

  template <class... Parts>
  [[noreturn]] static void reject_setting(std::string_view argument, const Parts&... value_and_rule) {
    bartbvm::models::reject_argument(name, argument, value_and_rule...);
  }

  void check_settings() const;
  void check_truth(bartbvm::Point truth) const;
  std::size_t periods() const { return cuts.size() + 1; }
  static double exact_times(int count, double rate, double chance, bartbvm::Rng& rng);
  static double rounded_times(int count, double rate, double chance, double length, bartbvm::Rng& rng);
};

inline std::vector<std::string> PiecewiseExponential::parameters() const {
  check_settings();
  std::vector<std::string> names;
  names.reserve(periods() + 2);
  for (std::size_t j = 1; j <= periods(); ++j) names.push_back(std::string("h").append(std::to_string(j)));
  names.emplace_back("beta");
  if (dropout != bartbvm::models::Dropout::none) names.emplace_back("dropout");
  return names;
}

inline std::vector<bartbvm::Interval> PiecewiseExponential::ranges() const {
  std::vector<bartbvm::Interval> all(periods(), bartbvm::Interval{.lower = 0});
  all.emplace_back();
  if (dropout == bartbvm::models::Dropout::at_visits) all.push_back({0, 1});
  if (dropout == bartbvm::models::Dropout::exponential) all.push_back({.lower = 0});
  return all;
}

inline std::string PiecewiseExponential::describe() const {
  const char* lost = dropout == bartbvm::models::Dropout::at_visits ? "Dropout is at the visit that closes a period. "
                     : dropout == bartbvm::models::Dropout::exponential ? "Dropout times are exponential. "
                                                                        : "There is no dropout. ";
  return bartbvm::models::in_words(
      "Time to an event in two arms, followed up to ", follow_up, whole_days ? " and rounded up to whole units" : "",
      ". The hazard is constant", cuts.empty() ? "" : bartbvm::models::in_words(" between cuts at ", cuts),
      ". The effect is beta, the log hazard ratio of treatment against control. ", lost, allocation,
      " Analysis priors: each log hazard, ", log_hazard_prior, "; effect, ", effect_prior, ".");
}

// Follows each arm as a group from period to period, which is exact because the hazard has no memory. Parameters are
// read by their place from the start, and never through true_effect, so a copy may add one last or change the effect.
inline void PiecewiseExponential::accrue(Data& data, int count, bartbvm::Point truth, bartbvm::Rng& rng) const {
  check_settings();
  check_truth(truth);
  data.periods.resize(periods());
  const double censoring_rate = dropout == bartbvm::models::Dropout::exponential ? truth[periods() + 1] : 0;
  const auto added = allocation.enrol(data.enrolled, count, rng);
  for (std::size_t arm = 0; arm < 2; ++arm) {
    const double ratio = arm == 1 ? std::exp(truth[periods()]) : 1;
    int at_risk = added[arm];
    for (std::size_t j = 0; j < periods(); ++j) {
      if (dropout == bartbvm::models::Dropout::at_visits) at_risk -= rng.binomial(at_risk, truth[periods() + 1]);
      const double length = (j < cuts.size() ? cuts[j] : follow_up) - (j > 0 ? cuts[j - 1] : 0);
      const double hazard = truth[j] * ratio;
      const double rate = hazard + censoring_rate;
      const double chance = -std::expm1(-rate * length);
      const int leaving = rng.binomial(at_risk, chance);
      at_risk -= leaving;
      Period& period = data.periods[j];
      period.exposure[arm] += at_risk * length;
      if (leaving == 0) continue;
      period.exposure[arm] +=
          whole_days ? rounded_times(leaving, rate, chance, length, rng) : exact_times(leaving, rate, chance, rng);
      period.events[arm] += censoring_rate > 0 ? rng.binomial(leaving, hazard / rate) : leaving;
    }
  }
}

template <class T>
inline T PiecewiseExponential::log_likelihood(bartbvm::Parameters<T> p, const Data& data) const {
  using std::exp;
  T sum = 0.0;
  T treated_hazard = 0.0;
  double treated_events = 0;
  for (std::size_t j = 0; j < std::min(periods(), data.periods.size()); ++j) {
    const auto& [events, exposure] = data.periods[j];
    const T hazard = exp(p[j]);
    sum += (events[0] + events[1]) * p[j] - exposure[0] * hazard;
    treated_hazard += exposure[1] * hazard;
    treated_events += events[1];
  }
  return sum + treated_events * p[periods()] - treated_hazard * exp(p[periods()]);
}

template <class T>
inline T PiecewiseExponential::log_prior(bartbvm::Parameters<T> p) const {
  T sum = effect_prior.log_density(p[periods()]);
  for (const T& log_hazard : p.first(periods())) sum += log_hazard_prior.log_density(log_hazard);
  return sum;
}

// The Mantel-Haenszel rate ratio, and the hazards that go with it. The small counts added keep them finite.
inline std::vector<double> PiecewiseExponential::start(const Data& data) const {
  check_settings();
  if (!data.periods.empty() && data.periods.size() != periods()) {
    reject_setting("data.periods.size()", data.periods.size(), "must be one more than the number of cuts");
  }
  std::array<double, 2> weighted{0.01, 0.01};
  for (const auto& [events, exposure] : data.periods) {
    const double total = exposure[0] + exposure[1];
    for (std::size_t arm = 0; arm < 2 && total > 0; ++arm) weighted[arm] += events[arm] * exposure[1 - arm] / total;
  }
  const double ratio = weighted[1] / weighted[0];
  std::vector<double> point(periods() + 1, log_hazard_prior.mean);
  for (std::size_t j = 0; j < data.periods.size(); ++j) {
    const auto& [events, exposure] = data.periods[j];
    const double total = exposure[0] + ratio * exposure[1];
    if (total > 0) point[j] = std::log((events[0] + events[1] + 0.03) / total);
  }
  point[periods()] = std::log(ratio);
  return point;
}

// with_poisson_tail knows only this likelihood and these priors. If you change either, return
// bartbvm::models::laplace_with_tail<M>(*this, data, the events in the arm that has fewer) instead.
template <class M>
bartbvm::Fit PiecewiseExponential::analyse(const Data& data, bartbvm::Rng& /*rng*/) const {
  return bartbvm::models::with_poisson_tail(bartbvm::laplace<M>(*this, data), data.periods, log_hazard_prior,
                                            effect_prior);
}

inline void PiecewiseExponential::check_settings() const {
  constexpr int most_cuts = bartbvm::max_dimension - 2;
  if (std::ssize(cuts) > most_cuts)
    reject_setting("the number of cuts", cuts.size(), "must lie in [0, ", most_cuts, "]");
  if (!(follow_up > 0) || std::isinf(follow_up)) reject_setting("follow_up", follow_up, "must be positive and finite");
  constexpr std::string_view whole = "must be a whole number when whole_days is set";
  if (whole_days && follow_up != std::floor(follow_up)) reject_setting("follow_up", follow_up, whole);
  for (std::size_t j = 0; j < cuts.size(); ++j) {
    const auto cut = [j] { return bartbvm::models::in_words("cuts[", std::to_string(j), "]"); };
    if (!(cuts[j] > (j > 0 ? cuts[j - 1] : 0) && cuts[j] < follow_up)) {
      reject_setting(cut(), cuts[j], "must lie above 0 and the cut before it, and below follow_up = ", follow_up);
    }
    if (whole_days && cuts[j] != std::floor(cuts[j])) reject_setting(cut(), cuts[j], whole);
  }
  allocation.check(name);
  log_hazard_prior.check(name, "log_hazard_prior");
  effect_prior.check(name, "effect_prior");
}

inline void PiecewiseExponential::check_truth(bartbvm::Point truth) const {
  const std::size_t length = periods() + (dropout == bartbvm::models::Dropout::none ? 1 : 2);
  if (truth.size() != length) reject_setting("the length of truth", truth.size(), "must be ", length);
  const auto check_rate = [&](std::size_t j) {
    if (!(truth[j] >= 0) || std::isinf(truth[j]))
      reject_setting(parameters()[j], truth[j], "must be finite and not negative");
  };
  for (std::size_t j = 0; j < periods(); ++j) check_rate(j);
  if (!(std::abs(truth[periods()]) <= 500)) reject_setting("beta", truth[periods()], "must lie in [-500, 500]");
  if (dropout == bartbvm::models::Dropout::exponential) check_rate(periods() + 1);
  if (dropout == bartbvm::models::Dropout::at_visits && !(truth[periods() + 1] >= 0 && truth[periods() + 1] <= 1)) {
    reject_setting("dropout", truth[periods() + 1], "must lie in [0, 1]");
  }
}

// The sum of `count` exponential times that end within the period. Each is -log(1 - u chance) / rate, so one
// logarithm serves a product of many.
inline double PiecewiseExponential::exact_times(int count, double rate, double chance, bartbvm::Rng& rng) {
  double logs = 0;
  double product = 1;
  for (int i = 0; i < count; ++i) {
    product *= 1 - rng.uniform() * chance;
    if (product < 1e-250) {
      logs += std::log(product);
      product = 1;
    }
  }
  return -(logs + std::log(product)) / rate;
}

// The sum of such times, each rounded up to a whole unit.
inline double PiecewiseExponential::rounded_times(int count, double rate, double chance, double length,
                                                  bartbvm::Rng& rng) {
  double sum = 0;
  for (int i = 0; i < count; ++i)
    sum += std::clamp(std::ceil(-std::log(1 - rng.uniform() * chance) / rate), 1.0, length);
  return sum;
}

}  // namespace bartbvm::models
