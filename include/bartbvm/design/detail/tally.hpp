// The probability of each way that a trial can end. Tallies add and scale; every characteristic follows from one.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/method/cost.hpp>
#include <bartbvm/method/decision.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// Where things are in a tally: the endings under a false hypothesis, the same under a true one, and two more means.
// An ending is success at each look, futility at each look, inconclusive, or failed.
struct TallyLayout {
  std::size_t looks = 0;
  bool ignoring = false;  // whether ignoring_futility() is in use
  bool losing = false;    // whether loss() is

  TallyLayout() = default;
  TallyLayout(const Rules& rules, bool has_loss)
      : looks(rules.looks()), ignoring(rules.may_ignore_futility()), losing(has_loss) {}

  std::size_t ending(Decision decision, std::size_t look) const {
    return decision == Decision::none ? 2 * looks : (decision == Decision::futility ? looks : 0) + look;
  }
  std::size_t failed() const { return 2 * looks + 1; }
  std::size_t endings() const { return 2 * looks + 2; }
  std::size_t first(bool hypothesis_true) const { return hypothesis_true ? endings() : 0; }
  std::size_t ignoring_futility() const { return 2 * endings(); }
  std::size_t loss() const { return 2 * endings() + 1; }
  std::size_t size() const { return 2 * endings() + 2; }
};

inline double checked_loss(std::string_view function, const Loss& loss, double effect, Decision decision,
                           std::size_t look) {
  const double value = loss(effect, decision, static_cast<int>(look));
  if (!std::isfinite(value)) {
    reject(function, "loss", value, "must be finite (at effect " + text(effect) + ", look " + text(look) + ")");
  }
  return value;
}

inline Characteristics characteristics_of(const std::vector<int>& sizes, const TallyLayout& layout,
                                          std::span<const double> tally) {
  const std::size_t looks = layout.looks;
  const auto null = tally.first(layout.endings());
  const auto alternative = tally.subspan(layout.endings(), layout.endings());
  const auto probability = [](double value) { return std::clamp(value, 0.0, 1.0); };  // sums round past the ends
  const auto both = [&](std::size_t ending) { return probability(null[ending] + alternative[ending]); };

  Characteristics result{.sizes = sizes};
  for (auto* column : {&result.success, &result.futility, &result.cumulative_success, &result.cumulative_futility})
    column->resize(looks);
  double futile = 0;
  for (std::size_t k = 0; k < looks; ++k) {
    result.success[k] = both(layout.ending(Decision::success, k));
    result.futility[k] = both(layout.ending(Decision::futility, k));
    result.cumulative_success[k] = result.assurance = probability(result.assurance + result.success[k]);
    result.cumulative_futility[k] = futile = probability(futile + result.futility[k]);
  }
  result.expected_size =
      method::expected_at_end(result.success, result.futility, [&](std::size_t k) { return sizes[k]; });
  result.expected_looks = method::expected_at_end(result.success, result.futility,
                                                  [](std::size_t k) { return static_cast<double>(k + 1); });
  result.inconclusive = both(layout.ending(Decision::none, 0));
  result.failed = both(layout.failed());
  result.hypothesis_true = probability(sum_of(alternative) / (sum_of(alternative) + sum_of(null)));
  result.true_success = probability(sum_of(alternative.first(looks)));
  result.false_success = probability(sum_of(null.first(looks)));
  result.missed_effect = probability(sum_of(alternative.subspan(looks, looks + 1)));
  if (sum_of(null) > 0) result.false_success_given_null = probability(result.false_success / sum_of(null));
  if (sum_of(alternative) > 0)
    result.missed_effect_given_true = probability(result.missed_effect / sum_of(alternative));
  if (layout.ignoring) result.assurance_ignoring_futility = probability(tally[layout.ignoring_futility()]);
  if (layout.losing) result.expected_loss = tally[layout.loss()];
  return result;
}

}  // namespace bartbvm::detail
