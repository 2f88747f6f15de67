// Posterior draws of a forest as plain numbers, and their evaluation a block of rows at a time.
#pragma once

#include <bartbvm/bart/inputs.hpp>
#include <bartbvm/bart/lanes.hpp>
#include <bartbvm/bart/tree.hpp>
#include <bartbvm/core/executor.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstring>
#include <functional>
#include <span>
#include <utility>
#include <vector>

namespace bartbvm::detail {

inline constexpr int most_kept_draws = 200'000;

// A draw is centre + scale × (its constant + the sum over its splits of step × the weight that goes right).
// At a split the share 1 / (1 + 2^(slope × (cut - level))) goes right, where `level` is the input mapped to [0, 1].
struct ForestValues {
  int chains = 1;  // the draws are in order of chain, as many from each
  double centre = 0;
  double scale = 0;
  std::vector<int> knot_counts{};  // one per input
  std::vector<double> knots{};     // of one input after another
  std::vector<double> levels{};
  std::vector<double> constants{};  // one per draw
  std::vector<int> split_counts{};
  std::vector<int> variables{};  // one per split, each tree in preorder
  std::vector<int> places{};     // 0 at a root; at depth d, 2d - 1 for a left child and 2d for a right one
  std::vector<double> cuts{};
  std::vector<double> slopes{};
  std::vector<double> steps{};
};

inline void append_splits(ForestValues& to, const ForestValues& from, std::ptrdiff_t first, std::ptrdiff_t count) {
  const auto append = [&](auto& target, const auto& source) {
    target.insert(target.end(), source.begin() + first, source.begin() + first + count);
  };
  append(to.variables, from.variables);
  append(to.places, from.places);
  append(to.cuts, from.cuts);
  append(to.slopes, from.slopes);
  append(to.steps, from.steps);
}

// Every row takes the same path through the same instructions, so its values cannot depend on its neighbours.
inline constexpr std::size_t block_rows = 64;

struct ForestBlock {
  Eigen::Index first_row = 0;
  std::size_t rows = 0;
  std::span<const float> values{};  // block_rows for each draw, before `centre` and `scale`
};

class Forest {
 public:
  // For numbers that the sampler made, or that check_forest has passed.
  explicit Forest(ForestValues values) : values_(std::move(values)), slots_(values_.knot_counts.size(), 0) {
    for (const int variable : values_.variables) slots_[static_cast<std::size_t>(variable)] = 1;
    std::size_t first_knot = 0;
    for (std::size_t j = 0; j < slots_.size(); ++j) {
      const auto knots = static_cast<std::size_t>(values_.knot_counts[j]);
      if (slots_[j] != 0) {
        slots_[j] = used_.size();
        used_.push_back({.column = static_cast<Eigen::Index>(j), .first_knot = first_knot, .knots = knots});
      }
      first_knot += knots;
    }
  }

  const ForestValues& values() const { return values_; }
  std::size_t inputs() const { return slots_.size(); }
  std::size_t draw_count() const { return values_.constants.size(); }
  double unscaled(double value) const { return values_.centre + values_.scale * value; }

  // `visit` is called from up to `threads` threads. Each holds one block, however many rows there are.
  void for_each_block(const Eigen::MatrixXd& x, int threads,
                      const std::function<void(const ForestBlock&)>& visit) const {
    const auto rows = static_cast<std::size_t>(x.rows());
    const std::size_t blocks = (rows + block_rows - 1) / block_rows;
    const std::size_t per_task = 1 + 100'000 / (values_.steps.size() + draw_count());  // worth starting a thread for
    parallel_for((blocks + per_task - 1) / per_task, threads, [&](std::size_t task) {
      std::vector<Column> levels(used_.size());
      std::vector<float> values(draw_count() * block_rows);
      for (std::size_t block = task * per_task; block < std::min(blocks, (task + 1) * per_task); ++block) {
        const ForestBlock done{.first_row = static_cast<Eigen::Index>(block * block_rows),
                               .rows = std::min(block_rows, rows - block * block_rows),
                               .values = values};
        map_inputs(x, done, levels);
        evaluate(levels, values);
        visit(done);
      }
    });
  }

  // Rows × groups: the means of consecutive, equal groups of draws.
  Eigen::MatrixXd group_means(const Eigen::MatrixXd& x, std::size_t groups, int threads) const {
    Eigen::MatrixXd means(x.rows(), static_cast<Eigen::Index>(groups));
    const std::size_t size = draw_count() / groups;
    for_each_block(x, threads, [&](const ForestBlock& block) {
      for (std::size_t group = 0; group < groups; ++group) {
        const auto mean = mean_of(block.values.subspan(group * size * block_rows, size * block_rows));
        std::copy_n(mean.begin(), block.rows, &means(block.first_row, static_cast<Eigen::Index>(group)));
      }
    });
    return means;
  }

  Eigen::VectorXd mean(const Eigen::MatrixXd& x, int threads) const { return group_means(x, 1, threads); }
  Eigen::MatrixXd draws(const Eigen::MatrixXd& x, int threads) const { return group_means(x, draw_count(), threads); }

  std::array<double, block_rows> mean_of(std::span<const float> values) const {
    std::array<double, block_rows> sums{};
    for (std::size_t start = 0; start < values.size(); start += block_rows) {
      const float* draw = &values[start];
      for (std::size_t i = 0; i < block_rows; ++i) sums[i] += static_cast<double>(draw[i]);
    }
    const double share = static_cast<double>(block_rows) / static_cast<double>(values.size());
    for (double& sum : sums) sum = unscaled(sum * share);
    return sums;
  }

  // At most `count` draws, evenly spaced, as one chain.
  Forest thinned(std::size_t count) const {
    const ForestValues& all = values_;
    ForestValues few{.centre = all.centre,
                     .scale = all.scale,
                     .knot_counts = all.knot_counts,
                     .knots = all.knots,
                     .levels = all.levels};
    std::ptrdiff_t first = 0;
    for (std::size_t draw = 0; draw < draw_count(); first += all.split_counts[draw++]) {
      if ((draw + 1) * count / draw_count() == draw * count / draw_count()) continue;
      few.constants.push_back(all.constants[draw]);
      few.split_counts.push_back(all.split_counts[draw]);
      append_splits(few, all, first, all.split_counts[draw]);
    }
    return Forest(std::move(few));
  }

 private:
  static constexpr std::size_t registers = block_rows / float_lanes;

  struct Column {
    FloatLanes lanes[registers];
  };

  struct UsedInput {
    Eigen::Index column = 0;
    std::size_t first_knot = 0;
    std::size_t knots = 0;
  };

  void map_inputs(const Eigen::MatrixXd& x, const ForestBlock& block, std::vector<Column>& columns) const {
    for (std::size_t slot = 0; slot < used_.size(); ++slot) {
      const auto knots = std::span(values_.knots).subspan(used_[slot].first_knot, used_[slot].knots);
      const auto levels = std::span(values_.levels).subspan(used_[slot].first_knot, used_[slot].knots);
      const double* inputs = &x(block.first_row, used_[slot].column);
      std::array<float, block_rows> mapped{};
      for (std::size_t i = 0; i < block.rows; ++i) mapped[i] = static_cast<float>(level_at(knots, levels, inputs[i]));
      std::memcpy(&columns[slot], mapped.data(), sizeof(mapped));
    }
  }

  void evaluate(const std::vector<Column>& levels, std::vector<float>& values) const {
    std::array<Column, 2 * most_leaves + 1> reach;  // by place; a split writes its children's before they read it
    for (FloatLanes& lanes : reach[0].lanes) lanes = FloatLanes{} + 1.0F;
    std::size_t split = 0;
    for (std::size_t draw = 0; draw < draw_count(); ++draw) {
      Column sum;
      for (FloatLanes& lanes : sum.lanes) lanes = FloatLanes{} + static_cast<float>(values_.constants[draw]);
      for (const std::size_t end = split + static_cast<std::size_t>(values_.split_counts[draw]); split < end; ++split) {
        const auto place = static_cast<std::size_t>(values_.places[split]);
        const FloatLanes* x = levels[slots_[static_cast<std::size_t>(values_.variables[split])]].lanes;
        const FloatLanes* parent = reach[place].lanes;
        FloatLanes* left = reach[place + place % 2 + 1].lanes;
        FloatLanes* right = reach[place + place % 2 + 2].lanes;
        const auto cut = static_cast<float>(values_.cuts[split]);
        const auto slope = static_cast<float>(values_.slopes[split]);
        const auto step = static_cast<float>(values_.steps[split]);
        for (std::size_t i = 0; i < registers; ++i) {
          const FloatLanes whole = parent[i];
          const FloatLanes part = whole * gate((cut - x[i]) * slope);
          right[i] = part;
          left[i] = whole - part;
          sum.lanes[i] += step * part;
        }
      }
      std::memcpy(&values[draw * block_rows], &sum, sizeof(sum));
    }
  }

  ForestValues values_;
  std::vector<std::size_t> slots_;  // each used input's place in used_
  std::vector<UsedInput> used_;
};

}  // namespace bartbvm::detail
