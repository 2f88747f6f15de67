// What an analysis of one trial's data returns.
#pragma once

#include <functional>
#include <string>
#include <variant>
#include <vector>

namespace bartbvm {

// The posterior of the effect. It counts as a failure unless its mean is finite, and its sd positive and finite.
struct Posterior {
  double mean = 0;
  double sd = 0;
  // Optional: the exact P(effect > x). Without it the posterior is taken as normal. It must own what it captures.
  std::function<double(double x)> tail{};
};

// Data that give no posterior, such as an arm without events under a flat prior. Failures are counted, never dropped.
struct FitFailure {
  std::string reason{};  // failures with the same reason are counted together, so leave numbers out of it
};

// The result of one analysis. Read it with std::get_if<Posterior>(&fit).
using Fit = std::variant<Posterior, FitFailure>;

// The result of one analysis of several effects. Designs read only each effect's own posterior.
struct JointPosterior {
  std::vector<Fit> effects{};  // in the order of the model's effects()
  // correlations[i][j], from Laplace or MCMC. It is empty if a fit failed, or if the model's own analysis gives none.
  std::vector<std::vector<double>> correlations{};
};

}  // namespace bartbvm
