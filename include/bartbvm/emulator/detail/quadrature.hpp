// A prepared prior, reduced for one set of margins and one scale of trial.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/emulator/detail/corrected_features.hpp>
#include <bartbvm/emulator/detail/features.hpp>
#include <bartbvm/emulator/detail/integration_points.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/emulator/detail/reduction.hpp>
#include <bartbvm/emulator/detail/state.hpp>  // IWYU pragma: keep
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/correction.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <bit>
#include <cstddef>
#include <iterator>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

namespace bartbvm::detail {

// Designs with equal keys share a quadrature.
struct QuadratureKey {
  std::vector<double> margins;
  Interval hypothesis;
  double size;  // the last look's, rounded up

  // A user's loss may jump within a cell. The rule then only interpolates, so the cells are made a quarter as wide.
  QuadratureKey(const Rules& rules, const TrainingTable& table, bool for_loss)
      : margins(rules.margins), hypothesis(rules.hypothesis) {
    const int unit = method::is_corrected(table.sizes) ? table.sizes.back() : 1;
    const auto units = static_cast<unsigned>((rules.sizes.back() - 1) / unit + 1);
    size = static_cast<double>(std::bit_ceil(units)) * unit * (for_loss ? 16 : 1);
  }

  friend bool operator==(const QuadratureKey&, const QuadratureKey&) = default;
};

class Quadrature {
 public:
  QuadratureKey key;
  std::unique_ptr<const Features> features;
  std::vector<double> effects;        // of the prior's points, as these margins see them
  Reduction reduction;                // a node's group is 1 where the hypothesis is true
  Eigen::MatrixXd nodes;              // features × nodes
  Eigen::VectorXd weights;            // they sum to 1
  Eigen::MatrixXd replicate_weights;  // replicates × nodes: each replicate alone, on the same nodes

  BARTBVM_SET_UP Quadrature(const IntegrationPoints& prior, const QuadratureKey& wanted)
      : key(wanted),
        features(features_for(state_of(prior.emulator), key.margins)),
        effects(prior.unrounded_effects(key.margins)) {
    const Eigen::Index count = prior.effects.size();
    Eigen::MatrixXd all(features->count(), count);
    for (Eigen::Index i = 0; i < count; ++i) features->fill(prior.predicted, i, prior.effects[i], &all(0, i));
    Eigen::MatrixXd scaled = all;
    for (Eigen::Index row = 0; row < all.rows(); ++row) scaled.row(row) *= features->scale(all, row, key.size);
    const auto groups = mapped(effects, [&](double effect) { return holds(key.hypothesis, effect) ? 1 : 0; });
    reduction = reduce(scaled, groups);
    nodes = reduction.project(all);
    weights = vector_of(reduction.masses);
    for (double& weight : weights) weight /= static_cast<double>(count);
    Eigen::MatrixXd membership = Eigen::MatrixXd::Zero(prior.replicates, count);
    for (Eigen::Index i = 0; i < count; ++i)
      membership(i / (count / prior.replicates), i) = static_cast<double>(prior.replicates);
    replicate_weights = reduction.project(membership);
    for (Eigen::Index j = 0; j < nodes.cols(); ++j) scale_by(column_of(replicate_weights, j), weights[j]);
  }

  bool hypothesis_true(Eigen::Index node) const { return reduction.groups[static_cast<std::size_t>(node)] == 1; }

  // `nodes` under each posterior draw. Worked out on first use.
  //
  // How far a draw moves the features changes slowly from point to point. So it is found at a sample of the points, and
  // each node moves as the sampled points near it do.
  const std::vector<Eigen::MatrixXd>& drawn_nodes(const IntegrationPoints& prior, int threads) const {
    const std::scoped_lock lock(mutex_);
    if (!drawn_.empty()) return drawn_;
    const std::vector<Eigen::Index> sample = reduction.sample(512);
    const Reduction nearby = reduction.smoother(sample);
    constexpr std::size_t parts = 8;  // fixed, so that the sums do not depend on the threads
    std::vector<Eigen::MatrixXd> sums(parts);
    parallel_for(parts, sample.size() > 64 ? threads : 1, [&](std::size_t part) {
      const std::size_t last = sample.size() * (part + 1) / parts;
      for (std::size_t first = sample.size() * part / parts; first < last; first += 64) {
        const Eigen::MatrixXd moves =
            drawn_moves(prior, std::span(sample).subspan(first, std::min<std::size_t>(64, last - first)));
        if (sums[part].size() == 0) sums[part] = Eigen::MatrixXd::Zero(moves.rows(), nodes.cols());
        nearby.project(moves, first, sums[part]);
      }
    });
    Eigen::MatrixXd total = sums.back();
    for (std::size_t part = 0; part + 1 < sums.size(); ++part) {
      if (sums[part].size() > 0) total += sums[part];
    }
    for (Eigen::Index row = 0; row < total.rows(); row += nodes.rows())
      drawn_.emplace_back(rows_of(total, row, nodes.rows())) += nodes;
    return drawn_;
  }

 private:
  // (draws × features) × points: each draw's features less the mean's.
  Eigen::MatrixXd drawn_moves(const IntegrationPoints& prior, std::span<const Eigen::Index> points) const {
    const EmulatorState& state = state_of(prior.emulator);
    Eigen::MatrixXd x(points.size(), prior.points.cols());
    for (Eigen::Index i = 0; i < x.rows(); ++i) x.row(i) = prior.points.row(points[static_cast<std::size_t>(i)]);
    const Eigen::VectorXd own_effects = vector_of(mapped(points, [&](Eigen::Index i) { return prior.effects[i]; }));
    const Predictions mean = state.predict(x, own_effects, 1);
    const std::vector<Predictions> draws = state.draws(x, own_effects, mean);
    Eigen::MatrixXd all(std::ssize(draws) * nodes.rows(), x.rows());
    std::vector<double> centre(static_cast<std::size_t>(nodes.rows()));
    for (Eigen::Index i = 0; i < x.rows(); ++i) {
      features->fill(mean, i, own_effects[i], centre.data());
      for (std::size_t d = 0; d < draws.size(); ++d) {
        const std::span<double> own = column_of(all, i).subspan(d * centre.size(), centre.size());
        features->fill(draws[d], i, own_effects[i], own.data());
        add_scaled(own, -1, centre);
      }
    }
    return all;
  }

  mutable std::mutex mutex_;
  mutable std::vector<Eigen::MatrixXd> drawn_;
};

}  // namespace bartbvm::detail
