// A multivariate normal design prior.
#pragma once

#include <bartbvm/prior/entry.hpp>

#include <Eigen/Core>

#include <string>
#include <vector>

namespace bartbvm {

// Jointly normal parameters, as an entry of a DesignPrior. The covariance may be singular. Refuses a mean or a
// covariance whose size is not that of `names`, a number that is not finite, and a covariance that is not symmetric and
// positive semi-definite.
PriorEntry correlated_normal(const std::vector<std::string>& names, const std::vector<double>& mean,
                             const Eigen::MatrixXd& covariance);

}  // namespace bartbvm
