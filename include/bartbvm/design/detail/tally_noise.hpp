// The Monte Carlo error of a simulated figure.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/detail/any_figure.hpp>
#include <bartbvm/design/detail/end_moments.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/detail/tally.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// A simulation's tally is a multinomial sample of endings, so the delta method gives any figure's error.
struct TallyNoise {
  TallyLayout layout{};
  std::vector<double> tally{};
  double trials = 0;
  double loss_variance = 0;
  EndMoments ends{};

  double error(const std::vector<int>& sizes, const AnyFigure& figure) const {
    const double centre = value_of("error", figure, ends.characteristics(sizes, layout, tally));
    constexpr double step = 1e-6;
    double variance = 0;
    for (std::size_t i = 0; i < tally.size(); ++i) {
      const bool ending = i < layout.ignoring_futility();
      const double weight = ending ? tally[i] : i == layout.loss() ? loss_variance : tally[i] * (1 - tally[i]);
      if (weight <= 0) continue;
      std::vector<double> moved = tally;
      for (std::size_t j = 0; ending && j < layout.ignoring_futility(); ++j) moved[j] *= 1 - step;
      const double scale = i == layout.loss() ? std::sqrt(weight) : 1;
      moved[i] += step * scale;
      const double slope =
          (value_of("error", figure, ends.characteristics(sizes, layout, moved)) - centre) / (step * scale);
      variance += weight * slope * slope;
    }
    return std::sqrt((variance + variance_within_endings(sizes, figure, centre)) / trials);
  }

  // What the means and sds given each ending add, and the rest of a timeline. They are taken as independent, and an sd
  // as that of a normal sample.
  BARTBVM_SET_UP double variance_within_endings(const std::vector<int>& sizes, const AnyFigure& figure,
                                                double centre) const {
    EndMoments moved = ends;
    double variance = 0;
    const auto add = [&](double& value, double own_variance) {
      if (!(own_variance > 0)) return;
      constexpr double step = 1e-4;
      const double before = std::exchange(value, value + step * std::sqrt(own_variance));
      variance += std::pow((value_of("error", figure, moved.characteristics(sizes, layout, tally)) - centre) / step, 2);
      value = before;
    };
    const auto add_both = [&](MeanAndSd& moments, double share) {
      if (!(share > 0)) return;
      add(moments.mean, moments.sd * moments.sd / share);
      add(moments.sd, moments.sd * moments.sd / (2 * share));
    };
    const auto add_share = [&](double& share) { add(share, share * (1 - share)); };
    for (std::size_t i = 0; i < moved.given.size(); ++i)
      add_both(moved.given[i], tally[i / end_quantities] + tally[layout.endings() + i / end_quantities]);
    if (!moved.timeline) return variance;
    Timeline& timeline = *moved.timeline;
    for (std::size_t k = 0; k < layout.looks; ++k) add_both(timeline.look_times[k], ends.reached[k]);
    for (double& share : timeline.closed) add_share(share);
    add_share(timeline.cut_short);
    if (timeline.reversed_success) add_share(*timeline.reversed_success);
    if (timeline.reversed_futility) add_share(*timeline.reversed_futility);
    return variance;
  }

  // The normal interval, kept within what the figure could be. As Wilson's does, it also allows for z² more trials
  // that all end in one way, so that an ending never seen is not called impossible.
  BARTBVM_SET_UP Interval interval(const std::vector<int>& sizes, const AnyFigure& figure, double level) const {
    const double z = -normal_quantile((1 - level) / 2);
    const double centre = value_of("interval", figure, ends.characteristics(sizes, layout, tally));
    const double half = z * error(sizes, figure);
    const double share = z * z / (trials + z * z);
    Interval unseen{0, 0};
    for (std::size_t i = 0; i < layout.ignoring_futility(); ++i) {
      std::vector<double> moved = tally;
      for (std::size_t j = 0; j < layout.loss(); ++j) moved[j] *= 1 - share;
      moved[i] += share;
      if (i % layout.endings() < layout.looks) moved[layout.ignoring_futility()] += share;
      const double change = value_of("interval", figure, ends.characteristics(sizes, layout, moved)) - centre;
      unseen = {std::min(unseen.lower, change), std::max(unseen.upper, change)};
    }
    // No one ending moves an expected loss, whose range is unknown. Nor do the endings bound a figure that also varies
    // within them.
    const Interval possible = unseen.lower < unseen.upper && variance_within_endings(sizes, figure, centre) == 0
                                  ? Interval{unseen.lower / share, unseen.upper / share}
                                  : Interval{};
    return {centre + std::max(possible.lower, std::min(-half, unseen.lower)),
            centre + std::min(possible.upper, std::max(half, unseen.upper))};
  }
};

// Never 0, even if the event was never seen (Agresti and Coull 1998).
inline double cautious_error(double share, double trials) {
  const double moved = (share * trials + 2) / (trials + 4);
  return std::sqrt(moved * (1 - moved) / trials);
}

}  // namespace bartbvm::detail
