// What a prior that was read from a file holds, seen through the public interface.
#pragma once

#include <bartbvm/bartbvm.hpp>

#include "files/scratch.hpp"

#include <string>
#include <vector>

namespace files {

// The first parameter's values in order, where each has at least a thousandth of the probability.
inline std::vector<double> values_of(const bartbvm::DesignPrior& prior) {
  std::vector<double> found;
  std::vector<double> draw(prior.names().size());
  for (int i = 0; i < 1000; ++i) {
    prior.transform(std::vector(prior.dimension(), (i + 0.5) / 1000), draw);
    if (found.empty() || draw[0] != found.back()) found.push_back(draw[0]);
  }
  return found;
}

inline bartbvm::DesignPrior prior_from(const std::string& csv, const bartbvm::ReadOptions& options = {},
                                       const std::vector<std::string>& names = {"a"}) {
  return bartbvm::read_draws(Scratch().holding(csv), names, options);
}

// "1, 2: a table of 2 draws"
inline std::string read_as(const std::string& csv, const bartbvm::ReadOptions& options = {}) {
  const bartbvm::DesignPrior prior = prior_from(csv, options);
  return bartbvm::detail::number_list(values_of(prior)) + ": " + prior.describe()[0].text;
}

}  // namespace files
