// Forward-mode automatic differentiation: the number type that a likelihood's `T` stands for.
#pragma once

#include <Eigen/Core>

#include <array>
#include <compare>
#include <cstddef>
#include <limits>
#include <ostream>

// A namespace of its own, so that the overloads of exp and log hide nothing and are found by their argument alone.
namespace bartbvm::detail::autodiff {

// A value with its derivatives, up to `Order`, in `Width` variables.
// The Hessian is a packed lower triangle whose rows are padded to whole vector registers: loops of a fixed count
// of lanes are the only ones that g++ vectorises at -O2.
template <std::size_t Width, int Order>
class Dual {
  static constexpr std::size_t lanes = Width < 3 ? Width : 4;
  static constexpr std::size_t padded(std::size_t count) { return (count + lanes - 1) / lanes * lanes; }
  static constexpr std::size_t row_start(std::size_t row) {
    const std::size_t band = row / lanes;
    return padded(Width) + lanes * (band + 1) * (lanes * band + 2 * (row % lanes)) / 2;
  }
  static constexpr std::size_t terms = row_start(Order == 2 ? Width : 0);

 public:
  static constexpr std::size_t width = Width;
  static constexpr int order = Order;

  constexpr Dual(double value = 0) : terms_{}, value_(value) {}

  double value() const { return value_; }
  double first(std::size_t i) const { return terms_[i]; }
  double second(std::size_t i, std::size_t j) const { return terms_[row_start(i) + j]; }  // j <= i
  void seed(std::size_t i, double slope = 1) { terms_[i] = slope; }

  bool constant() const {
    for (const double term : terms_) {
      if (term != 0) return false;
    }
    return true;
  }

  // f(*this), from f, f' and f'' at value().
  Dual chain(double value, double slope, double curvature) const {
    Dual result = scaled(value, slope);
    result.add_outer(curvature, *this, *this);
    return result;
  }

  // The same where f'' = ratio f'², as for a logarithm. It stays finite where the square of the argument would not.
  Dual chain_by_ratio(double value, double slope, double ratio) const {
    Dual result = scaled(value, slope);
    result.add_outer(ratio, result, result);
    return result;
  }

  friend Dual operator+(const Dual& x) { return x; }
  friend Dual operator-(const Dual& x) { return x.scaled(-x.value_, -1); }

  friend Dual operator+(const Dual& x, const Dual& y) { return combined(x.value_ + y.value_, 1, x, 1, y); }
  friend Dual operator+(Dual x, double y) { return x += y; }
  friend Dual operator+(double x, Dual y) { return y += x; }

  friend Dual operator-(const Dual& x, const Dual& y) { return combined(x.value_ - y.value_, 1, x, -1, y); }
  friend Dual operator-(Dual x, double y) { return x -= y; }
  friend Dual operator-(double x, const Dual& y) { return y.scaled(x - y.value_, -1); }

  friend Dual operator*(const Dual& x, const Dual& y) {
    Dual product = combined(x.value_ * y.value_, y.value_, x, x.value_, y);
    product.add_outer(1, x, y);
    product.add_outer(1, y, x);
    return product;
  }
  friend Dual operator*(const Dual& x, double y) { return x.scaled(x.value_ * y, y); }
  friend Dual operator*(double x, const Dual& y) { return y * x; }

  // From x = q y: q'' = (x'' - q y'' - q' y'ᵀ - y' q'ᵀ) / y.
  friend Dual operator/(const Dual& x, const Dual& y) {
    const double ratio = x.value_ / y.value_;
    const double inverse = 1 / y.value_;
    Dual quotient = combined(ratio, inverse, x, -ratio * inverse, y);
    quotient.add_outer(-inverse, y, quotient);
    quotient.add_outer(-inverse, quotient, y);
    return quotient;
  }
  friend Dual operator/(const Dual& x, double y) { return x.scaled(x.value_ / y, 1 / y); }

  Dual& operator+=(const Dual& y) { return *this = *this + y; }
  Dual& operator-=(const Dual& y) { return *this = *this - y; }
  Dual& operator*=(const Dual& y) { return *this = *this * y; }
  Dual& operator/=(const Dual& y) { return *this = *this / y; }
  Dual& operator*=(double y) { return *this = *this * y; }
  Dual& operator/=(double y) { return *this = *this / y; }
  Dual& operator-=(double y) { return *this += -y; }
  Dual& operator+=(double y) {
    value_ += y;
    return *this;
  }

  friend bool operator==(const Dual& x, const Dual& y) { return x.value_ == y.value_; }
  friend bool operator==(const Dual& x, double y) { return x.value_ == y; }
  friend std::partial_ordering operator<=>(const Dual& x, const Dual& y) { return x.value_ <=> y.value_; }
  friend std::partial_ordering operator<=>(const Dual& x, double y) { return x.value_ <=> y; }

  friend std::ostream& operator<<(std::ostream& out, const Dual& x) { return out << x.value_; }

 private:
  struct TermsUnset {};
  Dual(double value, TermsUnset) : value_(value) {}

  Dual scaled(double value, double factor) const {
    Dual result(value, TermsUnset{});
#pragma GCC unroll 4
    for (std::size_t k = 0; k < terms; ++k) result.terms_[k] = factor * terms_[k];
    return result;
  }

  static Dual combined(double value, double a, const Dual& x, double b, const Dual& y) {
    Dual result(value, TermsUnset{});
#pragma GCC unroll 4
    for (std::size_t k = 0; k < terms; ++k) result.terms_[k] = a * x.terms_[k] + b * y.terms_[k];
    return result;
  }

  // Adds factor x' y'ᵀ to the Hessian.
  void add_outer([[maybe_unused]] double factor, [[maybe_unused]] const Dual& x, [[maybe_unused]] const Dual& y) {
    if constexpr (Order == 2) {
      for (std::size_t column = 0; column < Width; column += lanes) {
        std::array<double, lanes> part{};  // a copy, since y may be *this
        for (std::size_t k = 0; k < lanes; ++k) part[k] = y.terms_[column + k];
#pragma GCC unroll 8
        for (std::size_t i = column; i < Width; ++i) {
          const double weight = factor * x.terms_[i];
          double* const row = terms_.data() + row_start(i) + column;
          for (std::size_t k = 0; k < lanes; ++k) row[k] += weight * part[k];
        }
      }
    }
  }

  std::array<double, terms> terms_;  // the gradient, then the Hessian
  double value_;
};

}  // namespace bartbvm::detail::autodiff

namespace bartbvm::detail {
using autodiff::Dual;
}  // namespace bartbvm::detail

// Without this, numeric_limits<T>::infinity() in a likelihood would be zero.
template <std::size_t Width, int Order>
// NOLINTNEXTLINE(bugprone-std-namespace-modification): a specialisation for a type of our own is allowed
struct std::numeric_limits<bartbvm::detail::Dual<Width, Order>> : std::numeric_limits<double> {};

template <std::size_t Width, int Order>
struct Eigen::NumTraits<bartbvm::detail::Dual<Width, Order>> : Eigen::NumTraits<double> {
  using Real = bartbvm::detail::Dual<Width, Order>;
  using NonInteger = Real;
  using Nested = Real;
  using Literal = double;
  enum { RequireInitialization = 1, ReadCost = 4, AddCost = 8, MulCost = 16 };
};

template <std::size_t Width, int Order, class Operation>
struct Eigen::ScalarBinaryOpTraits<bartbvm::detail::Dual<Width, Order>, double, Operation> {
  using ReturnType = bartbvm::detail::Dual<Width, Order>;
};

template <std::size_t Width, int Order, class Operation>
struct Eigen::ScalarBinaryOpTraits<double, bartbvm::detail::Dual<Width, Order>, Operation> {
  using ReturnType = bartbvm::detail::Dual<Width, Order>;
};
