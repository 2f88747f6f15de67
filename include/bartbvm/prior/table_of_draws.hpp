// A design prior given by draws, such as the posterior of an earlier study.
#pragma once

#include <bartbvm/prior/entry.hpp>

#include <Eigen/Core>

#include <string>
#include <vector>

namespace bartbvm {

// Draws as an entry of a DesignPrior, with one row a draw and one column a name. Every row has the same probability,
// and stays whole. Refuses no rows, a number of columns that is not that of `names`, and a value that is not finite.
PriorEntry table_of_draws(const std::vector<std::string>& names, const Eigen::MatrixXd& draws);

// The same, where each row's probability is its share of the weights. Rows of weight 0 are no part of the prior. Also
// refuses a number of weights that is not that of the rows, a weight that is negative or not finite, and all zeros.
PriorEntry table_of_draws(const std::vector<std::string>& names, const Eigen::MatrixXd& draws,
                          const std::vector<double>& weights);

}  // namespace bartbvm
