// Error spending functions, for `spend` and `respend`.
#pragma once

#include <functional>

namespace bartbvm {

// The error spent, in all, by a fraction of the information in (0, 1]. Its value at 1 is the whole error. Any function
// will do; `spend` refuses one that falls, or leaves [0, 1).
using Spending = std::function<double(double fraction)>;

// Lan and DeMets' 2 - 2Φ(z / √t), where z is the two-sided critical value at `error`. It spends very little early.
// Refuses an error outside (0, 1).
Spending obrien_fleming(double error);

// Lan and DeMets' error × log(1 + (e - 1) t), which gives nearly equal thresholds. Refuses an error outside (0, 1).
Spending pocock(double error);

// error × (1 - exp(-γ t)) / (1 - exp(-γ)), and error × t at γ = 0. A lower γ spends later. Refuses an error outside
// (0, 1), and a gamma that is not finite.
Spending hwang_shih_decani(double error, double gamma);

// Kim and DeMets' error × t^exponent. Refuses an error outside (0, 1), and an exponent that is not positive and finite.
Spending power_family(double error, double exponent);

}  // namespace bartbvm
