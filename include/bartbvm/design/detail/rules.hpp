// A checked design in the form that the recursion and the simulator both read, so that they cannot disagree.
#pragma once

#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/regions.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/threshold.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/method/detail/partition.hpp>
#include <bartbvm/method/power.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// One criterion. `margin` and `upper_margin` index Rules::margins.
struct Condition {
  Direction direction = Direction::above;
  std::size_t margin = 0;
  std::size_t upper_margin = 0;
  std::vector<double> z{};       // one a look; for an exact predictive threshold, its probability
  std::vector<char> predicts{};  // which looks have one of those; empty if none has

  bool predicts_at(std::size_t look) const { return !predicts.empty() && predicts[look] != 0; }

  // Positive when the hypothesis' posterior probability is above the threshold, given a look's values.
  double excess(std::size_t look, std::span<const double> values) const {
    if (std::isinf(z[look])) return -z[look];
    if (predicts_at(look)) return values.back() - z[look];
    if (direction == Direction::inside) return mass_inside_less(values[margin], values[upper_margin], z[look]);
    return level(values) - z[look];
  }

  // 1 above the threshold, -1 below it and 0 on it, to within rounding: with discrete data, equal arms put a
  // probability at exactly one half.
  int side(std::size_t look, std::span<const double> values) const {
    const double above = excess(look, values);
    const double rounding = direction == Direction::inside ? 0 : predicts_at(look) ? 1e-9 * z[look] : 1e-9;
    return above > rounding ? 1 : above < -rounding ? -1 : 0;
  }

  // The z value of the hypothesis' posterior probability.
  double level(std::span<const double> values) const {
    if (direction != Direction::inside) return direction == Direction::above ? values[margin] : -values[margin];
    const double outside = normal_cdf(-values[margin]) + normal_cdf(values[upper_margin]);
    const double inside = mass_inside_less(values[margin], values[upper_margin], -infinity);
    return std::clamp(outside < 0.5 ? -normal_quantile(outside) : normal_quantile(std::max(inside, 0.0)), -38.0, 38.0);
  }

  // The values of W at which `excess` is positive.
  Interval passing(std::size_t look, std::span<const ZLaw> laws) const {
    if (std::isinf(z[look])) return z[look] > 0 ? nowhere : Interval{};
    if (direction == Direction::above) return {method::bound(laws[margin], z[look]), infinity};
    if (direction == Direction::below) return {-infinity, method::bound(laws[margin], -z[look])};
    const double least = least_z_inside(laws[margin].mean - laws[upper_margin].mean, z[look]);
    const Interval set{method::bound(laws[margin], least), method::bound(laws[upper_margin], -least)};
    return set.lower < set.upper ? set : nowhere;
  }
};

// The effects for which a design's hypothesis is true, ends excluded.
inline Interval hypothesis_of(const Design& design) {
  if (design.direction == Direction::inside) return {design.margin, design.upper_margin};
  return design.direction == Direction::above ? Interval{design.margin, infinity} : Interval{-infinity, design.margin};
}

// The effect should come from unrounded_effect, so that one on a margin is exactly on it.
inline bool holds(const Interval& hypothesis, double effect) {
  return hypothesis.lower < effect && effect < hypothesis.upper;
}

// Whether a caller can work out exact predictive probabilities.
enum class Prediction { refused, taken };

struct Rules {
  std::vector<int> sizes;
  std::vector<double> margins;  // distinct; the design's own comes first
  std::vector<Condition> success;
  std::vector<Condition> futility;
  Interval hypothesis;
  bool binding;

  Rules(std::string_view function, const Design& design, Prediction prediction = Prediction::refused)
      : sizes(design.sizes), hypothesis(hypothesis_of(design)), binding(design.binding) {
    check_design(function, design);
    const auto condition = [&](const Thresholds& thresholds, const auto& owner) {
      Condition made{.direction = std::optional<Direction>(owner.direction).value_or(design.direction),
                     .margin = index_of(owner.margin)};
      if (made.direction == Direction::inside) made.upper_margin = index_of(owner.upper_margin);
      read(function, design, thresholds, made);
      return made;
    };
    success.push_back(condition(design.success, design));
    for (const Criterion& other : design.success_criteria) success.push_back(condition(other.thresholds, other));
    if (!design.futility.empty()) futility.push_back(condition(design.futility, design));
    for (const Criterion& other : design.futility_criteria) futility.push_back(condition(other.thresholds, other));
    if (prediction == Prediction::refused && predicts()) refuse_prediction(function);
  }

  // Takes the design's own thresholds anew, even if they cross.
  void set_own_thresholds(std::string_view function, const Design& design) {
    read(function, design, design.success, success[0]);
    if (!design.futility.empty()) read(function, design, design.futility, futility[0]);
  }

  bool predicts() const { return !success[0].predicts.empty() || (!futility.empty() && !futility[0].predicts.empty()); }

  bool predicts_at(std::size_t look) const {
    return success[0].predicts_at(look) || (!futility.empty() && futility[0].predicts_at(look));
  }

  // A look's values are the z value of P(effect > margin | data) for each margin, and then the predictive probability
  // if any look needs it.
  std::size_t values() const { return margins.size() + (predicts() ? 1 : 0); }

  std::size_t looks() const { return sizes.size(); }

  bool may_ignore_futility() const { return !binding && !futility.empty(); }

  Rules without_futility() const {
    Rules copy = *this;
    copy.futility.clear();
    return copy;
  }

  Decision decide(std::size_t look, std::span<const double> values) const {
    if (for_all(success, [&](const Condition& c) { return c.side(look, values) > 0; })) return Decision::success;
    const bool futile =
        !futility.empty() && for_all(futility, [&](const Condition& c) { return c.side(look, values) < 0; });
    return futile ? Decision::futility : Decision::none;
  }

  // The rules that decide a type I error.
  Rules as_bound() const { return may_ignore_futility() ? without_futility() : *this; }

  // What a look decides, where law_of(m) gives the law of γ at margin m.
  template <class LawOf>
  Partition partition(std::size_t look, const LawOf& law_of) const {
    std::array<ZLaw, std::size_t{4} * (1 + most_further_criteria)> laws;  // a criterion has at most two margins
    for (std::size_t m = 0; m < margins.size(); ++m) laws[m] = law_of(m);
    return partition_under(look, laws);
  }

  Partition partition_under(std::size_t look, std::span<const ZLaw> laws) const {
    std::array<Interval, 1 + most_further_criteria> succeeding;
    std::array<Interval, 1 + most_further_criteria> promising;
    for (std::size_t i = 0; i < success.size(); ++i) succeeding[i] = success[i].passing(look, laws);
    for (std::size_t i = 0; i < futility.size(); ++i) promising[i] = futility[i].passing(look, laws);
    return partition_of(std::span(succeeding).first(success.size()), std::span(promising).first(futility.size()));
  }

 private:
  static void read(std::string_view function, const Design& design, const Thresholds& thresholds, Condition& into) {
    into.z.resize(thresholds.size());
    into.predicts.clear();
    for (std::size_t k = 0; k < thresholds.size(); ++k) {
      if (needs_prediction(thresholds[k])) {
        predicted_z(function, design);
        into.predicts.resize(thresholds.size());
        into.predicts[k] = 1;
        into.z[k] = thresholds[k].probability();
      } else {
        into.z[k] = posterior_z(function, design, thresholds[k], k);
      }
    }
  }

  std::size_t index_of(double margin) {
    if (!is_in(margins, margin)) margins.push_back(margin);
    return place_in(margins, margin);
  }
};

}  // namespace bartbvm::detail
