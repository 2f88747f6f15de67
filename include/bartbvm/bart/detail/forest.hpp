// Posterior draws of a forest, evaluated a block of rows at a time.
#pragma once

#include <bartbvm/bart/detail/forest_values.hpp>
#include <bartbvm/bart/detail/gate_program.hpp>
#include <bartbvm/bart/detail/inputs.hpp>
#include <bartbvm/core/detail/parallel.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <functional>
#include <span>
#include <utility>
#include <vector>

namespace bartbvm::detail {

struct ForestBlock {
  Eigen::Index first_row = 0;
  std::size_t rows = 0;
  std::span<const float> values{};  // block_rows for each draw, before `centre` and `scale`
};

class Forest {
 public:
  // For numbers that the sampler made, or that check_forest has passed.
  explicit Forest(ForestValues values) : values_(std::move(values)), program_(values_), first_knots_{0} {
    for (const int count : values_.knot_counts)
      first_knots_.push_back(first_knots_.back() + static_cast<std::size_t>(count));
  }

  const ForestValues& values() const { return values_; }
  std::size_t inputs() const { return values_.knot_counts.size(); }
  std::size_t draw_count() const { return values_.constants.size(); }
  double unscaled(double value) const { return values_.centre + values_.scale * value; }

  // `visit` is called from up to `threads` threads. Each holds one block, however many rows there are.
  void for_each_block(const Eigen::MatrixXd& x, int threads,
                      const std::function<void(const ForestBlock&)>& visit) const {
    const auto rows = static_cast<std::size_t>(x.rows());
    const std::size_t blocks = (rows + block_rows - 1) / block_rows;
    const std::size_t per_task = 1 + 100'000 / (values_.steps.size() + draw_count());  // worth starting a thread for
    parallel_for((blocks + per_task - 1) / per_task, threads, [&](std::size_t task) {
      std::vector<BlockColumn> levels(program_.columns().size());
      std::vector<float> values(draw_count() * block_rows);
      for (std::size_t block = task * per_task; block < std::min(blocks, (task + 1) * per_task); ++block) {
        const ForestBlock done{.first_row = static_cast<Eigen::Index>(block * block_rows),
                               .rows = std::min(block_rows, rows - block * block_rows),
                               .values = values};
        map_inputs(x, done, levels);
        program_.run(levels, values);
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
  void map_inputs(const Eigen::MatrixXd& x, const ForestBlock& block, std::vector<BlockColumn>& mapped) const {
    for (std::size_t slot = 0; slot < mapped.size(); ++slot) {
      const std::size_t column = program_.columns()[slot];
      const std::size_t count = first_knots_[column + 1] - first_knots_[column];
      const auto knots = std::span(values_.knots).subspan(first_knots_[column], count);
      const auto levels = std::span(values_.levels).subspan(first_knots_[column], count);
      const double* inputs = &x(block.first_row, static_cast<Eigen::Index>(column));
      std::array<float, block_rows> padded{};
      for (std::size_t i = 0; i < block.rows; ++i) padded[i] = static_cast<float>(level_at(knots, levels, inputs[i]));
      mapped[slot] = std::bit_cast<BlockColumn>(padded);
    }
  }

  ForestValues values_;
  GateProgram program_;
  std::vector<std::size_t> first_knots_;
};

}  // namespace bartbvm::detail
