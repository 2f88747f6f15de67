// Thresholds of a classical shape, with no engine.
#pragma once

#include <bartbvm/design/boundary_shape.hpp>
#include <bartbvm/design/design.hpp>

namespace bartbvm {

// The same looks, with thresholds of this shape that have this type I error by the plain formula:
//
//     with_shape({.sizes = {200, 300, 400}}, wang_tsiatis(0.25), 0.025)
//
// The design's own success thresholds may be left out, and a look that skips its stop still does. With an informative
// analysis prior or discrete data, give the shape to `calibrate` instead. Refuses an invalid design, more than one
// margin, an error that the shape cannot give, and futility thresholds that cross the new ones.
Design with_shape(const Design& design, const BoundaryShape& shape, double type_one_error);

}  // namespace bartbvm
