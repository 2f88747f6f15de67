// Soft Bayesian additive regression trees (Linero and Yang 2018, JRSS B 80(5)).
#pragma once

#include <bartbvm/core/progress.hpp>

#include <Eigen/Core>

#include <cstdint>
#include <memory>
#include <ostream>

namespace bartbvm {

// The settings of fit_soft_bart. Over all chains it keeps at most 200,000 draws, and at most 20 million / trees.
struct SoftBartOptions {
  int chains = 4;      // from 1 to 1000
  int burn_in = 2500;  // sweeps per chain, from 0 to 10 million
  int draws = 2500;    // per chain after those, four sweeps apart, from 1 to 10 million
  std::uint64_t seed = 0;
  int threads = 0;            // for the fit and its predictions; 0 uses every core
  Eigen::VectorXd weights{};  // relative precisions, one per row; empty means equal
  int trees = 20;             // from 1 to 1000
  int kept = 0;               // draws kept, evenly spaced, over all chains; 0 keeps every one
  StopToken stop{};           // once a stop is requested, the fit throws Cancelled
};

// The posterior mean of a function and its equal-tailed credible interval, one entry a row.
struct FittedIntervals {
  Eigen::VectorXd mean{};
  Eigen::VectorXd lower{};
  Eigen::VectorXd upper{};
};

class SoftBartFit;

// Fits y = f(x) + noise, with a row of x per observation. One seed gives the same bits on any number of threads.
// Refuses an x with no rows, more than 10 million rows or more than a million columns; a y or weights of another
// length; values that are not finite or exceed 1e100 in magnitude; and weights that are not positive.
//   const SoftBartFit fit = fit_soft_bart(x, y, {.seed = 1});
//   const Eigen::VectorXd means = fit.predict(new_x);
SoftBartFit fit_soft_bart(const Eigen::MatrixXd& x, const Eigen::VectorXd& y, const SoftBartOptions& options = {});

// The posterior of f, which is a Surface. It never changes, so copies and threads share it. Every function that takes
// an x refuses one that is not finite, or whose number of columns differs from the fit's.
class SoftBartFit {
 public:
  // A copy is cheap. Moving copies too, so that no fit is ever empty.
  SoftBartFit(const SoftBartFit&) = default;
  SoftBartFit& operator=(const SoftBartFit&) = default;

  // The posterior mean of f at each row.
  Eigen::VectorXd predict(const Eigen::MatrixXd& x) const;

  // Credible intervals for f at each row, not for a new noisy observation. Memory beyond the result does not grow
  // with the rows. Refuses a level outside (0, 1).
  FittedIntervals intervals(const Eigen::MatrixXd& x, double level = 0.95) const;

  // The kept draws of f, as rows × draws, one chain after another.
  Eigen::MatrixXd draws(const Eigen::MatrixXd& x) const;

  // Each chain's own posterior mean of f, as rows × chains.
  Eigen::MatrixXd chain_means(const Eigen::MatrixXd& x) const;

  // Each input's share of the fitted function's variation. All are 0 if that variation is within its uncertainty.
  Eigen::VectorXd importance() const;

  // The split R-hat of the fitted values. It is infinite with fewer than four draws a chain.
  double r_hat() const;

  // The posterior mean of the noise's standard deviation, for a row of average weight.
  double noise_sd() const;

  // Prints the fit's size, its noise, its R-hat and its ten most important inputs.
  friend std::ostream& operator<<(std::ostream& out, const SoftBartFit& fit);

 private:
  struct State;

  friend SoftBartFit fit_soft_bart(const Eigen::MatrixXd& x, const Eigen::VectorXd& y, const SoftBartOptions& options);
  explicit SoftBartFit(std::shared_ptr<const State> state);

  std::shared_ptr<const State> state_;
};

}  // namespace bartbvm
