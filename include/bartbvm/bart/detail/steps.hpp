// The regression of leaves.hpp, arranged for speed. A tree is a constant plus, for each split, a step times the weight
// that goes right there. Those weights are held in single precision, as in predictions. Their products are summed in
// double precision, which data with little noise need.
#pragma once

#include <bartbvm/bart/detail/lanes.hpp>
#include <bartbvm/bart/detail/leaf_posterior.hpp>
#include <bartbvm/bart/detail/leaves.hpp>
#include <bartbvm/bart/detail/tree.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <type_traits>
#include <vector>

namespace bartbvm::detail {

// What the other trees leave of the response, and the scales under which one tree is fitted to it.
struct PartialResidual {
  DoubleLanes* rows = nullptr;
  double variance = 1;  // of the noise
  double ridge = 1;
  double sum = 0;  // of the rows times their root weights, which every tree needs
};

// Column 0 is the root weights, and column k belongs to the split that makes leaf k.
class StepRegression {
 public:
  explicit StepRegression(const ChainData& data)
      : data_(&data), total_weight_(lane_dot(data.root_weights.data(), data.root_weights.data(), data.registers)) {}

  [[gnu::flatten]] void build(const TreeShape& tree, double bandwidth) {
    const std::size_t registers = data_->float_registers;
    leaves_ = leaf_count(tree);
    if (columns_.size() < (leaves_ - 1) * registers) columns_.resize((leaves_ - 1) * registers);
    posterior_.make_room(leaves_);
    const double slope = std::numbers::log2e / std::max(bandwidth, 1e-12);
    const auto limit = gate_limit<FloatLanes, float>();
    for_each_split(tree, [&](std::size_t node, std::size_t leaf, std::size_t new_leaf) {
      sources_[new_leaf] = static_cast<std::uint8_t>(leaf);
      FloatLanes* right = &columns_[(new_leaf - 1) * registers];
      const FloatLanes* reach = column(leaf);
      for (std::size_t earlier = leaf + 1; earlier < new_leaf; ++earlier) {
        if (sources_[earlier] != leaf) continue;
        const FloatLanes* gone = column(earlier);
        for (std::size_t i = 0; i < registers; i += gate_batch) {
          for_each_index(batch, [&](std::size_t k) { right[i + k] = reach[i + k] - gone[i + k]; });
        }
        reach = right;
      }
      const FloatLanes* x = &data_->float_inputs[static_cast<std::size_t>(tree[node].variable) * registers];
      const auto offset = static_cast<float>(slope * tree[node].cut);
      for (std::size_t i = 0; i < registers; i += gate_batch) {
        FloatLanes gates[gate_batch];
        open_gates(x + i, offset, static_cast<float>(slope), limit, gates);
        for_each_index(batch, [&](std::size_t k) { right[i + k] = reach[i + k] * gates[k]; });
      }
    });
  }

  // For a tree just built, and a residual that another tree's `release` has filled in.
  [[gnu::flatten]] LeafEvidence evidence(const PartialResidual& partial) {
    LeafEvidence result;
    with_leaf_count([&](auto leaves) {
      sum_products(leaves, partial);
      result = factorise(leaves, partial.ridge);
    });
    return result;
  }

  // Gives the tree's fit back to the residual. Also finds the deviates from which its values would have been drawn.
  [[gnu::flatten]] LeafEvidence release(PartialResidual& partial, const std::vector<double>& values, double* deviates) {
    LeafEvidence result;
    with_leaf_count([&](auto leaves) {
      add_fit_and_score(leaves, partial.rows, values);
      partial.sum = posterior_.scores()[0];
      result = factorise(leaves, partial.ridge);
      posterior_.standardise(leaves, values, partial.variance, deviates);
    });
    return result;
  }

  // From the posterior that `evidence` or `release` last found.
  template <class Deviate>
  [[gnu::flatten]] void draw_and_subtract(const PartialResidual& partial, std::vector<double>& values,
                                          const Deviate& deviate) const {
    with_leaf_count([&](auto leaves) {
      posterior_.draw(leaves, values, partial.variance, deviate);
      add_fit(leaves, partial.rows, -1, values);
    });
  }

  // Takes a tree's fit from the residual without a draw, as at the start of a chain.
  void start(const TreeShape& tree, double bandwidth, const std::vector<double>& values, DoubleLanes* residual) {
    build(tree, bandwidth);
    evidence({.rows = residual});  // for W'W, which `release` expects
    add_fit(leaves_, residual, -1, values);
  }

 private:
  static constexpr std::integral_constant<std::size_t, gate_batch> batch{};

  // Nineteen trees in twenty have at most four leaves. With their number a constant, all the sums over the rows fit in
  // registers, and the small loops, whose ends a processor cannot predict, are gone.
  template <class Work>
  void with_leaf_count(const Work& work) const {
    switch (leaves_) {
      case 2:
        return work(std::integral_constant<std::size_t, 2>{});
      case 3:
        return work(std::integral_constant<std::size_t, 3>{});
      case 4:
        return work(std::integral_constant<std::size_t, 4>{});
      default:
        return work(leaves_);
    }
  }

  const FloatLanes* column(std::size_t k) const {
    return k == 0 ? data_->float_root_weights.data() : &columns_[(k - 1) * data_->float_registers];
  }

  // Register i of a column, in double precision.
  DoubleLanes at(std::size_t k, std::size_t i) const { return k == 0 ? data_->root_weights[i] : widened(column(k), i); }

  double step(const std::vector<double>& values, std::size_t k) const {
    return k == 0 ? values[0] : values[k] - values[sources_[k]];
  }

  template <class Other>
  double dot(std::size_t a, const Other& other) const {
    DoubleLanes sums[gate_batch]{};
    for (std::size_t i = 0; i < data_->registers; i += gate_batch) {
      for_each_index(batch, [&](std::size_t k) { sums[k] += at(a, i + k) * other(i + k); });
    }
    return lane_sum((sums[0] + sums[1]) + (sums[2] + sums[3]));
  }

  template <class Count>
  void add_fit(Count leaves, DoubleLanes* rows, double sign, const std::vector<double>& values) const {
    const std::size_t registers = data_->registers;
    std::array<double, most_leaves> steps;  // written before it is read
    for_each_index(leaves, [&](std::size_t a) { steps[a] = sign * step(values, a); });
    for (std::size_t i = 0; i < registers; i += gate_batch) {
      DoubleLanes sums[gate_batch];
      for_each_index(batch, [&](std::size_t k) { sums[k] = rows[i + k]; });
      for_each_index(leaves, [&](std::size_t a) {
        for_each_index(batch, [&](std::size_t k) { sums[k] += steps[a] * at(a, i + k); });
      });
      for_each_index(batch, [&](std::size_t k) { rows[i + k] = sums[k]; });
    }
  }

  // Adds the fit to the rows, and takes their product with each column.
  template <class Count>
  void add_fit_and_score(Count leaves, DoubleLanes* rows, const std::vector<double>& values) {
    double* scores = posterior_.scores();
    if constexpr (std::is_integral_v<Count>) {
      add_fit(leaves, rows, 1, values);
      for (std::size_t a = 0; a < leaves; ++a) scores[a] = dot(a, [&](std::size_t i) { return rows[i]; });
    } else {
      double steps[Count::value];
      for_each_index(leaves, [&](std::size_t a) { steps[a] = step(values, a); });
      DoubleLanes sums[2][Count::value]{};  // two of each, so that an addition need not wait for the last
      for (std::size_t i = 0, registers = data_->registers; i < registers; i += gate_batch) {
        for_each_index(batch, [&](std::size_t k) {
          DoubleLanes weights[Count::value];
          DoubleLanes row = rows[i + k];
          for_each_index(leaves, [&](std::size_t a) {
            weights[a] = at(a, i + k);
            row += steps[a] * weights[a];
          });
          rows[i + k] = row;
          for_each_index(leaves, [&](std::size_t a) { sums[k % 2][a] += weights[a] * row; });
        });
      }
      for_each_index(leaves, [&](std::size_t a) { scores[a] = lane_sum(sums[0][a] + sums[1][a]); });
    }
  }

  // The products of the columns with the residual, and W'W.
  template <class Count>
  void sum_products(Count leaves, const PartialResidual& partial) {
    double* scores = posterior_.scores();
    double* gram = posterior_.gram();
    scores[0] = partial.sum;
    gram[0] = total_weight_;
    if constexpr (std::is_integral_v<Count>) {
      for (std::size_t a = 1; a < leaves; ++a) {
        scores[a] = dot(a, [&](std::size_t i) { return partial.rows[i]; });
        for (std::size_t b = 0; b <= a; ++b) {
          gram[a * leaves + b] = gram[b * leaves + a] = dot(a, [&](std::size_t i) { return at(b, i); });
        }
      }
    } else {
      // A single split has too few sums to keep the processor busy, unless it takes two registers at a time.
      constexpr std::size_t size = Count::value;
      constexpr std::integral_constant<std::size_t, size == 2 ? 2 : 1> ways;
      DoubleLanes with_rows[ways][size]{};
      DoubleLanes products[ways][size][size]{};
      for (std::size_t i = 0; i < data_->registers; i += ways) {
        for_each_index(ways, [&](std::size_t k) {
          DoubleLanes weights[size];
          for_each_index(leaves, [&](auto a) {
            weights[a] = at(a, i + k);
            if (a == 0) return;
            with_rows[k][a] += weights[a] * partial.rows[i + k];
            products[k][a][a] += weights[a] * weights[a];
            for_each_index(a, [&](std::size_t b) { products[k][a][b] += weights[a] * weights[b]; });
          });
        });
      }
      const auto total = [](DoubleLanes first, DoubleLanes last) { return lane_sum(size == 2 ? first + last : first); };
      for_each_index(leaves, [&](std::size_t a) {
        if (a == 0) return;
        scores[a] = total(with_rows[0][a], with_rows[ways - 1][a]);
        for_each_index(leaves, [&](std::size_t b) {
          if (b <= a) gram[a * size + b] = gram[b * size + a] = total(products[0][a][b], products[ways - 1][a][b]);
        });
      });
    }
    for_each_source(leaves, [&](std::size_t source, std::size_t k) {
      for_each_index(leaves, [&](std::size_t b) { gram[source * leaves + b] -= gram[k * leaves + b]; });
      for_each_index(leaves, [&](std::size_t a) { gram[a * leaves + source] -= gram[a * leaves + k]; });
    });
  }

  template <class Count>
  LeafEvidence factorise(Count leaves, double ridge) {
    double* scores = posterior_.scores();
    for_each_source(leaves, [&](std::size_t source, std::size_t k) { scores[source] -= scores[k]; });
    return posterior_.factorise(leaves, ridge);
  }

  // A leaf's weight is its column less the columns of the leaves split from it. Subtracting each k from its source, in
  // this order, turns sums over the columns into sums over the leaves.
  template <class Count, class Subtract>
  void for_each_source(Count leaves, const Subtract& subtract) const {
    for_each_index(leaves, [&](std::size_t k) {
      if (k > 0) subtract(sources_[k], k);
    });
  }

  const ChainData* data_;
  std::size_t leaves_ = 0;
  std::array<std::uint8_t, most_leaves> sources_{};  // for each leaf but the first, the one that it was split from
  std::vector<FloatLanes> columns_;                  // from column 1
  LeafPosterior posterior_;
  double total_weight_;
};

}  // namespace bartbvm::detail
