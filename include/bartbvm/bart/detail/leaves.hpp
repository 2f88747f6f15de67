// Given its shape and bandwidth, a soft tree is a ridge regression on the weights with which rows reach its leaves.
#pragma once

#include <bartbvm/bart/detail/lanes.hpp>
#include <bartbvm/bart/detail/tree.hpp>
#include <bartbvm/core/random.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

namespace bartbvm::detail {

// Training data, a column to every `registers` registers. All but the inputs are multiplied by the root of the row's
// weight, which makes the noise equal in every row and lets the padding, of weight 0, drop out of every sum.
struct ChainData {
  std::size_t rows = 0;
  std::size_t registers = 0;
  std::vector<DoubleLanes> inputs{};  // in [0, 1]
  std::vector<DoubleLanes> root_weights{};
  std::vector<DoubleLanes> response{};
  std::vector<DoubleLanes> trend{};  // columns of a linear model that is fitted beside the trees
  std::vector<int> trend_groups{};   // per column: -1 for a flat prior, or the group whose normal prior it shares

  // Copies in single precision, a column to every `float_registers` registers.
  std::size_t float_registers = 0;
  std::vector<FloatLanes> float_inputs{};
  std::vector<FloatLanes> float_root_weights{};

  std::size_t variables() const { return inputs.size() / registers; }

  void copy_to_floats() {
    float_registers = registers_for(rows, float_lanes);
    float_inputs = narrowed(inputs, registers, float_registers);
    float_root_weights = narrowed(root_weights, registers, float_registers);
  }
};

class LeafRegression {
 public:
  // Works out the leaf weights W, and W'W.
  void build(const ChainData& data, const TreeShape& tree, double bandwidth) {
    const std::size_t registers = registers_ = data.registers;
    leaves_ = leaf_count(tree);
    if (solved_.size() < leaves_) {
      weights_.resize(leaves_ * registers);
      gram_.resize(leaves_ * leaves_);
      factor_.resize(leaves_ * leaves_);
      solved_.resize(leaves_);
      inverse_pivots_.resize(leaves_);
    }
    if (leaves_ == 1) std::copy(data.root_weights.begin(), data.root_weights.end(), weights_.begin());
    const double slope = std::numbers::log2e / bandwidth;
    const auto limit = gate_limit<DoubleLanes, double>();
    for_each_split(tree, [&](std::size_t node, std::size_t leaf, std::size_t new_leaf) {
      const DoubleLanes* x = &data.inputs[static_cast<std::size_t>(tree[node].variable) * registers];
      DoubleLanes* left = &weights_[leaf * registers];
      DoubleLanes* right = &weights_[new_leaf * registers];
      const DoubleLanes* reach = node == 0 ? data.root_weights.data() : left;
      const double offset = slope * tree[node].cut;
      for (std::size_t i = 0; i < registers; i += gate_batch) {
        DoubleLanes gates[gate_batch];
        open_gates(x + i, offset, slope, limit, gates);
        across_batch([&](std::size_t k) {
          const DoubleLanes whole = reach[i + k];
          right[i + k] = whole * gates[k];
          left[i + k] = whole - whole * gates[k];
        });
      }
    });
    for (std::size_t a = 0; a < leaves_; ++a) {
      for (std::size_t b = 0; b <= a; ++b) gram_[a * leaves_ + b] = lane_dot(weights(a), weights(b), registers);
    }
  }

  // The log likelihood of `residual` with the leaves integrated out, up to a term that no tree changes. With
  // ridge = (noise sd / leaf sd)², A = W'W + ridge I = L D L' and b = W'r, it is
  // b'A⁻¹b / (2 noise variance) - log det(A / ridge) / 2.
  // This is the sampler's inner loop, so it does not use core's Cholesky: it solves as it factors, divides once a
  // row, and holds a pivot at the ridge where that one would report a singular matrix.
  double log_evidence(const DoubleLanes* residual, double noise_variance, double ridge) {
    for (std::size_t a = 0; a < leaves_; ++a) solved_[a] = lane_dot(weights(a), residual, registers_);
    double explained = 0;
    double determinant = 1;
    double log_determinant = 0;
    for (std::size_t a = 0; a < leaves_; ++a) {
      double* row = &factor_[a * leaves_];  // holds L D
      double pivot = gram_[a * leaves_ + a] + ridge;
      double value = solved_[a];
      for (std::size_t b = 0; b < a; ++b) {
        double entry = gram_[a * leaves_ + b];
        for (std::size_t c = 0; c < b; ++c) entry -= row[c] * factor_[b * leaves_ + c] * inverse_pivots_[c];
        row[b] = entry;
        pivot -= entry * entry * inverse_pivots_[b];
        value -= entry * solved_[b];
      }
      pivot = std::max(pivot, ridge);  // true of exact arithmetic
      inverse_pivots_[a] = 1 / pivot;
      solved_[a] = value * inverse_pivots_[a];
      explained += value * solved_[a];
      determinant *= pivot / ridge;
      if (determinant > 1e200) {
        log_determinant += std::log(determinant);
        determinant = 1;
      }
    }
    return 0.5 * (explained / noise_variance - log_determinant - std::log(determinant));
  }

  // All the leaves at once, from the posterior that the last call of log_evidence factorised.
  void draw(std::vector<double>& values, double noise_variance, Rng& rng) const {
    values.resize(leaves_);
    for (std::size_t a = leaves_; a-- > 0;) {
      double later = 0;
      for (std::size_t b = a + 1; b < leaves_; ++b) later += factor_[b * leaves_ + a] * values[b];
      values[a] =
          solved_[a] + std::sqrt(noise_variance * inverse_pivots_[a]) * rng.normal() - later * inverse_pivots_[a];
    }
  }

  void add_fit(DoubleLanes* target, double sign, const std::vector<double>& values) const {
    for (std::size_t a = 0; a < leaves_; ++a) add_multiple(target, sign * values[a], weights(a), registers_);
  }

  const DoubleLanes* weights(std::size_t leaf) const { return &weights_[leaf * registers_]; }

 private:
  std::size_t registers_ = 0;
  std::size_t leaves_ = 0;
  std::vector<DoubleLanes> weights_;
  std::vector<double> gram_;
  std::vector<double> factor_;
  std::vector<double> solved_;  // D⁻¹ L⁻¹ b
  std::vector<double> inverse_pivots_;
};

}  // namespace bartbvm::detail
