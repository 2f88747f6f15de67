// The functions of the parameters and the drift that a term's trend is made of.
#pragma once

#include <bartbvm/bart/detail/inputs.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/parameters.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <optional>
#include <span>
#include <vector>

namespace bartbvm::detail {

// But for the waves, each has a mean square of about 1 over the training points.
class TrendBasis {
 public:
  // Functions in one group share the scale of their prior.
  enum Group : std::size_t { constant, in_drift, linear, curved, wavy, wavy_in_drift, group_count };

  TrendBasis() = default;

  TrendBasis(const Eigen::MatrixXd& x, std::span<const double> drifts)
      : drifts_(extent_of(drifts)), drift_unit_(root_mean_square(drifts)) {
    for (Eigen::Index j = 0; j < x.cols(); ++j) {
      const Interval side = extent_of(column_of(x, j));
      if (side.lower < side.upper && inputs_.size() < most_inputs) inputs_.push_back({j, side});
    }
    const std::size_t count = inputs_.size();
    groups_.assign(1, constant);
    if (drift_unit_ > 0) groups_.push_back(in_drift);
    groups_.insert(groups_.end(), count, linear);
    if (count > most_squared) return;
    const std::size_t products = count > most_crossed ? count : count * (count + 1) / 2;
    groups_.insert(groups_.end(), products + (drift_unit_ > 0 ? count + 2 : 0), curved);
  }

  const std::vector<Group>& groups() const { return groups_; }

  // The column of x that has waves, if any has.
  std::optional<Eigen::Index> wavy_input() const { return wavy_ ? std::optional(wavy_->column) : std::nullopt; }

  // A robust prior's pull rises and falls along one parameter, which no low polynomial follows. This adds cosines in
  // the input along which they explain most of these residuals, and their products with the drift.
  void add_waves(const Eigen::MatrixXd& x, const std::vector<std::vector<Estimate>>& residuals) {
    waves_ = std::min(most_waves, static_cast<std::size_t>(x.rows()) / 4);
    double best = 0;
    for (const Input& input : inputs_) {
      double explained = 0;
      for (const std::vector<Estimate>& left : residuals) {
        for (std::size_t k = 1; k <= waves_; ++k) explained += explained_by_wave(k, input, x, left);
      }
      if (explained > best) wavy_ = input;
      best = std::max(best, explained);
    }
    if (!wavy_) return;
    groups_.insert(groups_.end(), waves_, wavy);
    groups_.insert(groups_.end(), waves_, wavy_in_drift);
  }

  // Like the regressor's surfaces, the functions are flat from a little way outside the training points.
  void fill(const Eigen::MatrixXd& x, Eigen::Index row, double drift, std::span<double> values) const {
    std::size_t next = 0;
    values[next++] = 1;
    const double d = drift_unit_ > 0 ? near_to(drifts_, drift) / drift_unit_ : 0;
    if (drift_unit_ > 0) values[next++] = d;
    // Uncentred, a wave's product with the drift would be nearly the wave again, and the two would be shrunk as rivals.
    const double middle = drift_unit_ > 0 ? (drifts_.lower + drifts_.upper) / 2 / drift_unit_ : 0;
    for (std::size_t k = 1; wavy_ && k <= waves_; ++k) {
      const std::size_t place = values.size() - 2 * waves_ + k - 1;
      values[place] = wave(k, *wavy_, x, row);
      values[place + waves_] = values[place] * (d - middle);
    }
    const std::span<double> z = values.subspan(next, inputs_.size());
    for (const Input& input : inputs_) values[next++] = std::numbers::sqrt3 * (2 * along(input, x, row) - 1);
    if (z.size() > most_squared) return;
    for (std::size_t a = 0; a < z.size(); ++a) {
      values[next++] = z[a] * z[a] - 1;
      for (std::size_t b = 0; b < a && z.size() <= most_crossed; ++b) values[next++] = z[a] * z[b];
      if (drift_unit_ > 0) values[next++] = z[a] * d;
    }
    if (drift_unit_ == 0) return;
    values[next++] = d * d / 2;
    values[next] = d * d * d / 4;
  }

 private:
  // A sweep's time grows with the cube of the number of functions. The regressor takes up whatever these leave out.
  static constexpr std::size_t most_crossed = 4;
  static constexpr std::size_t most_squared = 12;
  static constexpr std::size_t most_inputs = 60;
  static constexpr std::size_t most_waves = 16;

  struct Input {
    Eigen::Index column;
    Interval side;
  };

  static double near_to(Interval side, double value) {
    const double room = extrapolation_reach * (side.upper - side.lower);
    return std::clamp(value, side.lower - room, side.upper + room);
  }

  // From 0 to 1 over the training points.
  static double along(const Input& input, const Eigen::MatrixXd& x, Eigen::Index row) {
    return (near_to(input.side, x(row, input.column)) - input.side.lower) / (input.side.upper - input.side.lower);
  }

  // The amplitudes fall as 1 / k², which with one prior scale for all makes a smoothing spline.
  static double wave(std::size_t k, const Input& input, const Eigen::MatrixXd& x, Eigen::Index row) {
    const auto halves = static_cast<double>(k);
    return std::numbers::sqrt2 * std::cos(std::numbers::pi * halves * along(input, x, row)) /
           (1 + halves * halves / 16);
  }

  // The fall in χ².
  static double explained_by_wave(std::size_t k, const Input& input, const Eigen::MatrixXd& x,
                                  const std::vector<Estimate>& left) {
    double score = 0;
    double information = 1e-300;
    for (std::size_t i = 0; i < left.size(); ++i) {
      const double value = wave(k, input, x, static_cast<Eigen::Index>(i)) / left[i].error;
      score += value * left[i].value / left[i].error;
      information += value * value;
    }
    return score * score / information;
  }

  std::vector<Input> inputs_;
  std::optional<Input> wavy_;
  std::size_t waves_ = 0;
  Interval drifts_{};
  double drift_unit_ = 0;
  std::vector<Group> groups_;
};

}  // namespace bartbvm::detail
