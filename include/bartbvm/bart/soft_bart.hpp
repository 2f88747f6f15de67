// Soft Bayesian additive regression trees (Linero and Yang 2018, JRSS B 80(5)).
#pragma once

#include <bartbvm/bart/detail/forest.hpp>
#include <bartbvm/bart/detail/gate_program.hpp>
#include <bartbvm/bart/detail/inputs.hpp>
#include <bartbvm/bart/detail/sampling.hpp>
#include <bartbvm/bart/detail/summaries.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/progress.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <ostream>
#include <stop_token>
#include <utility>
#include <vector>

namespace bartbvm {

struct SoftBartOptions {
  int chains = 4;
  int burn_in = 2500;  // sweeps per chain
  int draws = 2500;    // sweeps per chain after those
  std::uint64_t seed = 0;
  int threads = 0;            // for the fit and its predictions; 0 uses every core
  Eigen::VectorXd weights{};  // relative precisions, one per row; empty means equal
  int trees = 20;
  int kept = 0;  // draws kept, evenly spaced, over all chains; 0 keeps every one
  StopToken stop{};
};

// The posterior mean of a function and its equal-tailed credible interval, one entry a row.
struct FittedIntervals {
  Eigen::VectorXd mean{};
  Eigen::VectorXd lower{};
  Eigen::VectorXd upper{};
};

class SoftBartFit;
inline SoftBartFit fit_soft_bart(const Eigen::MatrixXd& x, const Eigen::VectorXd& y,
                                 const SoftBartOptions& options = {});

// A Surface. It never changes, so threads may share it.
class SoftBartFit {
 public:
  Eigen::VectorXd predict(const Eigen::MatrixXd& x) const {
    detail::check_new_rows("SoftBartFit::predict", x, forest_.inputs());
    return forest_.mean(x, threads_);
  }

  // For the function, not for a new noisy observation. Memory beyond the result does not grow with the rows.
  FittedIntervals intervals(const Eigen::MatrixXd& x, double level = 0.95) const {
    detail::check_new_rows("SoftBartFit::intervals", x, forest_.inputs());
    detail::check_open_probability("SoftBartFit::intervals", "level", level);
    FittedIntervals result{Eigen::VectorXd(x.rows()), Eigen::VectorXd(x.rows()), Eigen::VectorXd(x.rows())};
    forest_.for_each_block(x, threads_, [&](const detail::ForestBlock& block) {
      const auto means = forest_.mean_of(block.values);
      std::vector<float> draws(forest_.draw_count());
      std::vector<float> work;
      for (std::size_t i = 0; i < block.rows; ++i) {
        const Eigen::Index row = block.first_row + static_cast<Eigen::Index>(i);
        for (std::size_t k = 0; k < draws.size(); ++k) draws[k] = block.values[k * detail::block_rows + i];
        result.mean[row] = means[i];
        result.lower[row] = forest_.unscaled(detail::lower_quantile(draws, (1 - level) / 2, work));
        for (float& draw : draws) draw = -draw;
        result.upper[row] = forest_.unscaled(-detail::lower_quantile(draws, (1 - level) / 2, work));
      }
    });
    return result;
  }

  // Rows × draws, one chain after another.
  Eigen::MatrixXd draws(const Eigen::MatrixXd& x) const {
    detail::check_new_rows("SoftBartFit::draws", x, forest_.inputs());
    return forest_.draws(x, threads_);
  }

  // Rows × chains.
  Eigen::MatrixXd chain_means(const Eigen::MatrixXd& x) const {
    detail::check_new_rows("SoftBartFit::chain_means", x, forest_.inputs());
    return forest_.group_means(x, static_cast<std::size_t>(forest_.values().chains), threads_);
  }

  // Each input's share of the fitted function's variation; all 0 if that variation is within its uncertainty.
  Eigen::VectorXd importance() const { return detail::vector_of(importance_); }

  // Split R-hat of the fitted values. Infinite with fewer than four draws a chain.
  double r_hat() const { return r_hat_; }

  // The posterior mean, for a row of average weight.
  double noise_sd() const { return noise_sd_; }

  friend std::ostream& operator<<(std::ostream& out, const SoftBartFit& fit) {
    using detail::text;
    const auto chains = static_cast<std::size_t>(fit.forest_.values().chains);
    detail::TextTable summary;
    summary.add({"rows", text(fit.rows_)});
    summary.add({"inputs", text(fit.forest_.inputs())});
    summary.add({"chains", text(chains)});
    summary.add({"draws per chain", text(fit.forest_.draw_count() / chains)});
    summary.add({"noise sd", detail::significant(fit.noise_sd_)});
    summary.add({"split R-hat", std::isfinite(fit.r_hat_) ? detail::fixed(fit.r_hat_, 3) : "too few draws"});
    out << "Soft BART\n" << summary << '\n';

    std::vector<std::size_t> order(fit.importance_.size());
    std::iota(order.begin(), order.end(), std::size_t{0});
    std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
      return std::pair(-fit.importance_[a], a) < std::pair(-fit.importance_[b], b);
    });
    if (order.empty() || fit.importance_[order[0]] == 0) return out << "No input has a detectable effect.\n";
    detail::TextTable shares;
    shares.add({"column", "importance"});
    double rest = 0;
    for (std::size_t rank = 0; rank < order.size(); ++rank) {
      if (rank < 10) {
        shares.add({text(order[rank]), detail::fixed(fit.importance_[order[rank]], 3)});
      } else {
        rest += fit.importance_[order[rank]];
      }
    }
    if (order.size() > 10) shares.add({"others", detail::fixed(rest, 3)});
    return out << shares;
  }

 private:
  friend SoftBartFit fit_soft_bart(const Eigen::MatrixXd& x, const Eigen::VectorXd& y, const SoftBartOptions& options);

  SoftBartFit(detail::SampledForest sampled, const Eigen::MatrixXd& x, int threads)
      : forest_(std::move(sampled.forest)), rows_(x.rows()), threads_(threads), noise_sd_(sampled.noise_sd) {
    const Eigen::MatrixXd probed = forest_.draws(detail::probe_rows(x), 1);
    r_hat_ = detail::split_r_hat(probed, forest_.values().chains);
    const detail::Forest few = forest_.thinned(64);
    importance_ = detail::variance_shares(x, detail::stands_out(probed) ? few.values().variables : std::vector<int>{},
                                          [&](const Eigen::MatrixXd& rows) { return few.mean(rows, 1); });
  }

  detail::Forest forest_;
  Eigen::Index rows_;
  int threads_;
  double noise_sd_;
  double r_hat_ = 1;
  std::vector<double> importance_;
};

// Fits y = f(x) + noise, with a row of x per observation. One seed gives the same bits on any number of threads.
inline SoftBartFit fit_soft_bart(const Eigen::MatrixXd& x, const Eigen::VectorXd& y, const SoftBartOptions& options) {
  const detail::SamplerSettings settings{.function = "fit_soft_bart",
                                         .chains = options.chains,
                                         .burn_in = options.burn_in,
                                         .draws = options.draws,
                                         .kept = options.kept,
                                         .trees = options.trees,
                                         .seed = options.seed,
                                         .threads = options.threads,
                                         .stop = options.stop};
  settings.check();
  detail::check_regression(settings.function, x, y, options.weights);
  return {detail::sample_forest(x, y, options.weights, {}, settings), x, options.threads};
}

}  // namespace bartbvm
