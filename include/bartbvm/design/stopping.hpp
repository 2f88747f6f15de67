// A design's stopping probabilities at a known effect and λ, by the paper's formula.
#pragma once

#include <bartbvm/design/design.hpp>

#include <ostream>
#include <vector>

namespace bartbvm {

// At size n, the posterior mean is normal about `effect`, and both its sd and the posterior's are lambda / √n.
struct Scenario {
  double effect = 0;
  double lambda = 0;
};

// How a design's trials end in one Scenario.
struct Stopping {
  std::vector<int> sizes{};
  std::vector<double> success{};   // at each look, not cumulative
  std::vector<double> futility{};  // likewise
  double inconclusive = 0;         // the last look decides neither
  double power = 0;                // success at any look
  double expected_size = 0;
};

// The probability of stopping at each look, to about 1e-11, with no emulator. Futility is obeyed, binding or not.
// Refuses an invalid design, an effect that is not finite, and a lambda that is not positive and finite.
Stopping stopping(const Design& design, const Scenario& scenario);

// Prints a table with a row a look, and the totals.
std::ostream& operator<<(std::ostream& out, const Stopping& result);

}  // namespace bartbvm
