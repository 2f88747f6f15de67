#include "support/catch.hpp"
#include "support/extremes.hpp"

#include <Eigen/Core>

#include <cmath>
#include <cstddef>
#include <limits>
#include <vector>

namespace extremes_test {

using support::largest;
using support::least;

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
constexpr double infinity = std::numeric_limits<double>::infinity();

TEST_CASE("largest and least find the ends of a list, a vector or a matrix") {
  CHECK(largest({-3, -1, -2}) == -1);
  CHECK(least({3, 1, 2}) == 1);
  CHECK(largest(std::vector{1.0, infinity}) == infinity);
  CHECK(largest({-infinity}) == -infinity);
  const Eigen::MatrixXd matrix{{1, 7}, {-4, 2}};
  CHECK(largest(matrix.reshaped()) == 7);
  CHECK(least(matrix.col(1)) == 2);
}

TEST_CASE("a NaN is kept wherever it comes, and no values give one") {
  for (std::size_t place = 0; place < 3; ++place) {
    std::vector values{1.0, infinity, -infinity};
    values[place] = not_a_number;
    CHECK(std::isnan(largest(values)));
    CHECK(std::isnan(least(values)));
    double so_far = 0;
    for (const double value : values) so_far = largest({so_far, value});
    CHECK(std::isnan(so_far));
  }
  CHECK(std::isnan(largest(std::vector<double>{})));
  CHECK(std::isnan(least(std::vector<double>{})));
}

TEST_CASE("a NaN is near nothing") {
  CHECK_THAT(not_a_number, !support::near(0, infinity));
  CHECK_THAT(0.0, !support::near(not_a_number, infinity));
}

}  // namespace extremes_test
