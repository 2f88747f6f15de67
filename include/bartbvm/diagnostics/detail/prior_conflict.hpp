// The errors that the corrected method makes when the analysis prior's pull on γ is not that of one normal prior.
// A mixture in conflict with the data pulls harder as the conflict grows, and then lets go.
#pragma once

#include <bartbvm/bart/detail/any_surface.hpp>
#include <bartbvm/bart/detail/trend.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/emulator/detail/surfaces.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/correction.hpp>
#include <bartbvm/method/power.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace bartbvm::detail {

// How far a fitted surface is from the training values. Each value has a known Monte Carlo variance, `noise`, which
// accounts for part of its miss.
class Misses {
 public:
  void add(double miss, double noise, double weight) {
    excess_ += weight * (miss * miss - noise);
    variance_ += 2 * std::pow(weight * noise, 2);
    weight_ += weight;
  }

  // The root mean square of what the noise leaves unexplained. Four standard errors are taken off, so that noise alone
  // gives 0.
  double beyond_noise() const { return std::sqrt(std::max(0.0, excess_ - 4 * std::sqrt(variance_)) / weight_); }

 private:
  double excess_ = 0, variance_ = 0, weight_ = 0;
};

// The training rows' shifts at one size of two.
class RowShifts {
 public:
  RowShifts(const TrainingTable& table, std::size_t size)
      : inputs_(training_inputs(table)), shifts_(inputs_.rows()), noise_(inputs_.rows()), weights_(inputs_.rows()) {
    for (Eigen::Index i = 0; i < inputs_.rows(); ++i) {
      const TrainingRow& row = table.rows[static_cast<std::size_t>(i)];
      const TrainingSummary& at = row.summaries[size];
      const double error = at.z->sd / std::sqrt(at.fits);
      shifts_[i] =
          method::shift(at.z->mean, method::drift(row.effect, table.margin, at.lambda.value), table.sizes[size]);
      noise_[i] = error * error;
      weights_[i] = 1e-6 + normal_cdf(4 - std::abs(at.z->mean));  // no threshold lies further out
      if (std::abs(shifts_[i]) > 0.1 + 3 * error && at.z->sd > 1 + 2 * error) letting_go_ += weights_[i];
    }
  }

  // One normal prior gives a shift that a quadratic follows, and a spread below 1.
  bool like_a_mixture() const {
    return lets_go() || misfit(fit_trend(inputs_, shifts_, weights_).predict(inputs_)) > 0.04;
  }

  bool lets_go() const { return letting_go_ > 0.05 * sum_of(span_of(weights_)); }

  double misfit(const AnySurface& surface) const { return misfit(surface.predict(inputs_)); }

 private:
  double misfit(const Eigen::VectorXd& fitted) const {
    Misses misses;
    for (Eigen::Index i = 0; i < fitted.size(); ++i) misses.add(shifts_[i] - fitted[i], noise_[i], weights_[i]);
    return misses.beyond_noise();
  }

  Eigen::MatrixXd inputs_;
  Eigen::VectorXd shifts_, noise_, weights_;
  double letting_go_ = 0;  // the weight of the rows that are pulled and yet have a spread above 1
};

class PriorConflict {
 public:
  PriorConflict() = default;

  // `sample` holds the first points of `predicted`, and `tail_error` is how far the posterior is from normal there.
  BARTBVM_SET_UP PriorConflict(const EmulatorState& emulator, const Eigen::MatrixXd& sample,
                               const Predictions& predicted, double tail_error) {
    const auto count = static_cast<double>(sample.rows());
    double first_pull = 0;
    double second_pull = 0;
    for (Eigen::Index i = 0; i < sample.rows(); ++i) {
      const double ratio = predicted.information_ratio(i);
      const double first = predicted.responses(i, first_shift);
      const double second = predicted.responses(i, second_shift) * std::sqrt(ratio);
      change_ += std::min(std::abs(second - first), std::abs(second - ratio * first)) / count;
      growth_ += (ratio - 1) / count;
      first_pull += std::abs(first);
      second_pull += std::abs(second);
    }
    if (second_pull > first_pull) early_share_ = first_pull / second_pull;
    for (std::size_t size = 0; size < 2; ++size) {
      const RowShifts rows(emulator.table, size);
      // A mixture that is only starting to let go leaves the rows smooth, but shows in the shape of each posterior.
      const bool misshapen = tail_error > 0.1;
      if (!misshapen && !rows.like_a_mixture()) continue;
      few_points_ = !misshapen && !rows.lets_go() && too_few_for_a_quadratic(emulator.table);
      // The regressor has only nearby rows to go on, so the shift is as doubtful as its draws say. The share of the
      // tail error allows for a skewness too slight for the histograms to show; it was set against simulation.
      const AnySurface& surface = emulator.surfaces[first_shift + size];
      const double doubt = std::max(2.5 * sd_of_mean(surface.draws(sample)), rows.misfit(surface));
      at_every_size_ = std::max(at_every_size_, doubt + 0.3 * tail_error);
    }
  }

  // How far off the mean of γ may be at a look of this size. The pull on the score is interpolated as linear in n.
  // Two sizes cannot tell that from linear in log n, or from the n / (n + n₀) of a prior on a nuisance parameter.
  double error(const std::vector<int>& sizes, int size) const {
    if (size <= sizes.front() || size >= sizes.back()) return at_every_size_;
    const double along = method::position(sizes, size);
    const double first = sizes.front();
    const double along_logs = std::log(size / first) / std::log(sizes.back() / first);
    const double along_inverses = (1 - first / size) / (1 - first / sizes.back());
    const double levelling_off = along_inverses * early_share_ / (1 - along_inverses * (1 - early_share_));
    return at_every_size_ + change_ * (std::max(along_logs, levelling_off) - along) / std::sqrt(1 + along * growth_);
  }

  // Whether the doubt is better put down to a lack of training points than to the prior.
  bool few_points() const { return few_points_; }

 private:
  static bool too_few_for_a_quadratic(const TrainingTable& table) {
    std::size_t enough = 5;
    for (const Interval& side : table.box) enough += side.upper > side.lower ? 5 : 0;
    return table.rows.size() < enough;
  }

  // The sd over the draws, which are the columns, of the mean over the points.
  static double sd_of_mean(const Eigen::MatrixXd& draws) {
    return root_mean_square(
        less_average(tabulated(draws.cols(), [&](Eigen::Index d) { return average(column_of(draws, d)); })));
  }

  bool few_points_ = false;
  double at_every_size_ = 0;
  // The pull on the score is shift × √I. This is how far it is, at the second size, both from staying as it was (a
  // normal prior on the effect) and from growing with I (a fixed bias): those two are interpolated exactly.
  double change_ = 0;       // over √I at the first size
  double growth_ = 0;       // of the information between the sizes, over that at the first
  double early_share_ = 1;  // of the pull at the second size, that is there at the first
};

}  // namespace bartbvm::detail
