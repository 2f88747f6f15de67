// An ordered outcome in two arms. Treatment multiplies the odds of being above any category by exp(log_odds_ratio).
#pragma once

#include <bartbvm/analysis/with_analysis.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/models/allocation.hpp>
#include <bartbvm/models/detail/cumulative_logit.hpp>
#include <bartbvm/models/detail/description.hpp>
#include <bartbvm/models/detail/truth.hpp>
#include <bartbvm/models/normal_prior.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::models {

// The parameters are p1, p2, ... (the control probabilities, lowest category first) and log_odds_ratio.
struct ProportionalOdds {
  int categories = 5;
  Allocation allocation{};
  NormalPrior effect_prior{0, 10};
  std::vector<double> control_prior{};  // Dirichlet concentrations, which act as control patients; none by default

  struct Data {
    std::array<int, 2> enrolled{};
    std::vector<std::array<double, 2>> counts{};  // by category, then by arm
  };

  // The names to give `dirichlet`.
  std::vector<std::string> probabilities() const {
    check();
    std::vector<std::string> names;
    names.reserve(size() + 1);
    for (int k = 1; k <= categories; ++k) names.push_back(std::string("p").append(std::to_string(k)));
    return names;
  }

  std::vector<std::string> parameters() const {
    std::vector<std::string> names = probabilities();
    names.emplace_back(effect_parameter());
    return names;
  }

  std::vector<Interval> ranges() const {
    check();
    std::vector<Interval> all(size(), Interval{0, 1});
    all.emplace_back();
    return all;
  }

  const char* effect_parameter() const { return "log_odds_ratio"; }
  double true_effect(Point truth) const { return truth.back(); }

  std::string describe() const {
    using detail::sentences;
    return sentences("An ordinal outcome of ", categories,
                     " categories in two arms, with proportional odds. The effect is the log odds ratio of a higher "
                     "category on treatment. ",
                     allocation, " Analysis priors: effect, ", effect_prior,
                     control_prior.empty() ? "" : sentences("; control probabilities, Dirichlet(", control_prior, ")"),
                     ".");
  }

  // From the top category down, each takes a binomial share of the patients who are left.
  void accrue(Data& data, int count, Point truth, Rng& rng) const {
    check();
    const double total = checked_total(truth);
    data.counts.resize(size());
    const auto added = allocation.enrol(data.enrolled, count, rng);
    for (std::size_t arm = 0; arm < 2; ++arm) {
      const double ratio = arm == 1 ? std::exp(truth.back()) : 1;
      int left = added[arm];
      double above = 0;
      double at_most = 1;  // the arm's probability of category k or lower
      for (std::size_t k = size() - 1; k > 0 && left > 0; --k) {
        above += truth[k];
        const double below = std::max(total - above, 0.0);
        const double lower = below / (below + ratio * above);
        const int here = rng.binomial(left, lower < at_most ? 1 - lower / at_most : 0);
        data.counts[k][arm] += here;
        left -= here;
        at_most = lower;
      }
      data.counts[0][arm] += left;
    }
  }

  // A category that is empty in both arms has probability 0 at the mode, so leaving it out is exact.
  Fit analyse(const Data& data, Rng& /*rng*/) const {
    check();
    if (!data.counts.empty() && data.counts.size() != size()) {
      detail::reject(name, "data.counts.size()", data.counts.size(), "must be the number of categories");
    }
    std::vector<std::array<double, 2>> seen;
    seen.reserve(size());
    for (std::size_t k = 0; k < data.counts.size(); ++k) {
      for (const double count : data.counts[k]) detail::check_not_negative(name, "data.counts", count);
      const double control = data.counts[k][0] + (control_prior.empty() ? 0 : control_prior[k]);
      if (control + data.counts[k][1] > 0) seen.push_back({control, data.counts[k][1]});
    }
    if (seen.size() >= 2) return detail::CumulativeLogit(std::move(seen), effect_prior).fit();
    if (std::isinf(effect_prior.sd)) return FitFailure{"every patient is in one category, and the prior is flat"};
    return Posterior{.mean = effect_prior.mean, .sd = effect_prior.sd};
  }

 private:
  static constexpr std::string_view name = "ProportionalOdds";

  std::size_t size() const { return static_cast<std::size_t>(categories); }

  void check() const {
    detail::check_count(name, "categories", categories, 2, 199);
    detail::check_allocation(name, allocation);
    detail::check_normal_prior(name, "effect_prior", effect_prior);
    if (!control_prior.empty() && control_prior.size() != size()) {
      detail::reject(name, "control_prior.size()", control_prior.size(), "must be 0 or the number of categories");
    }
    for (const double concentration : control_prior) detail::check_not_negative(name, "control_prior", concentration);
  }

  double checked_total(Point truth) const {
    detail::check_truth_length(name, truth, size() + 1);
    if (!(std::abs(truth.back()) <= 500))
      detail::reject(name, "log_odds_ratio", truth.back(), "must lie in [-500, 500]");
    double total = 0;
    for (std::size_t k = size(); k-- > 0;) {
      if (!(truth[k] >= 0 && truth[k] <= 1)) detail::check_probability(name, probabilities()[k], truth[k]);
      total += truth[k];
    }
    // Published probabilities are rounded.
    if (std::abs(total - 1) > 0.021) {
      detail::reject(name, "the sum of the control probabilities", total,
                     "must be 1; give them constants or one dirichlet design prior");
    }
    return total;
  }
};

}  // namespace bartbvm::models

namespace bartbvm::detail {

template <>
inline constexpr std::string_view analysis_name<models::ProportionalOdds> = few_events_name;

}  // namespace bartbvm::detail
