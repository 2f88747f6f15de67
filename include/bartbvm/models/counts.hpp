// Event counts over an exposure time, in two arms. The effect is the log of the treated rate over the control rate.
#pragma once

#include <bartbvm/analysis/laplace.hpp>
#include <bartbvm/analysis/with_analysis.hpp>
#include <bartbvm/concepts/detail/dual_functions.hpp>
#include <bartbvm/concepts/detail/requirements.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/models/allocation.hpp>
#include <bartbvm/models/detail/description.hpp>
#include <bartbvm/models/detail/event_counts.hpp>
#include <bartbvm/models/detail/few_events.hpp>
#include <bartbvm/models/detail/gamma_functions.hpp>
#include <bartbvm/models/detail/marginal_tail.hpp>
#include <bartbvm/models/detail/truth.hpp>
#include <bartbvm/models/normal_prior.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::models {

// The parameters are control_rate, in events a unit of exposure, and log_rate_ratio.
struct Poisson {
  std::vector<double> exposures{1};  // each patient has one of these, with equal chances
  Allocation allocation{};
  NormalPrior log_rate_prior{0, 10};  // of the control arm
  NormalPrior effect_prior{0, 10};

  struct Data {
    std::array<int, 2> enrolled{};
    std::array<double, 2> events{}, exposure{};
  };

  auto parameters() const {
    detail::check_count_model(name, *this);
    return std::array{"control_rate", "log_rate_ratio"};
  }
  auto ranges() const { return std::array{Interval{.lower = 0}, Interval{}}; }
  const char* effect_parameter() const { return "log_rate_ratio"; }
  double true_effect(Point truth) const { return truth[1]; }

  std::string describe() const {
    return detail::sentences("Poisson counts in two arms, over an exposure drawn from ", exposures,
                             ". The effect is the log rate ratio of treatment against control. ", allocation,
                             " Analysis priors: log control rate, ", log_rate_prior, "; effect, ", effect_prior, ".");
  }

  void accrue(Data& data, int count, Point truth, Rng& rng) const {
    detail::check_truth_length(name, truth, 2);
    detail::enrol_by_exposure(name, *this, data.enrolled, count, truth, rng,
                              [&](std::size_t arm, std::size_t group, int patients, double mean) {
                                data.exposure[arm] += patients * exposures[group];
                                data.events[arm] += detail::poisson_total(patients * mean, rng);
                              });
  }

  // The analysis has the log control rate, then the effect.
  static constexpr int dimension = 2;

  template <class T>
  T log_likelihood(Parameters<T> p, const Data& data) const {
    using std::exp;
    const T treated = p[0] + p[1];
    return data.events[0] * p[0] - data.exposure[0] * exp(p[0]) + data.events[1] * treated -
           data.exposure[1] * exp(treated);
  }

  template <class T>
  T log_prior(Parameters<T> p) const {
    return log_rate_prior.log_density(p[0]) + effect_prior.log_density(p[1]);
  }

  template <class T>
  T effect(Parameters<T> p) const {
    return p[1];
  }

  std::array<double, 2> start(const Data& data) const {
    detail::check_count_model(name, *this);
    return detail::log_rate_and_ratio(data.events, data.exposure);
  }

  // A template, so that only a program that uses this model compiles its fit.
  template <class M = Poisson>
  Fit analyse(const Data& data, Rng& /*rng*/) const {
    const std::array periods{detail::Exposed{data.events, data.exposure}};
    return detail::with_tail_for_few_events(laplace<M>(*this, data), periods, log_rate_prior, effect_prior);
  }

 private:
  static constexpr std::string_view name = "Poisson";
};

// Poisson's parameters, then dispersion: a count of mean m has variance m + dispersion × m².
struct NegativeBinomial {
  std::vector<double> exposures{1};
  Allocation allocation{};
  NormalPrior log_rate_prior{0, 10};
  NormalPrior effect_prior{0, 10};
  NormalPrior log_dispersion_prior{-1, 3};

  // The patients with one exposure.
  struct Group {
    std::array<double, 2> patients{}, events{};  // by arm
  };

  struct Data {
    std::array<int, 2> enrolled{};
    std::vector<Group> groups{};          // one for each of `exposures`
    std::array<int, 32> frequencies{};    // how many patients, in either arm, had 0, 1, ..., 31 events
    std::vector<double> larger_counts{};  // the other patients' counts
  };

  auto parameters() const {
    check();
    return std::array{"control_rate", "log_rate_ratio", "dispersion"};
  }
  auto ranges() const { return std::array{Interval{.lower = 0}, Interval{}, Interval{.lower = 0}}; }
  const char* effect_parameter() const { return "log_rate_ratio"; }
  double true_effect(Point truth) const { return truth[1]; }

  std::string describe() const {
    return detail::sentences("Negative binomial counts in two arms, over an exposure drawn from ", exposures,
                             ". The effect is the log rate ratio of treatment against control. ", allocation,
                             " Analysis priors: log control rate, ", log_rate_prior, "; effect, ", effect_prior,
                             "; log dispersion, ", log_dispersion_prior, ".");
  }

  void accrue(Data& data, int count, Point truth, Rng& rng) const {
    detail::check_truth_length(name, truth, 3);
    if (!(truth[2] >= 0 && truth[2] <= 1e4)) detail::reject(name, "dispersion", truth[2], "must lie in [0, 1e4]");
    data.groups.resize(exposures.size());
    const auto add_group = [&](std::size_t arm, std::size_t group, int patients, double mean) {
      data.groups[group].patients[arm] += patients;
      detail::draw_negative_binomials(patients, mean, truth[2], rng, [&](double events, int times) {
        data.groups[group].events[arm] += events * times;
        if (events < static_cast<double>(data.frequencies.size())) {
          data.frequencies[static_cast<std::size_t>(events)] += times;
        } else {
          data.larger_counts.insert(data.larger_counts.end(), static_cast<std::size_t>(times), events);
        }
      });
    };
    detail::enrol_by_exposure(name, *this, data.enrolled, count, truth, rng, add_group);
  }

  // The analysis has the log control rate, the effect and the log dispersion.
  static constexpr int dimension = 3;

  // With dispersion k, a count y contributes y log m - (y + 1/k) log(1 + k m), and log(1 + k j) for each j below y.
  template <class T>
  T log_likelihood(Parameters<T> p, const Data& data) const {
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
  T log_prior(Parameters<T> p) const {
    return log_rate_prior.log_density(p[0]) + effect_prior.log_density(p[1]) + log_dispersion_prior.log_density(p[2]);
  }

  template <class T>
  T effect(Parameters<T> p) const {
    return p[1];
  }

  // By the method of moments.
  std::array<double, 3> start(const Data& data) const {
    check();
    if (!data.groups.empty() && data.groups.size() != exposures.size()) {
      detail::reject(name, "data.groups.size()", data.groups.size(), "must be the number of exposures");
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
    const auto [log_rate, log_ratio] = detail::log_rate_and_ratio(events, exposure);
    double pairs = 0;  // y (y - 1) has mean (1 + k) m²
    for (std::size_t y = 2; y < data.frequencies.size(); ++y)
      pairs += data.frequencies[y] * static_cast<double>(y * (y - 1));
    for (const double y : data.larger_counts) pairs += y * (y - 1);
    const double squares =
        std::exp(2 * log_rate) * (squared_exposure[0] + std::exp(2 * log_ratio) * squared_exposure[1]);
    return {log_rate, log_ratio, std::log(std::clamp((pairs + 1.5) / (squares + 1) - 1, 0.02, 50.0))};
  }

  template <class M = NegativeBinomial>
  Fit analyse(const Data& data, Rng& /*rng*/) const {
    std::array<double, 2> events{};
    for (const Group& group : data.groups) events = {events[0] + group.events[0], events[1] + group.events[1]};
    return detail::laplace_with_tail<M>(*this, data, 1, std::min(events[0], events[1]));
  }

 private:
  static constexpr std::string_view name = "NegativeBinomial";

  static double log_gamma(double x) { return detail::log_gamma_function(x); }

  template <class T>
  static T log_gamma(const T& x) {
    return lgamma(x);
  }

  void check() const {
    detail::check_count_model(name, *this);
    detail::check_normal_prior(name, "log_dispersion_prior", log_dispersion_prior);
  }
};

}  // namespace bartbvm::models

namespace bartbvm::detail {

template <>
inline constexpr std::string_view analysis_name<models::Poisson> = few_events_name;

template <>
inline constexpr std::string_view analysis_name<models::NegativeBinomial> = few_events_name;

}  // namespace bartbvm::detail
