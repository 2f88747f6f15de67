// The body of with_shape.hpp.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/root.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/method/looks.hpp>
#include <bartbvm/solvers/detail/nulls.hpp>
#include <bartbvm/solvers/detail/shaped.hpp>
#include <bartbvm/solvers/with_shape.hpp>

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

namespace bartbvm {

namespace detail {

inline Design plain_shape(const Design& design, const BoundaryShape& shape, double type_one_error) {
  constexpr std::string_view function = "with_shape";
  check_type_one_error(function, type_one_error);
  const Design start = to_shape(function, design, shape);
  Rules rules(function, start);
  if (rules.margins.size() > 1)
    refuse(function, "the design must have one margin. For equivalence or dual criteria, give the shape to calibrate");

  const Curve excess = [&](double constant) {
    rules.set_own_thresholds(function, shaped(function, start, shape, constant));
    const Rules bound = rules.as_bound();
    const auto partitions =
        tabulated(rules.looks(), [&](std::size_t k) { return bound.partition(k, [](std::size_t) { return ZLaw{}; }); });
    std::vector<double> success(rules.looks());
    std::vector<double> futility(rules.looks());
    Walk walk;
    method::stopping_probabilities(walk, rules.sizes, partitions, success, futility);
    return sum_of(success) / type_one_error - 1;
  };
  const std::optional<double> constant = falling_root(excess, -normal_quantile(type_one_error), {-40, 40});
  if (!constant) {
    const double nearest = (1 + excess(excess(0) > 0 ? 40 : -40)) * type_one_error;
    reject(function, "type_one_error", type_one_error,
           "cannot be reached: the nearest that this shape and the design's stops allow is " + significant(nearest));
  }
  Design found = shaped(function, start, shape, *constant);
  refuse_any_crossing(function, found);
  return found;
}

}  // namespace detail

BARTBVM_INLINE Design with_shape(const Design& design, const BoundaryShape& shape, double type_one_error) {
  return detail::plain_shape(design, shape, type_one_error);
}

}  // namespace bartbvm
