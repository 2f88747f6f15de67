// The bodies of proportional_odds.hpp.
#pragma once

#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/models/detail/cumulative_logit.hpp>
#include <bartbvm/models/detail/truth.hpp>
#include <bartbvm/models/messages.hpp>
#include <bartbvm/models/proportional_odds.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

namespace bartbvm::models {

BARTBVM_INLINE std::vector<std::string> ProportionalOdds::probabilities() const {
  check();
  return detail::tabulated(categories, [](int k) { return std::string("p").append(std::to_string(k + 1)); });
}

BARTBVM_INLINE std::vector<std::string> ProportionalOdds::parameters() const {
  std::vector<std::string> names = probabilities();
  names.emplace_back(effect_parameter());
  return names;
}

BARTBVM_INLINE std::vector<Interval> ProportionalOdds::ranges() const {
  check();
  std::vector<Interval> all(size(), Interval{0, 1});
  all.emplace_back();
  return all;
}

BARTBVM_INLINE std::string ProportionalOdds::describe() const {
  return in_words("An ordinal outcome of ", categories,
                  " categories in two arms, with proportional odds. The effect is the log odds ratio of a higher "
                  "category on treatment. ",
                  allocation, " Analysis priors: effect, ", effect_prior,
                  control_prior.empty() ? "" : in_words("; control probabilities, Dirichlet(", control_prior, ")"),
                  ".");
}

// From the top category down, each takes a binomial share of the patients who are left.
BARTBVM_INLINE void ProportionalOdds::accrue(Data& data, int count, Point truth, Rng& rng) const {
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
BARTBVM_INLINE Fit ProportionalOdds::analyse(const Data& data, Rng& /*rng*/) const {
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

BARTBVM_INLINE std::size_t ProportionalOdds::size() const { return static_cast<std::size_t>(categories); }

BARTBVM_INLINE void ProportionalOdds::check() const {
  detail::check_count(name, "categories", categories, 2, 199);
  allocation.check(name);
  effect_prior.check(name, "effect_prior");
  if (!control_prior.empty() && control_prior.size() != size()) {
    detail::reject(name, "control_prior.size()", control_prior.size(), "must be 0 or the number of categories");
  }
  for (const double concentration : control_prior) detail::check_not_negative(name, "control_prior", concentration);
}

BARTBVM_INLINE double ProportionalOdds::checked_total(Point truth) const {
  detail::check_truth_length(name, truth, size() + 1);
  if (!(std::abs(truth.back()) <= 500)) detail::reject(name, "log_odds_ratio", truth.back(), "must lie in [-500, 500]");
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

}  // namespace bartbvm::models
