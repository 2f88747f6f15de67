#include <bartbvm/analysis/detail/derivatives.hpp>
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

namespace dual_test {

using bartbvm::inv_logit;
using bartbvm::log1p_exp;
using support::near;
using T = bartbvm::detail::Dual<2, 2>;

T variable(double value, std::size_t slot) {
  T x = value;
  x.seed(slot);
  return x;
}

// Against central differences of the same formula in doubles.
void check_derivatives(double (*plain)(double, double), T (*dual)(T, T)) {
  const double x = 0.37;
  const double y = 1.6;
  const double h = 1e-4;
  const auto f = [&](int i, int j) { return plain(x + i * h, y + j * h); };
  const T result = dual(variable(x, 0), variable(y, 1));
  CHECK_THAT(result.value(), near(f(0, 0), 1e-13));
  CHECK_THAT(result.first(0), near((f(1, 0) - f(-1, 0)) / (2 * h), 1e-5));
  CHECK_THAT(result.first(1), near((f(0, 1) - f(0, -1)) / (2 * h), 1e-5));
  CHECK_THAT(result.second(0, 0), near((f(1, 0) - 2 * f(0, 0) + f(-1, 0)) / (h * h), 1e-4));
  CHECK_THAT(result.second(1, 1), near((f(0, 1) - 2 * f(0, 0) + f(0, -1)) / (h * h), 1e-4));
  CHECK_THAT(result.second(1, 0), near((f(1, 1) - f(1, -1) - f(-1, 1) + f(-1, -1)) / (4 * h * h), 1e-4));
}

#define CHECK_DERIVATIVES(formula)                                          \
  {                                                                         \
    INFO(#formula);                                                         \
    const auto f = [](auto x, auto y) -> decltype(x) { return (formula); }; \
    check_derivatives(f, f);                                                \
  }

TEST_CASE("dual arithmetic mixes with int and double") {
  CHECK_DERIVATIVES(x * y + x / y - y / (x * x + 1));
  CHECK_DERIVATIVES(2 * x - y * 3 + (1 - x) / 4 + 5 / y + (0.5 + x) * (y - 1U) - (+x) * -y);
  CHECK_DERIVATIVES((x += y, x *= x, x -= 2, y /= x, y *= 3, y -= x, y /= 2, y += 1, y));
  const T x = variable(2, 0);
  CHECK((x == 2 && x != 3.0 && 1 < x && x <= T(2) && x > 1.5 && 2.5 >= x));
  CHECK_FALSE(T(std::nan("")) >= 0);
  CHECK(isinf(T(std::numeric_limits<T>::infinity())));
  CHECK(bartbvm::value_of(x) == 2);
}

TEST_CASE("dual functions match finite differences") {
  using std::abs, std::max, std::min;
  CHECK_DERIVATIVES(exp(x * y) + expm1(x / y) + exp2(x - y));
  CHECK_DERIVATIVES(log(x * y) + log1p(x / y) + log2(x + y) + log10(y - x));
  CHECK_DERIVATIVES(sqrt(x * y) + cbrt(x - y));
  CHECK_DERIVATIVES(pow(x, y) + pow(x - y, 2) + pow(x - y, 3) + pow(x * y, -0.7) + pow(2.5, x * y) + pow(x, 1));
  CHECK_DERIVATIVES(sin(x * y) + cos(x + y) + tan(x / y));
  CHECK_DERIVATIVES(asin(x * y) + acos(x / y) + atan(x + y));
  CHECK_DERIVATIVES(sinh(x * y) + cosh(x - y) + tanh(x / y));
  CHECK_DERIVATIVES(asinh(x * y) + acosh(x + y) + atanh(x / y));
  CHECK_DERIVATIVES(erf(x * y) + log(erfc(x + y)));
  // NOLINTNEXTLINE(concurrency-mt-unsafe): the reference is the C library's, on one thread
  CHECK_DERIVATIVES(lgamma(x * y) + lgamma(40 * y) / 100 + tgamma(x + y) + tgamma(-x * y) / 100);
  CHECK_DERIVATIVES(abs(x - y) * fabs(x) + max(x, y) * min(x, y) + max(x, 0.5) * min(2.0, y) + floor(y) * ceil(x));
  CHECK_DERIVATIVES(fmax(x, y) * fmin(x, 0.1) + fmax(0, x) * fmin(x, y));
  CHECK_DERIVATIVES(inv_logit(x * y) + inv_logit(x - y) + log1p_exp(x * y) + log1p_exp(x - y));
}

TEST_CASE("dual derivatives stay finite at awkward points") {
  CHECK(pow(variable(0, 0), 2).second(0, 0) == 2);
  CHECK(pow(variable(0, 0), 0).first(0) == 0);
  CHECK(pow(variable(-2, 0), T(3)).first(0) == 12);
  CHECK(pow(0.0, variable(2, 0)).first(0) == 0);
  CHECK(sqrt(T(0)).first(0) == 0);
  CHECK_THAT(log(1 + exp(variable(500, 0))).second(0, 0), near(0, 1e-15));
  CHECK(log1p_exp(variable(1000, 0)).first(0) == 1);
  CHECK(inv_logit(variable(-1000, 0)).first(0) == 0);
  CHECK_FALSE(isfinite(lgamma(variable(-3, 0))));
  CHECK_FALSE(isfinite(lgamma(variable(std::nan(""), 0))));
  CHECK_NOTHROW(lgamma(variable(1e308, 0)));
}

TEST_CASE("duals work inside Eigen matrices, beside doubles") {
  const Eigen::Matrix<T, Eigen::Dynamic, 1> p = Eigen::Matrix<T, 2, 1>(variable(1, 0), variable(2, 1));
  Eigen::MatrixXd x(3, 2);
  x << 1, 2, 3, 4, 5, 7;
  const Eigen::Matrix<T, Eigen::Dynamic, 1> eta = x * p;
  const T squares = (eta - Eigen::VectorXd::Ones(3)).squaredNorm() / 2;
  CHECK(squares.second(1, 0) == x.col(0).dot(x.col(1)));
  CHECK(x.row(2).dot(p).first(1) == 7);
  CHECK((x.cast<T>() * p * 2.0).sum().first(0) == 18);
  CHECK_THAT(p.array().exp().sum().second(1, 1), near(std::exp(2.0), 1e-14));
}

TEST_CASE("a narrow dual gives every derivative of a wider function") {
  using Narrow = bartbvm::detail::Dual<8, 2>;
  for (const std::size_t size : {1U, 5U, 8U, 9U, 12U, 23U}) {
    const auto weight = [](std::size_t j) { return 0.1 * static_cast<double>(j + 1); };
    bartbvm::detail::Expansion at(size);
    bartbvm::detail::Differentiator<Narrow>(size).expand(
        [&](std::span<const Narrow> p) {
          Narrow sum = 0;
          for (std::size_t j = 0; j < size; ++j) sum += weight(j) * p[j];
          return exp(sum);
        },
        at);
    double error = std::abs(at.value - 1);
    for (std::size_t i = 0; i < size; ++i) {
      error += std::abs(at.gradient()[i] - weight(i));
      for (std::size_t j = 0; j <= i; ++j) {
        error += std::abs(at.curvature()[bartbvm::detail::packed(i, j)] + weight(i) * weight(j));
      }
    }
    CHECK(error < 1e-12);
  }
}

#undef CHECK_DERIVATIVES

}  // namespace dual_test
