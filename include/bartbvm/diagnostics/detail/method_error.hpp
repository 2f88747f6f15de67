// The method's error for one design: what was measured under the prior, read at each of the design's thresholds. The
// warnings and the intervals both come from here.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/diagnostics/detail/diagnosis.hpp>
#include <bartbvm/diagnostics/detail/held_out.hpp>
#include <bartbvm/diagnostics/detail/narrow_interval.hpp>
#include <bartbvm/diagnostics/detail/outside_sizes.hpp>
#include <bartbvm/diagnostics/detail/plain_formula.hpp>
#include <bartbvm/diagnostics/detail/warning_case.hpp>
#include <bartbvm/emulator/detail/features.hpp>
#include <bartbvm/emulator/detail/law_sums.hpp>
#include <bartbvm/emulator/detail/quadrature.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/method/correction.hpp>
#include <bartbvm/method/power.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <utility>
#include <vector>

namespace bartbvm::detail {

enum Cause : std::size_t {
  lattice_cause,
  shape_cause,
  surface_cause,
  bend_cause,
  margin_cause,
  formula_cause,
  narrow_cause,
  cause_count
};

// How far off one threshold is, in effect, on the z scale.
struct ThresholdError {
  bool success = true;        // or futility
  std::size_t condition = 0;  // among those of the rules
  std::size_t look = 0;
  std::array<double, cause_count> shifts{};
  double noise = 0;  // a standard error that the emulator's draws leave out

  double total() const { return std::sqrt(sum_of_squares(shifts)); }
};

class MethodError {
 public:
  std::vector<ThresholdError> thresholds;

  explicit MethodError(const WarningCase& in) : in_(&in) {
    for (const bool success : {true, false}) {
      const std::vector<Condition>& conditions = success ? in.rules.success : in.rules.futility;
      for (std::size_t c = 0; c < conditions.size(); ++c) {
        for (std::size_t k = 0; k < in.rules.looks(); ++k) {
          if (!std::isinf(conditions[c].z[k])) measure(thresholds.emplace_back(ThresholdError{success, c, k}));
        }
      }
    }
  }

  // The most that this shift changes the chance of passing the threshold, were its look the only one. That is near the
  // change in a cumulative probability, since the trials at one look's threshold are mostly those at the next's.
  double harm(const ThresholdError& at, double shift) const {
    const Quadrature& quadrature = in_->quadrature;
    const Look look = quadrature.features->look(in_->rules.sizes[at.look]);
    Condition moved = condition(at);
    const double z = moved.z[at.look];
    std::vector<ZLaw> laws(in_->rules.margins.size());
    std::array<double, 3> chances{};
    for (Eigen::Index j = 0; j < quadrature.nodes.cols(); ++j) {
      for (std::size_t m = 0; m < laws.size(); ++m)
        laws[m] = quadrature.features->law(in_->function, &quadrature.nodes(0, j), look, m);
      for (std::size_t side = 0; side < 3; ++side) {
        moved.z[at.look] = z + (static_cast<double>(side) - 1) * shift;
        const Interval passing = moved.passing(at.look, laws);
        chances[side] += quadrature.weights[j] * (normal_cdf(passing.upper) - normal_cdf(passing.lower));
      }
    }
    return std::max(chances[0] - chances[1], chances[1] - chances[2]);
  }

  // The rules and the power of the clock under one draw of the error. A measured shift counts as one sd, since its sign
  // at this look is not known. A lattice's is uniform, and its phase differs at each threshold. The other causes move γ
  // the same way at every look. Without records nothing was measured, and the draws may be one alone.
  std::pair<Rules, double> draw(std::size_t index) const {
    Rules moved = in_->rules;
    if (in_->diagnosis.by_size.empty()) return {moved, 1};
    Rng rng(seed_for(Purpose::method_error, in_->table.seed), index / 2);
    const double side = index % 2 == 0 ? 1 : -1;
    const double common = side * rng.normal();
    const double clock = side * rng.normal();
    for (const ThresholdError& at : thresholds) {
      const double lattice = at.shifts[lattice_cause];
      const double smooth =
          std::sqrt(std::max(0.0, sum_of_squares(at.shifts) - lattice * lattice) + at.noise * at.noise);
      (at.success ? moved.success : moved.futility)[at.condition].z[at.look] +=
          common * smooth + side * rng.normal() * lattice / std::numbers::sqrt3;
    }
    return {moved,
            in_->diagnosis.clock ? std::pow(in_->diagnosis.clock->power(), std::clamp(clock, -3.0, 3.0) / 1.5) : 1};
  }

 private:
  const Condition& condition(const ThresholdError& at) const {
    return (at.success ? in_->rules.success : in_->rules.futility)[at.condition];
  }

  void measure(ThresholdError& at) const {
    const Condition& own = condition(at);
    const double z = own.z[at.look];
    if (own.direction != Direction::below) add_margin(at, own.margin, z);
    if (own.direction != Direction::above)
      add_margin(at, own.direction == Direction::below ? own.margin : own.upper_margin, -z);
    if (own.direction == Direction::inside) {
      // The shift that does the same harm, found by doubling to within a factor of √2.
      const double change = varying_sd_change(*in_, own, at.look);
      double& shift = at.shifts[narrow_cause] = change < 1e-4 ? 0 : change / normal_peak / 2;
      for (int step = 0; shift > 0 && shift < 4 && step < 20 && harm(at, shift) < change; ++step)
        shift *= std::numbers::sqrt2;
    }
    const int size = in_->rules.sizes[at.look];
    at.noise = std::hypot(at.noise, unseen_error(*in_, size) / normal_peak / 2);
  }

  // For the threshold z on γ at the margin with this index.
  void add_margin(ThresholdError& at, std::size_t margin, double z) const {
    const Diagnosis& diagnosis = in_->diagnosis;
    const EmulatorState& state = state_of(in_->prior.emulator);
    const double size = in_->rules.sizes[at.look];
    const double distance = in_->rules.margins[margin] - in_->table.margin;
    const auto raise = [&](Cause cause, double shift) { at.shifts[cause] = std::max(at.shifts[cause], shift); };
    raise(margin_cause, diagnosis.margin.at(distance));
    double noise = diagnosis.margin.noise_at(distance);
    if (!method::is_corrected(in_->table.sizes)) {
      const double trained = in_->table.sizes[0];
      const double departure =
          distance == 0 ? plain_departure(diagnosis.departures, trained, size, z)
                        : plain_departure(departures_at(in_->prior, in_->rules.margins[margin]), trained, size, z);
      const double own_noise = diagnosis.departure_noise.at(std::max(1.0, trained / size));
      // A departure within three standard errors widens the interval, and is no ground for a warning.
      const bool real = departure > 3 * own_noise;
      if (real) raise(formula_cause, departure);
      noise = std::hypot(noise, own_noise, real ? 0 : departure);
    }
    if (!diagnosis.by_size.empty()) {
      add_sizes(at, state.sizes(), size, z);
      noise = std::hypot(noise, state.learnt->warp_noise);
    }
    at.noise = std::max(at.noise, noise);
  }

  // From the sizes on each side of the look. Past the ends, a lattice and a shape go as 1 / √n.
  void add_sizes(ThresholdError& at, const std::vector<int>& sizes, double size, double z) const {
    std::size_t below = 0;
    while (below + 2 < sizes.size() && size > sizes[below + 1]) ++below;
    const std::size_t above = std::min(below + 1, sizes.size() - 1);
    const double gap = std::sqrt(sizes[above]) - std::sqrt(sizes[below]);
    const double along = gap > 0 ? (std::sqrt(size) - std::sqrt(sizes[below])) / gap : 0;
    const double within = std::clamp(along, 0.0, 1.0);
    const double growth = std::sqrt(std::clamp<double>(size, sizes.front(), sizes.back()) / size);
    const SizeError& first = in_->diagnosis.by_size[below];
    const SizeError& second = in_->diagnosis.by_size[above];
    const std::size_t edge = std::clamp(LawSums::bin_of(z), outer_edges, outer_edges + inner_edges - 1) - outer_edges;
    const auto raise = [&](Cause cause, double shift) { at.shifts[cause] = std::max(at.shifts[cause], shift); };
    // A threshold falls anywhere between two values of a lattice, so its worst is √3 times its root mean square.
    raise(lattice_cause, std::numbers::sqrt3 * growth * std::lerp(first.lattice[edge], second.lattice[edge], within));
    raise(shape_cause, growth * std::lerp(first.shape[edge], second.shape[edge], within));
    raise(surface_cause, std::lerp(first.surface, second.surface, within));
    // A held-out size is missed across two gaps, and the spline with it is off by half that at most, midway in one. A
    // held-out end is missed from one gap away, and that grows with the square of the distance.
    const double outside = std::abs(along - within);
    const double inner = std::max(below == 0 ? 0 : first.bend, above + 1 == sizes.size() ? 0 : second.bend);
    raise(bend_cause,
          2 * within * (1 - within) * inner + outside * (1 + outside) / 2 * (along < 0 ? first.bend : second.bend));
  }

  const WarningCase* in_;
};

}  // namespace bartbvm::detail
