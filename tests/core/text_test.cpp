#include <bartbvm/bartbvm.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>

#include "support/catch.hpp"

#include <array>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <string>

namespace text_test {

using namespace bartbvm::detail;
using support::says;

TEST_CASE("numbers become text that reads back exactly") {
  for (const double x : {0.1, -1.0 / 3, 1e-300, std::numeric_limits<double>::max()}) CHECK(std::stod(text(x)) == x);
  CHECK(text(0.1) == "0.1");
  CHECK(significant(1234.5678, 6) == "1234.57");
  CHECK(fixed(-0.5, 2) == "-0.50");
  CHECK(fixed(std::numeric_limits<double>::max()).size() == 314);
}

TEST_CASE("a text table aligns its columns") {
  TextTable table;
  table.add({"look", "n"});
  table.add({"1", "350"});
  table.add({"all"});
  CHECK(support::printed(table) == "look    n\n1     350\nall\n");
}

TEST_CASE("a check names the function, the argument, the value and the rule") {
  CHECK_THROWS_WITH(check_probability("evaluate", element("success", 1), 1.2),
                    "evaluate: success[1] = 1.2 must lie in [0, 1]");
  CHECK_THROWS_WITH(check_count("f", "n", 0, 1, 9), "f: n = 0 must lie in [1, 9]");
  for (const auto check :
       {check_finite, check_positive, check_not_negative, check_probability, check_open_probability}) {
    CHECK_NOTHROW(check("f", "x", 0.5));
    CHECK_THROWS_AS(check("f", "x", std::nan("")), std::invalid_argument);
    CHECK_THROWS_AS(check("f", "x", infinity), std::invalid_argument);
  }
  CHECK_THROWS_AS(fail("f", "stuck"), std::runtime_error);
}

TEST_CASE("a non-finite true effect is reported with its point") {
  const ParameterSpace space{.names = {"a", "b"}, .true_effect = [](bartbvm::Point p) { return p[0] / p[1]; }};
  CHECK(space.finite_effect("f", std::array{1.0, 2.0}) == 0.5);
  CHECK_THROWS_WITH(space.finite_effect("f", std::array{1.5, 0.0}), says("a = 1.5, b = 0"));
}

}  // namespace text_test
