// One recursion a node, summed with the nodes' weights.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/partition.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/tally.hpp>
#include <bartbvm/emulator/detail/features.hpp>
#include <bartbvm/emulator/detail/quadrature.hpp>
#include <bartbvm/method/walk.hpp>

#include <Eigen/Core>

#include <cstddef>
#include <numeric>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// How a design ends at one point. It keeps its buffers from point to point, so it is for one thread.
class Endings {
 public:
  // `probabilities` has success at each look, futility at each look, and inconclusive, as a tally does.
  void fill(std::string_view function, const Rules& rules, const Features& features, const double* point,
            std::span<double> probabilities) {
    partitions_.clear();
    for (std::size_t k = 0; k < rules.looks(); ++k)
      partitions_.push_back(features.partition(function, point, rules, k));
    fill(rules, partitions_, probabilities);
  }

  void fill(const Rules& rules, std::span<const Partition> partitions, std::span<double> probabilities) {
    const std::size_t looks = rules.looks();
    walk_.restart();
    probabilities[2 * looks] =
        run_walk(walk_, rules.sizes, partitions, probabilities.first(looks), probabilities.subspan(looks, looks));
  }

 private:
  Walk walk_;
  std::vector<Partition> partitions_;
};

// Endings × nodes: each node's mean loss for each ending.
inline Eigen::MatrixXd node_losses(std::string_view function, const Loss& loss, const TallyLayout& layout,
                                   const IntegrationPoints& prior, const Quadrature& quadrature) {
  const auto endings = static_cast<Eigen::Index>(layout.failed());
  Eigen::MatrixXd losses = Eigen::MatrixXd::Zero(endings, quadrature.nodes.cols());
  Eigen::MatrixXd own(endings, 1);
  for (Eigen::Index i = 0; i < prior.effects.size(); ++i) {
    const auto set = [&](Decision decision, std::size_t look) {
      own.data()[layout.ending(decision, look)] = checked_loss(function, loss, prior.effects[i], decision, look);
    };
    for (std::size_t k = 0; k < layout.looks; ++k) {
      set(Decision::success, k);
      set(Decision::futility, k);
    }
    set(Decision::none, layout.looks - 1);
    quadrature.reduction.project(own, static_cast<std::size_t>(i), losses);
  }
  return losses;
}

// Tally × nodes, for the quadrature's own nodes or a draw of them. `losses` is empty unless the layout has a loss.
inline Eigen::MatrixXd node_tallies(std::string_view function, const Rules& rules, const TallyLayout& layout,
                                    const Quadrature& quadrature, const Eigen::MatrixXd& nodes,
                                    const Eigen::MatrixXd& losses = {}) {
  Eigen::MatrixXd tallies = Eigen::MatrixXd::Zero(static_cast<Eigen::Index>(layout.size()), nodes.cols());
  const std::optional<Rules> pressing_on = layout.ignoring ? std::optional(rules.without_futility()) : std::nullopt;
  std::vector<double> scratch(layout.ignoring ? layout.endings() : 0);
  Endings endings;
  for (Eigen::Index j = 0; j < nodes.cols(); ++j) {
    const std::span<double> tally(&tallies(0, j), layout.size());
    const std::span<double> own = tally.subspan(layout.first(quadrature.hypothesis_true(j)), layout.failed());
    endings.fill(function, rules, quadrature.features, &nodes(0, j), own);
    if (layout.losing) tally[layout.loss()] = std::inner_product(own.begin(), own.end(), &losses(0, j), 0.0);
    if (!pressing_on) continue;
    endings.fill(function, *pressing_on, quadrature.features, &nodes(0, j), scratch);
    tally[layout.ignoring_futility()] = std::accumulate(scratch.data(), scratch.data() + layout.looks, 0.0);
  }
  return tallies;
}

inline Characteristics weighted(const Rules& rules, const TallyLayout& layout, const Eigen::MatrixXd& tallies,
                                const Eigen::VectorXd& weights) {
  Eigen::VectorXd tally = Eigen::VectorXd::Zero(tallies.rows());
  for (Eigen::Index j = 0; j < tallies.cols(); ++j) add_scaled(span_of(tally), weights[j], column_of(tallies, j));
  return characteristics_of(rules.sizes, layout, {tally.data(), layout.size()});
}

}  // namespace bartbvm::detail
