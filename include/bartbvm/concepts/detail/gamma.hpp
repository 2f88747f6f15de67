// log |Γ| and its first two derivatives. std::lgamma will not do, since it writes a global that threads would race on.
#pragma once

namespace bartbvm::detail {

// None throws: a search that steps outside the domain needs a value that is not finite, to step back from.
double log_gamma(double x);
double digamma(double x);
double trigamma(double x);

}  // namespace bartbvm::detail
