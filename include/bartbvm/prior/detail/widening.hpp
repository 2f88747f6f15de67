// Widening a training region until it holds the margin: trees extrapolate flat, and the type I error is read there.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/prior/detail/block.hpp>
#include <bartbvm/prior/detail/bound_prior.hpp>
#include <bartbvm/prior/detail/effect_probe.hpp>
#include <bartbvm/prior/detail/effect_search.hpp>
#include <bartbvm/prior/detail/law.hpp>
#include <bartbvm/prior/detail/law_part.hpp>
#include <bartbvm/prior/detail/marginal_access.hpp>
#include <bartbvm/prior/detail/region.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// The unit number with this normal score, kept strictly inside (0, 1).
inline double unit_at_score(double score) { return normal_cdf(std::clamp(score, -8.0, 8.0)); }

class Widening {
 public:
  Widening(const BoundPrior& prior, const ParameterSpace& space, double margin, TrainingRegion& region)
      : prior_(prior),
        space_(space),
        effect_at_(space),
        margin_(margin),
        region_(region),
        centre_(clamped(prior.typical())) {}

  void apply(std::string_view function) {
    const double effect = space_.finite_effect(function, centre_);
    const auto leader = leading_mover(space_, prior_.moves_effect());
    if (!leader) return;  // no box could hold another effect
    std::vector<std::size_t> movers{*leader};
    for (std::size_t j = centre_.size(); j-- > 0;) {
      if (j != *leader && prior_.moves_effect()[j] && (width(j) > 0 || region_.sides[j].given)) movers.push_back(j);
    }
    if (!region_.sides[*leader].free && (prior_straddles_margin() || shift_cube(region_.sides[*leader].block))) return;
    if (widen_in_turn(movers)) return;
    if (for_any(movers, [&](std::size_t j) { return region_.sides[j].given; })) return;
    effect_at_.rethrow_any();
    reject(function, "margin", margin_,
           "cannot be reached from the design prior's typical effect, " + significant(effect) + ", by moving " +
               space_.names[*leader] + " within its range; check the margin, or give a box for " +
               space_.names[*leader]);
  }

 private:
  double width(std::size_t j) const { return region_.sides[j].values.upper - region_.sides[j].values.lower; }
  double gap(Point point) const { return effect_at_(point) - margin_; }

  std::vector<double> clamped(std::vector<double> point) const {
    for (std::size_t j = 0; j < point.size(); ++j) {
      const TrainingSide& side = region_.sides[j];
      if (side.free) point[j] = std::clamp(point[j], side.values.lower, side.values.upper);
    }
    return point;
  }

  bool prior_straddles_margin() const {
    const auto above = std::count_if(region_.sample.begin(), region_.sample.end(),
                                     [&](const auto& point) { return gap(clamped(point)) > 0; });
    const double share = static_cast<double>(above) / static_cast<double>(region_.sample.size());
    return share > 0.03 && share < 0.97;
  }

  // How far parameter j may go. A prior on (0, infinity) or (0, 1) marks a rate or a probability even if the model
  // states no range, unless the parameter is the effect itself, which the margin shows to have such values.
  Interval limits(std::size_t j) const {
    const TrainingSide& side = region_.sides[j];
    if (side.given) return side.values;
    Interval natural;
    if (side.marginal != nullptr) {
      const Interval support = side.marginal->support();
      const bool counts = for_all(MarginalAccess::law(*side.marginal).parts, &LawPart::lattice);
      const bool is_effect = gap(centre_) == centre_[j] - margin_;
      if (counts || (!is_effect && (support == Interval{0, 1} || support == Interval{0, infinity}))) natural = support;
    }
    return {std::max(natural.lower, space_.ranges[j].lower), std::min(natural.upper, space_.ranges[j].upper)};
  }

  std::optional<double> null_value(std::vector<double> point, std::size_t j, const Interval& within) const {
    return EffectSearch(effect_at_, point, j, margin_, within).crossing(width(j));
  }

  // One parameter reaches the margin if it can. If not, it goes most of the way to its limit and the next one tries.
  BARTBVM_SET_UP bool widen_in_turn(const std::vector<std::size_t>& movers) {
    std::vector<double> point = centre_;
    for (const std::size_t j : movers) {
      if (in_fixed_sum(prior_, region_, j)) continue;
      const Interval within = limits(j);
      if (const auto value = null_value(point, j, within)) {
        point[j] = *value;
        for (const std::size_t other : movers) {
          if (other != j) extend(other, {point[other], point[other]});
        }
        widen(j, point, within);
        return true;
      }
      for (const double limit : {within.lower, within.upper}) {
        std::vector<double> moved = point;
        moved[j] = limit + 0.1 * (centre_[j] - limit);
        if (std::isfinite(moved[j]) && std::abs(gap(moved)) < std::abs(gap(point))) point = std::move(moved);
      }
    }
    return false;
  }

  // `null` is a point whose effect is the margin.
  void widen(std::size_t j, const std::vector<double>& null, Interval within) {
    const Interval before = region_.sides[j].values;
    const Interval needed = hull_of(before, {null[j], null[j]});
    const double length = needed.upper - needed.lower;
    // What follows is optional, so it stays near, and short of 0 and 1, which may be edges that the model never stated.
    within = {std::max(within.lower, needed.lower - length), std::min(within.upper, needed.upper + length)};
    if (needed.lower > 0) within.lower = std::max(within.lower, needed.lower / 4);
    if (needed.upper < 0) within.upper = std::min(within.upper, needed.upper / 4);
    if (needed.lower > 0 && needed.upper < 1) within.upper = std::min(within.upper, (3 + needed.upper) / 4);

    // A type I error sets the effect at every value of the other parameters, not at the typical one alone.
    Interval nulls{null[j], null[j]};
    for (std::size_t i = 0; i < 64; ++i) {
      if (const auto value = null_value(clamped(region_.sample[i]), j, within))
        nulls = hull_of(nulls, {*value, *value});
    }
    Interval wanted = nulls;
    const double room = 0.1 * length;
    const Interval padded = before.lower == before.upper ? needed : nulls;  // a constant needs room of its own
    std::vector<double> point = null;
    for (const double end : {padded.lower - room, padded.upper + room}) {
      point[j] = std::clamp(end, within.lower, within.upper);
      if (std::isfinite(gap(point))) wanted = hull_of(wanted, {point[j], point[j]});
    }
    extend(j, wanted);
  }

  void extend(std::size_t j, const Interval& values) {
    TrainingSide& side = region_.sides[j];
    const Interval wider = hull_of(side.values, values);
    if (side.given || wider == side.values) return;
    side.values = wider;
    side.free = side.widened = true;
  }

  // Goes further into the tails of a constrained prior, where every point is still valid: along the direction, in
  // normal scores, in which the effect nears the margin fastest.
  bool shift_cube(std::size_t b) {
    const BoundBlock& block = prior_.blocks()[b];
    if (block.prior->kind != PriorBlock::Kind::cube) return false;
    const auto point_at = [&](std::vector<double> scores, double distance) {
      for (double& score : scores) score = unit_at_score(score * distance);
      std::vector<double> point = centre_;
      prior_.transform(block, scores, point);
      return clamped(std::move(point));
    };
    const double start = gap(centre_);
    std::vector<double> direction(block.prior->dimension);
    for (std::size_t k = 0; k < direction.size(); ++k) {
      std::vector<double> axis(direction.size());
      axis[k] = 1;
      direction[k] = gap(point_at(axis, start > 0 ? -1 : 1)) - gap(point_at(axis, start > 0 ? 1 : -1));
    }
    const double length = std::sqrt(sum_of_squares(direction));
    if (!(length > 0) || std::isinf(length)) return false;
    const double reach = 7 * length / std::abs(std::ranges::max(direction, {}, [](double x) { return std::abs(x); }));
    for (int quarters = 1; quarters <= 4 * reach; ++quarters) {
      const double distance = 0.25 * quarters / length;
      const std::vector<double> point = point_at(direction, distance);
      if (!(gap(point) * start < 0)) continue;
      for (const std::size_t j : block.parameters) {
        region_.sides[j].values = hull_of(region_.sides[j].values, {point[j], point[j]});
      }
      scale_by(direction, distance);
      region_.shifts[b] = direction;
      return true;
    }
    return false;
  }

  const BoundPrior& prior_;
  const ParameterSpace& space_;
  mutable EffectProbe effect_at_;
  double margin_;
  TrainingRegion& region_;
  std::vector<double> centre_;
};

}  // namespace bartbvm::detail
