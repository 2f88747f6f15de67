// Time to an event, with a hazard that is constant between cut points (Golchi and Hagar, section 4).
// Treatment multiplies every hazard by exp(beta); the effect is beta. Each look sees its patients' full follow-up.
#pragma once

#include <bartbvm/analysis/laplace.hpp>
#include <bartbvm/analysis/with_analysis.hpp>
#include <bartbvm/concepts/detail/dual_functions.hpp>
#include <bartbvm/concepts/detail/requirements.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/models/allocation.hpp>
#include <bartbvm/models/detail/description.hpp>
#include <bartbvm/models/detail/few_events.hpp>
#include <bartbvm/models/detail/truth.hpp>
#include <bartbvm/models/normal_prior.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::models {

// What the parameter `dropout` means.
enum class Dropout {
  at_visits,    // the chance of missing the visit that closes a period, which censors at that period's start
  exponential,  // the rate of a censoring time that is independent of the event
  none          // the model has no such parameter
};

// The parameters are h1, h2, ... (the control hazard in each period), beta and dropout.
// The defaults are the paper's trial, with exact times.
struct PiecewiseExponential {
  std::vector<double> cuts{7, 14, 21};  // where the hazard changes; none for an exponential model
  double follow_up = 28;
  Dropout dropout = Dropout::at_visits;
  bool whole_days = false;  // times are recorded rounded up to whole units, and analysed as if exact
  Allocation allocation{.randomisation = Randomisation::simple};
  NormalPrior log_hazard_prior{0, 10};
  NormalPrior effect_prior{0, 10};

  using Period = detail::Exposed;  // `events` and `exposure`, by arm

  struct Data {
    std::array<int, 2> enrolled{};
    std::vector<Period> periods{};
  };

  std::vector<std::string> parameters() const {
    check();
    std::vector<std::string> names;
    names.reserve(periods() + 2);
    for (std::size_t j = 1; j <= periods(); ++j) names.push_back(std::string("h").append(std::to_string(j)));
    names.emplace_back("beta");
    if (dropout != Dropout::none) names.emplace_back("dropout");
    return names;
  }

  std::vector<Interval> ranges() const {
    std::vector<Interval> all(periods(), Interval{.lower = 0});
    all.emplace_back();
    if (dropout == Dropout::at_visits) all.push_back({0, 1});
    if (dropout == Dropout::exponential) all.push_back({.lower = 0});
    return all;
  }

  const char* effect_parameter() const { return "beta"; }
  double true_effect(Point truth) const { return truth[periods()]; }

  std::string describe() const {
    using detail::sentences;
    const char* lost = dropout == Dropout::at_visits     ? "Dropout is at the visit that closes a period. "
                       : dropout == Dropout::exponential ? "Dropout times are exponential. "
                                                         : "There is no dropout. ";
    return sentences("Time to an event in two arms, followed up to ", follow_up,
                     whole_days ? " and rounded up to whole units" : "", ". The hazard is constant",
                     cuts.empty() ? "" : sentences(" between cuts at ", cuts),
                     ". The effect is beta, the log hazard ratio of treatment against control. ", lost, allocation,
                     " Analysis priors: each log hazard, ", log_hazard_prior, "; effect, ", effect_prior, ".");
  }

  // Follows each arm as a group from period to period, which is exact because the hazard has no memory.
  void accrue(Data& data, int count, Point truth, Rng& rng) const {
    check();
    check_truth(truth);
    data.periods.resize(periods());
    const double censoring_rate = dropout == Dropout::exponential ? truth.back() : 0;
    const auto added = allocation.enrol(data.enrolled, count, rng);
    for (std::size_t arm = 0; arm < 2; ++arm) {
      const double ratio = arm == 1 ? std::exp(true_effect(truth)) : 1;
      int at_risk = added[arm];
      for (std::size_t j = 0; j < periods(); ++j) {
        if (dropout == Dropout::at_visits) at_risk -= rng.binomial(at_risk, truth.back());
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

  // The analysis has the log hazards, then beta.
  int dimension() const { return static_cast<int>(periods()) + 1; }

  template <class T>
  T log_likelihood(Parameters<T> p, const Data& data) const {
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
    return sum + treated_events * p.back() - treated_hazard * exp(p.back());
  }

  template <class T>
  T log_prior(Parameters<T> p) const {
    T sum = effect_prior.log_density(p.back());
    for (const T& log_hazard : p.first(periods())) sum += log_hazard_prior.log_density(log_hazard);
    return sum;
  }

  template <class T>
  T effect(Parameters<T> p) const {
    return p.back();
  }

  // The Mantel-Haenszel rate ratio, and the hazards that go with it. The small counts added keep them finite.
  std::vector<double> start(const Data& data) const {
    check();
    if (!data.periods.empty() && data.periods.size() != periods()) {
      detail::reject(name, "data.periods.size()", data.periods.size(), "must be one more than the number of cuts");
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
    point.back() = std::log(ratio);
    return point;
  }

  // A template, so that only a program that uses this model compiles its fit.
  template <class M = PiecewiseExponential>
  Fit analyse(const Data& data, Rng& /*rng*/) const {
    return detail::with_tail_for_few_events(laplace<M>(*this, data), data.periods, log_hazard_prior, effect_prior);
  }

 private:
  static constexpr std::string_view name = "PiecewiseExponential";

  std::size_t periods() const { return cuts.size() + 1; }

  // The sum of `count` exponential times that end within the period. Each is -log(1 - u chance) / rate, so one
  // logarithm serves a product of many.
  static double exact_times(int count, double rate, double chance, Rng& rng) {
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

  static double rounded_times(int count, double rate, double chance, double length, Rng& rng) {
    double sum = 0;
    for (int i = 0; i < count; ++i)
      sum += std::clamp(std::ceil(-std::log(1 - rng.uniform() * chance) / rate), 1.0, length);
    return sum;
  }

  void check() const {
    detail::check_count(name, "the number of cuts", std::ssize(cuts), 0, max_dimension - 2);
    detail::check_positive(name, "follow_up", follow_up);
    constexpr std::string_view whole = "must be a whole number when whole_days is set";
    if (whole_days && follow_up != std::floor(follow_up)) detail::reject(name, "follow_up", follow_up, whole);
    for (std::size_t j = 0; j < cuts.size(); ++j) {
      if (!(cuts[j] > (j > 0 ? cuts[j - 1] : 0) && cuts[j] < follow_up)) {
        detail::reject(name, detail::element("cuts", j), cuts[j],
                       "must lie above 0 and the cut before it, and below follow_up = " + detail::text(follow_up));
      }
      if (whole_days && cuts[j] != std::floor(cuts[j]))
        detail::reject(name, detail::element("cuts", j), cuts[j], whole);
    }
    detail::check_allocation(name, allocation);
    detail::check_normal_prior(name, "log_hazard_prior", log_hazard_prior);
    detail::check_normal_prior(name, "effect_prior", effect_prior);
  }

  void check_truth(Point truth) const {
    detail::check_truth_length(name, truth, periods() + (dropout == Dropout::none ? 1 : 2));
    for (std::size_t j = 0; j < periods(); ++j) {
      if (!(truth[j] >= 0) || std::isinf(truth[j])) detail::check_not_negative(name, parameters()[j], truth[j]);
    }
    if (!(std::abs(true_effect(truth)) <= 500))
      detail::reject(name, "beta", true_effect(truth), "must lie in [-500, 500]");
    if (dropout == Dropout::at_visits) detail::check_probability(name, "dropout", truth.back());
    if (dropout == Dropout::exponential) detail::check_not_negative(name, "dropout", truth.back());
  }
};

}  // namespace bartbvm::models

namespace bartbvm::detail {

template <>
inline constexpr std::string_view analysis_name<models::PiecewiseExponential> = few_events_name;

}  // namespace bartbvm::detail
