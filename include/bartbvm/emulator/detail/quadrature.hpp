// A prepared prior, reduced for one set of margins and one scale of trial.
#pragma once

#include <bartbvm/bart/detail/any_surface.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/emulator/detail/features.hpp>
#include <bartbvm/emulator/detail/integration_points.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/emulator/detail/reduction.hpp>
#include <bartbvm/emulator/detail/state.hpp>  // IWYU pragma: keep
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/assurance.hpp>
#include <bartbvm/method/correction.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <bit>
#include <cstddef>
#include <memory>
#include <mutex>
#include <string_view>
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
    const int unit = method::is_corrected(table.sizes) ? table.sizes[1] : 1;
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
        features(features_for(prior.emulator.table(), key.margins)),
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

  // How the rules end at each of `at`, which are `nodes` or a draw of them, if the looks have these times.
  template <class Times>
  Eigen::MatrixXd endings(std::string_view function, const Rules& rules, const Times& times,
                          const Eigen::MatrixXd& at) const {
    return method::endings_by_node(times, at.cols(), [&](Eigen::Index node, std::size_t look) {
      return features->partition(function, &at(0, node), rules, look);
    });
  }

  // `nodes` under each of the regressor's posterior draws. Worked out on first use.
  const std::vector<Eigen::MatrixXd>& drawn_nodes(const IntegrationPoints& prior, int threads) const {
    const std::scoped_lock lock(mutex_);
    if (!drawn_.empty()) return drawn_;
    constexpr Eigen::Index parts = 8;  // fixed, so that the sums do not depend on the threads
    const Eigen::Index count = prior.effects.size();
    std::vector<Eigen::MatrixXd> sums(parts);
    parallel_for(parts, count > 1024 ? threads : 1, [&](std::size_t task) {
      const auto part = static_cast<Eigen::Index>(task);
      const Eigen::Index last = count * (part + 1) / parts;
      for (Eigen::Index first = count * part / parts; first < last; first += 256) {
        const Eigen::MatrixXd drawn = drawn_features(prior, first, std::min<Eigen::Index>(256, last - first));
        if (sums[task].size() == 0) sums[task] = Eigen::MatrixXd::Zero(drawn.rows(), nodes.cols());
        reduction.project(drawn, static_cast<std::size_t>(first), sums[task]);
      }
    });
    Eigen::MatrixXd total = sums.back();
    for (std::size_t part = 0; part + 1 < sums.size(); ++part) {
      if (sums[part].size() > 0) total += sums[part];
    }
    for (Eigen::Index row = 0; row < total.rows(); row += nodes.rows())
      drawn_.push_back(rows_of(total, row, nodes.rows()));
    return drawn_;
  }

 private:
  static constexpr Eigen::Index most_draws = 200;

  // (draws × features) × points.
  Eigen::MatrixXd drawn_features(const IntegrationPoints& prior, Eigen::Index first, Eigen::Index count) const {
    const Eigen::MatrixXd x = rows_of(prior.points, first, count);
    std::vector<Eigen::MatrixXd> responses;
    Eigen::Index draws = 1;
    for (const AnySurface& surface : state_of(prior.emulator).surfaces) {
      responses.push_back(surface.draws(x));
      draws = std::clamp(responses.back().cols(), draws, most_draws);
    }
    Predictions drawn{Eigen::MatrixXd(count, responses.size()), rows_of(prior.predicted.small_terms, first, count)};
    Eigen::MatrixXd all(draws * nodes.rows(), count);
    for (Eigen::Index d = 0; d < draws; ++d) {
      Eigen::Index column = 0;
      for (const Eigen::MatrixXd& response : responses)
        std::copy_n(&response(0, d * response.cols() / draws), count, &drawn.responses(0, column++));
      for (Eigen::Index i = 0; i < count; ++i)
        features->fill(drawn, i, prior.effects[first + i], &all(d * nodes.rows(), i));
    }
    return all;
  }

  mutable std::mutex mutex_;
  mutable std::vector<Eigen::MatrixXd> drawn_;
};

}  // namespace bartbvm::detail
