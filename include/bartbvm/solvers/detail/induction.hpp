// Backward induction for the thresholds of least expected cost.
//
// Each node is one drift of the walk. Costs are carried as densities in z, (density of z) × (expected cost given z),
// so nothing overflows. Given z at the next look, z at this one is a Brownian bridge whatever the drift, so one kernel
// carries the cost of going on back for all the nodes at once.
#pragma once

#include <bartbvm/core/detail/gauss_legendre.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/root.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/engine/detail/scorer.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/method/looks.hpp>
#include <bartbvm/method/power.hpp>
#include <bartbvm/solvers/detail/rewrite.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace bartbvm::detail {

class Induction {
 public:
  std::vector<double> success;  // z values
  std::vector<double> futility;
  bool exact = true;  // false if some rule that is not a pair of thresholds would cost less

  // Where a node is not one drift (a corrected emulator, equivalence), its last look's nearer margin stands in.
  Induction(const Scorer& scorer, const Rules& rules, const AllowedStops& allowed)
      : success(rules.looks(), infinity),
        futility(rules.looks(), -infinity),
        scorer_(&scorer),
        sizes_(rules.sizes.begin(), rules.sizes.end()),
        negligible_(1e-10 * scorer.stakes()) {
    const Condition& own = rules.success[0];
    for (std::size_t j = 0; j < scorer.nodes(); ++j) {
      const auto laws = scorer.laws(j, rules.looks() - 1);
      double mean = own.direction == Direction::below ? -laws[0].mean : laws[0].mean;
      if (own.direction == Direction::inside) mean = std::min(mean, -laws[own.upper_margin].mean);
      drifts_.push_back(mean / std::sqrt(sizes_.back()));
    }
    for (look_ = rules.looks(); look_-- > 0;) {
      choose(allowed.success[look_], allowed.futility[look_]);
      if (look_ > 0) keep_going_on();
    }
  }

 private:
  static constexpr double reach = 7.5;
  static constexpr double scan_step = 0.125;
  static constexpr double farthest = 500;

  struct Densities {
    double success = 0;
    double futility = 0;
    double going_on = 0;
  };

  Densities densities(double z) const {
    const bool last = look_ + 1 == sizes_.size();
    const std::size_t next = last ? look_ : look_ + 1;
    const double root = std::sqrt(sizes_[look_]);
    const double added = sizes_[next] - sizes_[look_];
    Densities sum;
    for (std::size_t j = 0; j < drifts_.size(); ++j) {
      const double w = method::bound({method::mean_z(drifts_[j], sizes_[look_])}, z);
      if (std::abs(w) > 2 * reach) continue;
      const double density = scorer_->weight(j) * normal_pdf(w);
      sum.success += density * scorer_->cost(j, Decision::success, look_);
      sum.futility += density * scorer_->cost(j, Decision::futility, look_);
      if (last) {
        sum.going_on += density * scorer_->cost(j, Decision::none, look_);
        continue;
      }
      const auto past = [&](double bound) {
        return (z * root + drifts_[j] * added - bound * std::sqrt(sizes_[next])) / std::sqrt(added);
      };
      sum.going_on += density * (normal_cdf(past(success[next])) * scorer_->cost(j, Decision::success, next) +
                                 normal_cdf(-past(futility[next])) * scorer_->cost(j, Decision::futility, next));
    }
    if (last) return sum;
    const double shrink = method::correlation(sizes_[look_], sizes_[next]);
    const double sd = std::sqrt(added / sizes_[next]);
    auto i = static_cast<std::size_t>(std::lower_bound(later_.begin(), later_.end(), (z - 2 * reach * sd) / shrink) -
                                      later_.begin());
    for (; i < later_.size() && later_[i] * shrink < z + 2 * reach * sd; ++i)
      sum.going_on += later_costs_[i] * normal_pdf((z - later_[i] * shrink) / sd) / sd;
    return sum;
  }

  // The values of z that the prior can give at this look.
  Interval support(double beyond) const {
    const auto [least, most] = std::ranges::minmax(drifts_);
    const auto mean = [&](double drift) {
      return std::clamp(method::mean_z(drift, sizes_[look_]), -farthest, farthest);
    };
    return {mean(least) - beyond, mean(most) + beyond};
  }

  // The cut, among all the sign changes of a saving, beyond which its integral is greatest. `side` 1 is above the cut.
  double best_cut(double Densities::* instead_of, double Densities::* taken, double side, double& gain) const {
    const auto saving = [&](std::size_t step) {
      const std::size_t i = side > 0 ? scan_.size() - 1 - step : step;
      return CurvePoint{scan_start_ + scan_step * static_cast<double>(i), scan_[i].*instead_of - scan_[i].*taken};
    };
    const Curve curve = [&](double z) {
      const Densities at = densities(z);
      return at.*instead_of - at.*taken;
    };
    double cut = side * infinity;
    double sum = 0;
    gain = 0;
    for (std::size_t step = 0; step < scan_.size(); ++step) {
      sum += scan_step * saving(step).y;
      const bool end = step + 1 == scan_.size();
      if (sum <= gain + negligible_ || !(end || (saving(step).y > 0 && saving(step + 1).y <= 0))) continue;
      gain = sum;
      cut = end ? -side * infinity : root_between(curve, saving(step), saving(step + 1));
    }
    return cut;
  }

  void choose(bool may_succeed, bool may_give_up) {
    const Interval range = support(reach);
    scan_start_ = range.lower;
    scan_.resize(static_cast<std::size_t>((range.upper - range.lower) / scan_step) + 1);
    double ideal = 0;
    for (std::size_t i = 0; i < scan_.size(); ++i) {
      const Densities& at = scan_[i] = densities(scan_start_ + scan_step * static_cast<double>(i));
      ideal += scan_step *
               std::max({0.0, may_succeed ? at.going_on - at.success : 0, may_give_up ? at.going_on - at.futility : 0});
    }
    double upper_gain = 0;
    double lower_gain = 0;
    if (may_succeed) success[look_] = best_cut(&Densities::going_on, &Densities::success, 1, upper_gain);
    if (may_give_up) futility[look_] = best_cut(&Densities::going_on, &Densities::futility, -1, lower_gain);
    if (futility[look_] > success[look_]) {  // it never pays to go on
      success[look_] = futility[look_] = best_cut(&Densities::futility, &Densities::success, 1, upper_gain);
      lower_gain = 0;
      for (const Densities& at : scan_) lower_gain += scan_step * (at.going_on - at.futility);
    }
    exact = exact && ideal - upper_gain - lower_gain <= 1e3 * negligible_;
  }

  // Tabulates the cost of going on between this look's thresholds, finely enough for the steps on either side of it.
  void keep_going_on() {
    double step = sizes_[look_] - sizes_[look_ - 1];
    if (look_ + 1 < sizes_.size()) step = std::min(step, sizes_[look_ + 1] - sizes_[look_]);
    const Interval range = support(1.5 * reach);
    const double lower = std::max(futility[look_], range.lower);
    const double length = std::max(0.0, std::min(success[look_], range.upper) - lower);
    const auto panels = static_cast<std::size_t>(std::ceil(length / (6 * std::sqrt(step / sizes_[look_]))));
    std::vector<double> points;
    std::vector<double> costs;
    if (panels > 0) append_panels({lower, lower + length}, panels, 24, points, costs);
    for (std::size_t i = 0; i < points.size(); ++i) costs[i] *= densities(points[i]).going_on;
    later_.swap(points);
    later_costs_.swap(costs);
  }

  const Scorer* scorer_;
  std::vector<double> sizes_, drifts_, later_, later_costs_;
  double negligible_;
  std::size_t look_ = 0;
  double scan_start_ = 0;
  std::vector<Densities> scan_;
};

}  // namespace bartbvm::detail
