// The Monte Carlo error of a simulated figure.
#pragma once

#include <bartbvm/design/detail/any_figure.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/detail/tally.hpp>

#include <cmath>
#include <cstddef>
#include <vector>

namespace bartbvm::detail {

// A simulation's tally is a multinomial sample of endings, so the delta method gives any figure's error.
struct TallyNoise {
  TallyLayout layout{};
  std::vector<double> tally{};
  double trials = 0;
  double loss_variance = 0;

  double error(const std::vector<int>& sizes, const AnyFigure& figure) const {
    const double centre = value_of("error", figure, characteristics_of(sizes, layout, tally));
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
          (value_of("error", figure, characteristics_of(sizes, layout, moved)) - centre) / (step * scale);
      variance += weight * slope * slope;
    }
    return std::sqrt(variance / trials);
  }
};

// Never 0, even if the event was never seen (Agresti and Coull 1998).
inline double cautious_error(double share, double trials) {
  const double moved = (share * trials + 2) / (trials + 4);
  return std::sqrt(moved * (1 - moved) / trials);
}

}  // namespace bartbvm::detail
