// A design's thresholds from a shape and its constant.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/design/boundary_shape.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/solvers/detail/rewrite.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string_view>
#include <utility>

namespace bartbvm::detail {

// A checked design with a place for each threshold that the shape gives.
inline Design to_shape(std::string_view function, Design design, const BoundaryShape& shape) {
  if (!shape.success) refuse(function, "shape.success must be given");
  if (shape.futility) design.futility.assign(design.sizes.size(), 0);
  return with_placeholders(function, std::move(design));
}

// For a design from to_shape. A look that skips its success stop still does.
inline Design shaped(std::string_view function, const Design& old, const BoundaryShape& shape, double constant) {
  Design design = old;
  for (std::size_t k = 0; k < old.sizes.size(); ++k) {
    const double fraction = static_cast<double>(old.sizes[k]) / old.sizes.back();
    const auto value_of = [&](const char* name, const auto& curve) {
      const double value = curve(constant, fraction);
      if (std::isnan(value)) reject(function, name, value, "must be a z value, at a fraction of " + text(fraction));
      return value;
    };
    if (old.success[k].z() < infinity) design.success[k] = z(value_of("shape.success", shape.success));
    if (shape.futility)
      design.futility[k] = z(std::min(value_of("shape.futility", shape.futility), design.success[k].z()));
  }
  if (!shape.futility) follow_last_success(old, design);
  return design;
}

}  // namespace bartbvm::detail
