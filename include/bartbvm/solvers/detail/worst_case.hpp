// The search of a region of nuisance parameters for the point where a design's type I error is greatest.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/emulator/detail/state.hpp>  // IWYU pragma: keep
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/engine/detail/prepared_state.hpp>
#include <bartbvm/engine/detail/scorer.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/box.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/prior/detail/effect_setter.hpp>
#include <bartbvm/prior/detail/marginal_access.hpp>
#include <bartbvm/prior/detail/names.hpp>
#include <bartbvm/prior/detail/region.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// For one null effect. Parameters that the region does not name are averaged over the prior. The emulator's word on
// each point tried is kept for the next design.
class WorstCase {
 public:
  WorstCase(std::string_view function, const Emulator& emulator, DesignPrior prior, Box region, double effect)
      : function_(function),
        emulator_(emulator),
        prior_(std::move(prior)),
        region_(std::move(region)),
        effect_(effect) {
    check_count(function, "region.size()", static_cast<long long>(region_.size()), 1, 12);
    const ParameterSpace& space = state_of(emulator).space;
    const std::size_t mover = EffectSetter(function, space, emulator.table().box).parameter();
    std::vector<bool> named(space.names.size());
    for (const auto& [name, values] : region_) {
      const std::size_t j = index_of_name(function, space.names, name, "the region", "the model's");
      const std::string side = "the region's side for " + name + " = " + interval_text(values);
      if (named[j]) refuse(function, "the region gives " + text(name) + " twice");
      named[j] = true;
      if (j == mover) refuse(function, side + " must be left out: that parameter puts the effect on the margin");
      check_side(function, side, values, space.ranges[j]);
    }
    for (const PriorDescription& entry : prior_.describe()) {
      for (const BoxSide& side : region_) {
        if (entry.names.size() == 1 || !is_in(entry.names, side.name)) continue;
        refuse(function, "the region's " + text(side.name) + " must have a prior of its own, not the joint one on " +
                             joined(entry.names));
      }
    }
    all_named_ = region_.size() + 1 == space.names.size();
  }

  // `values` is in the order of the region's sides.
  PreparedPrior prepared_at(const std::vector<double>& values, int points, int threads) const {
    DesignPrior prior = prior_;
    for (std::size_t i = 0; i < values.size(); ++i) prior = prior.with(region_[i].name, values[i]);
    return prepare_prior(function_, emulator_, prior,
                         {.effect = effect_, .points = all_named_ ? 8 : points, .threads = threads});
  }

  // Tries points all over the region, then climbs from the best three.
  std::vector<double> find(const Rules& rules) {
    auto tried = mapped(starts(), [&](const Place& place) { return std::pair(error_at(place, rules), place); });
    std::pair<double, Place> best = tried.front();  // the centre, which wins if the error is the same everywhere
    for (int climb = 0; climb < 3; ++climb) {
      const auto top = std::ranges::max_element(tried, {}, &std::pair<double, Place>::first);
      const auto reached = climb_from(*top, rules);
      if (reached.first > best.first + 1e-10) best = reached;
      top->first = -1;
    }
    return values_at(best.second);
  }

 private:
  using Place = std::vector<int>;  // each side in `steps` equal steps
  static constexpr int steps = 512;

  std::vector<double> values_at(const Place& place) const {
    return tabulated(place.size(), [&](std::size_t i) {
      return std::lerp(region_[i].values.lower, region_[i].values.upper, static_cast<double>(place[i]) / steps);
    });
  }

  // The centre, a Latin hypercube, and the corners, or 64 of them.
  std::vector<Place> starts() const {
    const std::size_t sides = region_.size();
    std::vector<Place> places(1 + 64, Place(sides, steps / 2));
    Rng rng;
    for (std::size_t i = 0; i < sides; ++i) {
      for (int n = 0; n < 64; ++n) {
        const auto own = static_cast<std::size_t>(n) + 1;
        places[own][i] = (2 * n + 1) * steps / 128;
        std::swap(places[own][i], places[1 + static_cast<std::size_t>(rng.below(n + 1))][i]);
      }
    }
    for (std::size_t corner = 0; corner < std::size_t{1} << std::min<std::size_t>(sides, 6); ++corner) {
      Place& place = places.emplace_back(sides);
      for (std::size_t i = 0; i < sides; ++i)
        place[i] = (i < 6 ? (corner >> i) % 2 == 1 : rng.below(2) == 1) ? steps : 0;
    }
    return places;
  }

  std::pair<double, Place> climb_from(std::pair<double, Place> at, const Rules& rules) {
    for (int stride = steps / 4; stride > 0;) {
      const double before = at.first;
      for (std::size_t i = 0; i < 2 * region_.size(); ++i) {
        Place next = at.second;
        next[i / 2] = std::clamp(next[i / 2] + (i % 2 == 0 ? stride : -stride), 0, steps);
        if (const double error = error_at(next, rules); error > at.first + 1e-10) at = {error, next};
      }
      if (at.first == before) stride /= 2;
    }
    return at;
  }

  // A few points of the other parameters are enough to place the maximum; the caller values it with many.
  double error_at(const Place& place, const Rules& rules) {
    auto found = known_.find(place);
    if (found == known_.end()) found = known_.emplace(place, prepared_at(values_at(place), 128, 1)).first;
    return Scorer(function_, found->second, rules).rejection(rules);
  }

  std::string_view function_;
  Emulator emulator_;
  DesignPrior prior_;
  Box region_;
  double effect_;
  bool all_named_ = false;
  std::map<Place, PreparedPrior> known_;
};

}  // namespace bartbvm::detail
