#include <bartbvm/bartbvm.hpp>
#include <bartbvm/core/detail/root.hpp>

#include "support/catch.hpp"

#include <cmath>
#include <numbers>

namespace root_test {

using namespace bartbvm::detail;
using support::near;

struct Found {
  double x = 0;
  int calls = 0;
};

Found to_the_last_digit(const Curve& curve, double a, double b) {
  Found found;
  const Curve counted = [&](double x) {
    ++found.calls;
    return curve(x);
  };
  found.x = root_between(counted, {a, curve(a)}, {b, curve(b)}, {.absolute = 0, .relative = 0});
  return found;
}

TEST_CASE("a smooth root takes few steps") {
  const Found found = to_the_last_digit([](double x) { return 2 - std::exp(x); }, -1, 3);
  CHECK_THAT(found.x, near(std::numbers::ln2, 4e-16));
  CHECK(found.calls < 20);
}

TEST_CASE("a jump is found exactly, at any scale, from the side that is not positive") {
  for (const double at : {0.3, 1e-200, -7e-5, 0.0}) {
    for (const double height : {1.0, 1e-300, infinity}) {
      const Found falling = to_the_last_digit([=](double x) { return x < at ? height : -1; }, -1e6, 1e9);
      const Found rising = to_the_last_digit([=](double x) { return x > at ? height : -1; }, -1e6, 1e9);
      CHECK(falling.x == at);
      CHECK(rising.x == at);
      CHECK(falling.calls <= 24 + 2 * 65);
    }
  }
}

TEST_CASE("a curve that keeps its sign has no root") {
  CHECK_FALSE(falling_root([](double x) { return 1 + std::exp(-x); }, 0, {-9, 9}));
}

}  // namespace root_test
