// A Figure with its type erased.
#pragma once

#include <bartbvm/design/characteristics.hpp>

#include <functional>
#include <optional>

namespace bartbvm::detail {

// Absent values are those that a result does not have.
using AnyFigure = std::function<std::optional<double>(const Characteristics&)>;

}  // namespace bartbvm::detail
