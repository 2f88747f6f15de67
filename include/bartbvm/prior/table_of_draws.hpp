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

}  // namespace bartbvm
