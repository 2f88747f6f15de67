// The search of a region of nuisance parameters for the point where a design's type I error is greatest.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/emulator/detail/state.hpp>  // IWYU pragma: keep
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/box.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/prior/detail/effect_setter.hpp>
#include <bartbvm/prior/detail/marginal_access.hpp>
#include <bartbvm/prior/detail/names.hpp>
#include <bartbvm/prior/detail/prior_points.hpp>
#include <bartbvm/prior/detail/region.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <map>
#include <memory>
#include <numbers>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// For one null effect. Parameters that the region does not name are averaged over the prior. The engine's word on
// each point tried is kept for the next design.
class WorstCase {
 public:
  BARTBVM_SET_UP WorstCase(std::string_view function, const Engine& engine, DesignPrior prior, Box region,
                           double effect)
      : function_(function),
        engine_(engine.shared_from_this()),
        prior_(std::move(prior)),
        region_(std::move(region)),
        effect_(effect) {
    check_count(function, "region.size()", static_cast<long long>(region_.size()), 1, 12);
    const ParameterSpace& space = engine.space();
    const std::string mover = PriorPoints(function, prior_, space, effect).scenario().replaced;
    std::vector<bool> named(space.names.size());
    for (const auto& [name, values] : region_) {
      const std::size_t j = index_of_name(function, space.names, name, "the region", "the model's");
      const std::string side = "the region's side for " + name + " = " + interval_text(values);
      if (named[j]) refuse(function, "the region gives " + text(name) + " twice");
      named[j] = true;
      if (name == mover) refuse(function, side + " must be left out: that parameter puts the effect on the margin");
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
  PreparedPrior prepared_at(const std::vector<double>& values, Preparation how) const {
    DesignPrior prior = prior_;
    for (std::size_t i = 0; i < values.size(); ++i) prior = prior.with(region_[i].name, values[i]);
    how.effect = effect_;
    if (all_named_) how.points = 8;
    return prepare_prior(function_, *engine_, prior, how);
  }

  std::vector<double> find(const Rules& rules) {
    if (engine_->kind == EngineKind::simulator) return values_at(by_playoff(rules));
    const bool whole = engine_->kind == EngineKind::exact && region_.size() <= 6;
    return values_at(whole ? highest_climb(peaks_of_grid(rules), 16, steps / 256, 1, rules)
                           : highest_climb(tried_at(starts(64), rules), 3, steps / 4, steps / 512, rules));
  }

 private:
  using Place = std::vector<int>;  // each side in `steps` equal steps
  using Height = std::pair<double, Place>;
  static constexpr int steps = 1 << 20;

  std::vector<Height> tried_at(const std::vector<Place>& places, const Rules& rules) {
    return mapped(places, [&](const Place& place) { return Height(error_at(place, rules), place); });
  }

  static Height take_highest(std::vector<Height>& tried) {
    const auto top = std::ranges::max_element(tried, {}, &Height::first);
    Height taken = std::move(*top);
    tried.erase(top);
    return taken;
  }

  // The first place tried wins if the error is the same everywhere.
  BARTBVM_SET_UP Place highest_climb(std::vector<Height> tried, int climbs, int first_stride, int last_stride,
                                     const Rules& rules) {
    Height best = tried.front();
    for (int climb = 0; climb < climbs && !tried.empty(); ++climb) {
      const Height reached = climb_from(take_highest(tried), first_stride, last_stride, rules);
      if (reached.first > best.first + 1e-10) best = reached;
    }
    return best.second;
  }

  // A discrete trial's error has many peaks, about an sd of the rate apart. The grid is closest at the ends of a side,
  // as those peaks are near a rate of 0 or 1.
  BARTBVM_SET_UP std::vector<Height> peaks_of_grid(const Rules& rules) {
    const std::size_t sides = region_.size();
    const std::size_t each = std::array<std::size_t, 6>{513, 65, 17, 9, 5, 5}[sides - 1];
    std::vector<Place> places{{}};
    for (std::size_t i = 0; i < sides; ++i) {
      std::vector<Place> longer;
      for (std::size_t n = 0; n < each * places.size(); ++n) {
        const std::size_t along = n / places.size();
        const double angle = std::numbers::pi / 2 * static_cast<double>(along) / static_cast<double>(each - 1);
        longer.emplace_back(places[n % places.size()])
            .push_back(static_cast<int>(std::lround(steps * std::pow(std::sin(angle), 2))));
      }
      places.swap(longer);
    }
    const std::vector<Height> grid = tried_at(places, rules);
    std::vector<Height> peaks{grid[grid.size() / 2]};
    for (std::size_t n = 0; n < grid.size(); ++n) {
      bool peak = true;
      for (std::size_t apart = 1; apart < grid.size(); apart *= each) {
        const std::size_t along = n / apart % each;
        peak = peak && (along == 0 || grid[n - apart].first <= grid[n].first) &&
               (along + 1 == each || grid[n + apart].first <= grid[n].first);
      }
      if (peak) peaks.push_back(grid[n]);
    }
    return peaks;
  }

  // Noise would lead a climb astray. So a few places are simulated roughly, and the worst four again in full.
  BARTBVM_SET_UP Place by_playoff(const Rules& rules) {
    std::vector<Height> tried =
        tried_at(region_.size() > 1 ? starts(16) : tabulated(17, [](int n) { return Place{n * (steps / 16)}; }), rules);
    std::vector<Height> finalists;
    while (finalists.size() < 4) {
      const Place place = take_highest(tried).second;
      finalists.emplace_back(rejection(prepared_at(values_at(place), {}), rules), place);
    }
    return take_highest(finalists).second;
  }

  std::vector<double> values_at(const Place& place) const {
    return tabulated(place.size(), [&](std::size_t i) {
      return std::lerp(region_[i].values.lower, region_[i].values.upper, static_cast<double>(place[i]) / steps);
    });
  }

  // The centre, a Latin hypercube, and the corners, or 64 of them.
  BARTBVM_SET_UP std::vector<Place> starts(int inner) const {
    const std::size_t sides = region_.size();
    std::vector<Place> places(1 + static_cast<std::size_t>(inner), Place(sides, steps / 2));
    Rng rng;
    for (std::size_t i = 0; i < sides; ++i) {
      for (int n = 0; n < inner; ++n) {
        const auto own = static_cast<std::size_t>(n) + 1;
        places[own][i] = (2 * n + 1) * (steps / (2 * inner));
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

  Height climb_from(Height at, int stride, int last_stride, const Rules& rules) {
    while (stride >= last_stride) {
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
    if (found == known_.end()) {
      const Preparation rough{{.points = 128, .threads = 1}, ChosenBy::user, 0.002};
      found = known_.emplace(place, prepared_at(values_at(place), rough)).first;
    }
    return rejection(found->second, rules);
  }

  // The last threshold says about how small the error is.
  double rejection(const PreparedPrior& prepared, const Rules& rules) const {
    const double level = std::clamp(normal_cdf(-rules.success[0].z.back()), 0.005, 0.5);
    return state_of(prepared).gauge(function_, rules, level)->rejection(rules);
  }

  std::string_view function_;
  std::shared_ptr<const Engine> engine_;
  DesignPrior prior_;
  Box region_;
  double effect_;
  bool all_named_ = false;
  std::map<Place, PreparedPrior> known_;
};

}  // namespace bartbvm::detail
