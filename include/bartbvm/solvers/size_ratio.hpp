// What a design's looks cost in size.
#pragma once

#include <bartbvm/design/design.hpp>

namespace bartbvm {

// The design's last size over that of a one-look design with the same type I error and this power, by the plain
// formula. Refuses an invalid design, equivalence and further criteria, and a power that is not above the type I error
// or that the design cannot reach.
double size_ratio(const Design& design, double power);

}  // namespace bartbvm
