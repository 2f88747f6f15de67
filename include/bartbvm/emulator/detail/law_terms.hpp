// The quantities of γ's law at every size, recast as terms that are mostly 0 and whose noises are independent.
//
// A quantity's first term is its value at the last size. The next is what that does not predict of the first size. Each
// later one is the bend at a size between: its value less a spline through the sizes already taken, coarse to fine, as
// in Lévy's construction of Brownian motion. The spline is on the scale of the score, whose cumulants are linear in the
// clock's time when nothing bends. So each term can be regressed, shrunk and drawn by itself.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/spline.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/emulator/detail/law_sums.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/emulator/detail/row_law.hpp>
#include <bartbvm/emulator/detail/shrunk_trend.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/clock.hpp>
#include <bartbvm/method/correction.hpp>
#include <bartbvm/method/looks.hpp>
#include <bartbvm/method/power.hpp>
#include <bartbvm/method/shape.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <iterator>
#include <span>
#include <vector>

namespace bartbvm::detail {

struct LawTerm {
  struct Parent {
    Eigen::Index column;
    double weight;
  };

  Eigen::Index column = 0;        // its quantity and size, as in Predictions::by_size
  std::vector<Parent> parents{};  // the quantity is the term plus these parts of earlier ones
  double leverage = 1;            // how far a unit of it moves a threshold, in sds of γ
  std::vector<Estimate> rows{};   // its value at each training point
  ShrunkTrend trend{};
};

// The last, the first, and then the middle of each gap in turn.
inline std::vector<std::size_t> coarse_to_fine(std::size_t count) {
  std::vector<std::size_t> order{count - 1};
  if (count > 1) order.push_back(0);
  std::vector<std::array<std::size_t, 2>> gaps{{0, count - 1}};
  for (std::size_t next = 0; next < gaps.size(); ++next) {
    const auto [first, last] = gaps[next];
    if (last < first + 2) continue;
    order.push_back((first + last) / 2);
    gaps.push_back({first, order.back()});
    gaps.push_back({order.back(), last});
  }
  return order;
}

// What each training point's replicates show, and from that the terms.
class ObservedLaws {
 public:
  std::vector<double> drifts;  // each row's √n (ψ − ψ₀) / λ at the last size

  BARTBVM_SET_UP ObservedLaws(const TrainingTable& table, LambdaEstimator estimator, const std::vector<Warp>& warps)
      : sizes_(table.analysed_sizes),
        values_(Eigen::MatrixXd::Zero(std::ssize(table.rows), column_for({}, sizes_.size()))),
        errors_(values_),
        drifts_by_size_(values_.rows(), sizes_.size()),
        log_times_(sizes_.size()),
        informations_(sizes_.size()) {
    for (std::size_t s = 0; s < sizes_.size(); ++s) {
      observe_laws(table, estimator, s, warps.empty() ? nullptr : &warps[s]);
      if (s > 0) observe_clock(table, s);
    }
    const std::span<const double> last = column_of(drifts_by_size_, drifts_by_size_.cols() - 1);
    drifts = {last.begin(), last.end()};
  }

  // In the order in which they must be worked out: the shift needs λ.
  BARTBVM_SET_UP std::vector<LawTerm> terms() const {
    struct Kind {
      Quantity quantity;
      int cumulant;     // the order of the score's cumulant that it stands for
      double leverage;  // a threshold is about 3 from the margin, and a clock barely moves a probability
    };
    std::vector<LawTerm> all;
    const std::vector<std::size_t> order = coarse_to_fine(sizes_.size());
    for (const Kind kind : {Kind{Quantity::lambda_bend, 2, 3},
                            {Quantity::shift, 1, 1},
                            {Quantity::log_spread, 2, 1},
                            {Quantity::skew, 3, 0.5},
                            {Quantity::tails, 4, 1}}) {
      for (std::size_t level = kind.quantity == Quantity::lambda_bend ? 2 : 0; level < order.size(); ++level)
        all.push_back(
            term(kind.quantity, order[level], contrast(order, level, kind.cumulant), kind.cumulant, kind.leverage));
    }
    for (std::size_t s = 1; s < sizes_.size(); ++s) {
      std::vector<double> alone(sizes_.size());
      alone[s] = 1;
      all.push_back(term(Quantity::log_speed, s, alone, 1, 0.05));
    }
    return all;
  }

 private:
  void set(std::size_t row, Quantity quantity, std::size_t size, double value, double variance) {
    values_(static_cast<Eigen::Index>(row), column_for(quantity, size)) = value;
    errors_(static_cast<Eigen::Index>(row), column_for(quantity, size)) = std::sqrt(variance);
  }

  // Under a warp, γ is not the estimate over its sd, and the drift is no guide to its mean. The whole mean is then
  // learnt in the shift's place.
  void observe_laws(const TrainingTable& table, LambdaEstimator estimator, std::size_t s, const Warp* warp) {
    const auto binned = mapped(table.rows, [&](const TrainingRow& row) { return BinnedMoments(row.records[s], warp); });
    const double log_sd_noise = std::max(0.5, average(mapped(binned, &BinnedMoments::log_sd_noise)));
    const double skewness_noise = std::max(6.0, average(mapped(binned, &BinnedMoments::skewness_noise)));
    for (std::size_t i = 0; i < table.rows.size(); ++i) {
      const TrainingRow& row = table.rows[i];
      const auto log_information = [&](std::size_t size) {
        return std::log(sizes_[size]) - 2 * std::log(row.records[size].summary.lambda.value);
      };
      const double own = log_information(s) - log_information(0);
      const double ratio = std::exp(std::clamp(log_information(sizes_.size() - 1) - log_information(0), -30.0, 30.0));
      const bool between = s > 0 && s + 1 < sizes_.size();
      const double bend =
          between ? (std::log(method::Interpolation("", sizes_, ratio, sizes_[s]).information()) - own) / 2 : 0;
      informations_[s] += own / static_cast<double>(table.rows.size());

      const Estimate lambda = chosen_lambda(row.records[s].summary, estimator);
      const double lambda_noise = std::pow(lambda.error / lambda.value, 2);
      const double drift =
          std::clamp(method::mean_z(method::drift(row.effect, table.margin, lambda.value), sizes_[s]), -1e12, 1e12);
      drifts_by_size_(static_cast<Eigen::Index>(i), static_cast<Eigen::Index>(s)) = drift;
      const ZLaw three_moments = three_moment_law(row.records[s], warp);
      const Estimate tails = tails_of(row.records[s], three_moments);
      const ZLaw law = with_tails(three_moments, tails.value);
      const double spread = std::min(law.spread, 1e12);
      const double fits = std::max(2, row.records[s].summary.fits);
      const double drift_noise = estimator == LambdaEstimator::sampling_sd ? drift * drift * lambda_noise : 0;
      set(i, Quantity::lambda_bend, s, bend, lambda_noise);
      set(i, Quantity::shift, s, std::clamp(law.mean, -1e12, 1e12) - (warp == nullptr ? drift : 0),
          spread * spread / fits + drift_noise);
      // A sample's log sd is too low by about its own variance.
      set(i, Quantity::log_spread, s, std::log(spread) + 0.5 / (fits - 1), log_sd_noise / (fits - 1));
      set(i, Quantity::skew, s, law.skew, skewness_noise / (9 * fits));
      set(i, Quantity::tails, s, tails.value, tails.error * tails.error);
    }
  }

  // Each row's speed is taken to first order about the pooled one, since the log of a noisy correlation is biased.
  void observe_clock(const TrainingTable& table, std::size_t s) {
    const double pooled = pooled_correlation(table, s, method::correlation(sizes_[s - 1], sizes_[s])).value;
    const double speed = method::clock_speed(pooled, sizes_[s - 1], sizes_[s]);
    const double log_time = speed * std::log(static_cast<double>(sizes_[s]) / sizes_[s - 1]);
    log_times_[s] = log_times_[s - 1] + log_time;
    const double slope = -2 / (pooled * log_time);
    for (std::size_t i = 0; i < table.rows.size(); ++i) {
      const SizeRecord& record = table.rows[i].records[s];
      const double weight = std::max(record.sums[LawSums::rank_weight], 1e-6);
      set(i, Quantity::log_speed, s, std::log(speed) + slope * (row_correlation(record).value_or(pooled) - pooled),
          slope * slope * correlation_noise(pooled, weight));
    }
  }

  // Between two sizes' estimates of one cumulant, from the same trials.
  double noise_correlation(std::size_t one, std::size_t other, int cumulant) const {
    return std::exp(-0.5 * cumulant * std::abs(log_times_[one] - log_times_[other]));
  }

  // The term at this level, as weights on the sizes.
  std::vector<double> contrast(const std::vector<std::size_t>& order, std::size_t level, int cumulant) const {
    const std::size_t own = order[level];
    std::vector<double> weights(sizes_.size());
    weights[own] = 1;
    if (level == 1) weights.back() = -noise_correlation(own, order[0], cumulant);
    if (level < 2) return weights;
    std::vector<std::size_t> taken(order.begin(), order.begin() + static_cast<std::ptrdiff_t>(level));
    sort_few(taken, std::identity());
    const std::vector<double> spline = Spline(mapped(taken, [&](std::size_t s) {
                                         return std::exp(log_times_[s]);
                                       })).weights(std::exp(log_times_[own]));
    for (std::size_t k = 0; k < level; ++k)
      weights[taken[k]] = -spline[k] * std::exp(0.5 * cumulant * (informations_[taken[k]] - informations_[own]));
    return weights;
  }

  LawTerm term(Quantity quantity, std::size_t size, const std::vector<double>& weights, int cumulant,
               double leverage) const {
    LawTerm made{.column = column_for(quantity, size), .leverage = leverage};
    for (std::size_t s = 0; s < weights.size(); ++s) {
      if (s != size && weights[s] != 0) made.parents.push_back({column_for(quantity, s), -weights[s]});
    }
    for (Eigen::Index i = 0; i < values_.rows(); ++i) {
      // No fit need be closer than 0.001 sds. A point far from every threshold matters less, and must not steer it.
      const double drift = drifts_by_size_(i, static_cast<Eigen::Index>(size));
      double variance = std::pow(0.001 * (1 + drift * drift / 16) / leverage, 2);
      double value = 0;
      for (std::size_t s = 0; s < weights.size(); ++s) {
        value += weights[s] * values_(i, column_for(quantity, s));
        for (std::size_t t = 0; t < weights.size() && weights[s] != 0; ++t) {
          variance += weights[s] * weights[t] * errors_(i, column_for(quantity, s)) *
                      errors_(i, column_for(quantity, t)) * noise_correlation(s, t, cumulant);
        }
      }
      made.rows.push_back({value, std::sqrt(variance)});
    }
    return made;
  }

  std::vector<int> sizes_;
  Eigen::MatrixXd values_, errors_;  // rows × the columns of Predictions::by_size
  Eigen::MatrixXd drifts_by_size_;
  std::vector<double> log_times_;     // on the clock of all the rows together
  std::vector<double> informations_;  // the mean of log(I / I at the first size)
};

}  // namespace bartbvm::detail
