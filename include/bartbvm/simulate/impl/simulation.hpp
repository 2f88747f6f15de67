// The templates of simulation.hpp.
#pragma once

#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/detail/any_figure.hpp>
#include <bartbvm/simulate/simulation.hpp>

namespace bartbvm {

namespace detail {

double monte_carlo_error(const Simulation& result, const AnyFigure& figure);

}  // namespace detail

template <Figure F>
double Simulation::error(const F& figure) const {
  return detail::monte_carlo_error(*this, figure);
}

}  // namespace bartbvm
