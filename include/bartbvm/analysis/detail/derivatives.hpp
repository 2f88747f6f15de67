// Gradients and Hessians of any dimension from dual numbers of a fixed width.
#pragma once

#include <bartbvm/core/detail/cholesky.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace bartbvm::detail {

// A function's value, gradient and curvature at one point.
struct Expansion {
  explicit Expansion(std::size_t dimension);

  std::span<double> point() { return {numbers_.data(), dimension_}; }
  std::span<double> gradient() { return {numbers_.data() + dimension_, dimension_}; }
  std::span<double> curvature() { return std::span(numbers_).subspan(2 * dimension_); }  // minus the Hessian, packed

  bool finite() const;

  double value = 0;

 private:
  std::size_t dimension_;
  std::vector<double> numbers_;
};

// Calls a function of std::span<const T> as often as it takes to cover every variable, or every pair of them.
template <class T>
class Differentiator {
 public:
  explicit Differentiator(std::size_t dimension) : variables_(dimension) {}

  template <class Function>
  double gradient(const Function& function, std::span<const double> point, std::span<double> gradient) {
    double value = 0;
    for (std::size_t first = 0; first < point.size(); first += T::width) {
      const std::size_t count = std::min(T::width, point.size() - first);
      std::copy(point.begin(), point.end(), variables_.begin());
      for (std::size_t k = 0; k < count; ++k) variables_[first + k].seed(k);
      const T result = function(std::span<const T>(variables_));
      for (std::size_t k = 0; k < count; ++k) gradient[first + k] = result.first(k);
      value = result.value();
    }
    return value;
  }

  // Beyond T's width, the variables are cut into blocks of half that width, and each pair of blocks takes a pass.
  template <class Function>
  void expand(const Function& function, Expansion& at) {
    const std::size_t dimension = variables_.size();
    if (dimension <= T::width) return pass(function, at, 0, T::width - half);
    for (std::size_t high = half; high < dimension; high += half) {
      for (std::size_t low = 0; low < high; low += half) {
        pass(function, at, low, high);
        if (!std::isfinite(at.value)) return;
      }
    }
  }

 private:
  static constexpr std::size_t half = T::width / 2;

  // T's first slots take the variables from `low` on, and its last `half` those from `high` on.
  template <class Function>
  void pass(const Function& function, Expansion& at, std::size_t low, std::size_t high) {
    constexpr std::size_t split = T::width - half;
    const auto variable = [&](std::size_t slot) { return slot < split ? low + slot : high + slot - split; };
    const std::size_t slots = std::min(T::width, variables_.size() + split - high);
    std::copy(at.point().begin(), at.point().end(), variables_.begin());
    for (std::size_t i = 0; i < slots; ++i) variables_[variable(i)].seed(i);
    const T result = function(std::span<const T>(variables_));
    at.value = result.value();
    const std::span<double> curvature = at.curvature();
    for (std::size_t i = 0; i < slots; ++i) {
      at.gradient()[variable(i)] = result.first(i);
      for (std::size_t j = 0; j <= i; ++j) curvature[packed(variable(i), variable(j))] = -result.second(i, j);
    }
  }

  std::vector<T> variables_;
};

}  // namespace bartbvm::detail
