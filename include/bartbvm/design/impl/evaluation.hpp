// The templates of evaluation.hpp.
#pragma once

#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/detail/any_figure.hpp>
#include <bartbvm/design/evaluation.hpp>

namespace bartbvm {

namespace detail {

Interval credible_interval(const Evaluation& result, const AnyFigure& figure, double level);
double integration_error(const Evaluation& result, const AnyFigure& figure);

}  // namespace detail

template <Figure F>
Interval Evaluation::interval(const F& figure, double level) const {
  return detail::credible_interval(*this, figure, level);
}

template <Figure F>
double Evaluation::error(const F& figure) const {
  return detail::integration_error(*this, figure);
}

}  // namespace bartbvm
