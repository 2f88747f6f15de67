// The classical shapes of a boundary, for `with_shape` and `calibrate`.
#pragma once

#include <functional>

namespace bartbvm {

// Thresholds as z values that depend on one constant, which a solver finds. Each function takes that constant and the
// look's share of the last size. Those here are scaled so that the constant is the last success threshold.
struct BoundaryShape {
  std::function<double(double constant, double fraction)> success{};   // must not fall as the constant rises
  std::function<double(double constant, double fraction)> futility{};  // left out, a design keeps its own
};

// Wang and Tsiatis' constant × t^(delta - 1/2). A delta of 0 is O'Brien and Fleming's boundary, and 1/2 is Pocock's.
// Refuses a delta outside [-1, 1].
BoundaryShape wang_tsiatis(double delta);

// Whitehead's triangular test: success above constant × (1 + t) / 2√t, and futility below constant × (3t - 1) / 2√t.
// The two meet at the last look.
BoundaryShape triangular();

// Haybittle and Peto's rule: this z value at every interim look, and the constant at the last. Refuses one that is not
// positive and finite.
BoundaryShape haybittle_peto(double interim = 3);

}  // namespace bartbvm
