// A design's tally of endings at each node of a quadrature.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/tally.hpp>
#include <bartbvm/emulator/detail/quadrature.hpp>
#include <bartbvm/method/assurance.hpp>
#include <bartbvm/method/decision.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cstddef>
#include <span>
#include <string_view>

namespace bartbvm::detail {

// Endings × nodes: each node's mean loss for each ending.
inline Eigen::MatrixXd node_losses(std::string_view function, const Loss& loss, const TallyLayout& layout,
                                   const Quadrature& quadrature) {
  const auto endings = static_cast<Eigen::Index>(layout.failed());
  Eigen::MatrixXd losses = Eigen::MatrixXd::Zero(endings, quadrature.nodes.cols());
  Eigen::MatrixXd own(endings, 1);
  for (std::size_t i = 0; i < quadrature.effects.size(); ++i) {
    const auto set = [&](Decision decision, std::size_t look) {
      own.data()[layout.ending(decision, look)] = checked_loss(function, loss, quadrature.effects[i], decision, look);
    };
    for (std::size_t k = 0; k < layout.looks; ++k) {
      set(Decision::success, k);
      set(Decision::futility, k);
    }
    set(Decision::none, layout.looks - 1);
    quadrature.reduction.project(own, i, losses);
  }
  return losses;
}

// Tally × nodes, for the quadrature's own nodes or a draw of them. `losses` is empty unless the layout has a loss.
inline Eigen::MatrixXd node_tallies(std::string_view function, const Rules& rules, const TallyLayout& layout,
                                    const Quadrature& quadrature, const Eigen::MatrixXd& nodes,
                                    const Eigen::MatrixXd& losses, double clock_power = 1) {
  Eigen::MatrixXd tallies = Eigen::MatrixXd::Zero(static_cast<Eigen::Index>(layout.size()), nodes.cols());
  const Eigen::MatrixXd endings = quadrature.features->endings(function, rules, nodes, clock_power);
  const Eigen::MatrixXd pressing_on =
      layout.ignoring ? quadrature.features->endings(function, rules.without_futility(), nodes, clock_power)
                      : Eigen::MatrixXd();
  for (Eigen::Index j = 0; j < nodes.cols(); ++j) {
    const std::span<double> tally = column_of(tallies, j);
    std::ranges::copy(column_of(endings, j), &tally[layout.first(quadrature.hypothesis_true(j))]);
    if (layout.losing) tally[layout.loss()] = dot(column_of(endings, j), column_of(losses, j));
    if (layout.ignoring) tally[layout.ignoring_futility()] = method::assurance(column_of(pressing_on, j));
  }
  return tallies;
}

}  // namespace bartbvm::detail
