// One effect's emulator's error, as moves of a design's thresholds.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/diagnostics/detail/method_error.hpp>
#include <bartbvm/engine/detail/emulated_prior.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// Under one draw of the error, on the z scale, at each look.
struct ThresholdMoves {
  std::vector<double> success;
  std::vector<double> futility;
};

// The move of a threshold that changes the chance of passing it as much as these nodes do, to first order.
inline double move_for_nodes(std::string_view function, const Quadrature& quadrature, const Eigen::MatrixXd& drawn,
                             const Look& look, const Condition& condition, double threshold) {
  constexpr double step = 0.01;
  double change = 0;
  double slope = 1e-300;
  const auto add_margin = [&](std::size_t margin, double side) {
    for (Eigen::Index node = 0; node < drawn.cols(); ++node) {
      const ZLaw law = quadrature.features->law(function, &quadrature.nodes(0, node), look, margin);
      const ZLaw other = quadrature.features->law(function, &drawn(0, node), look, margin);
      const double w = method::bound(law, side * threshold);
      const double near_it = side * quadrature.weights[node] * normal_pdf(w);
      change += near_it * (method::bound(other, side * threshold) - w);
      slope += near_it * (method::bound(law, side * (threshold + step)) - w) / step;
    }
  };
  add_margin(condition.margin, condition.direction == Direction::below ? -1 : 1);
  if (condition.direction == Direction::inside) add_margin(condition.upper_margin, -1);
  return std::clamp(change / slope, -1.0, 1.0);
}

// For so many draws of the emulator's noise and the method's error. Where a look has no success threshold, its level
// may still rank the effect, and moves as a threshold of one half would.
BARTBVM_SET_UP inline std::vector<ThresholdMoves> threshold_moves(std::string_view function, const EmulatedPrior& prior,
                                                                  const Design& design, std::size_t draws,
                                                                  int threads) {
  const Rules rules(function, design);
  const auto nodes = prior.quadrature(function, rules, false);
  const Characteristics unread;
  const WarningCase judged{function, prior.prior, prior.diagnosis(), prior.prior.emulator.table(), rules,
                           *nodes,   unread};
  const MethodError error(judged);
  const std::vector<Eigen::MatrixXd>& drawn = nodes->drawn_nodes(prior.prior, threads);
  const std::vector<Look> looks = nodes->features->looks(rules);
  return tabulated(draws, [&](std::size_t d) {
    const Rules moved = error.draw(2 * d).first;  // an odd draw only mirrors the one before
    const auto moves = [&](const std::vector<Condition>& before, const std::vector<Condition>& after) {
      return tabulated(looks.size(), [&](std::size_t k) {
        const bool given = !before.empty() && std::isfinite(before[0].z[k]);
        const double threshold = given ? before[0].z[k] : 0;
        return (given ? after[0].z[k] - threshold : 0) +
               move_for_nodes(function, *nodes, drawn[d * drawn.size() / draws], looks[k], rules.success[0], threshold);
      });
    };
    return ThresholdMoves{moves(rules.success, moved.success), moves(rules.futility, moved.futility)};
  });
}

}  // namespace bartbvm::detail
