// What an analysis prior is worth before any data, in patients.
#pragma once

#include <bartbvm/models/mixtures.hpp>

namespace bartbvm::models {

// The expected local information ratio (Neuenschwander, Weber, Schmidli and O'Hagan 2020), on the logit scale: the
// prior's mean of its own information over one patient's. It is a + b for Beta(a, b), and can be negative for a mixture
// of parts in conflict. Refuses a mixture for which it is not finite, as when two parts have an a below 1.
double effective_size(const BetaMixture& prior);

// The same for a normal estimate whose sd is lambda / √size. For a difference of two equal arms' means, lambda is twice
// the outcome's sd. A flat prior is worth 0. Refuses a lambda that is not positive and finite.
double effective_size(const NormalMixture& prior, double lambda);

}  // namespace bartbvm::models
