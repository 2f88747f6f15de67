// A design prior on probabilities that sum to 1.
#pragma once

#include <bartbvm/prior/entry.hpp>

#include <string>
#include <vector>

namespace bartbvm {

// Probabilities that sum to 1, as an entry of a DesignPrior. Their means are the concentrations over their sum, and
// that sum is the number of patients the prior is worth. Refuses under two names, lists of unequal length, and a
// concentration outside (0, 1e9].
PriorEntry dirichlet(const std::vector<std::string>& names, const std::vector<double>& concentrations);

}  // namespace bartbvm
