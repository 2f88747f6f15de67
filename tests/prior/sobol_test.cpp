#include <bartbvm/bartbvm.hpp>
#include <bartbvm/prior/detail/hypercube.hpp>
#include <bartbvm/prior/detail/sobol.hpp>

#include "prior/spaces.hpp"
#include "support/catch.hpp"

#include <Eigen/Core>
#include <boost/math/distributions/normal.hpp>
#include <boost/random/sobol.hpp>

#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <set>
#include <utility>
#include <vector>

namespace sobol_test {

namespace bb = bartbvm;
using boost::math::normal;
using support::near;

TEST_CASE("Sobol directions give the points of Boost's generator") {
  constexpr std::size_t axes = 40;
  boost::random::sobol reference(axes);
  std::vector<std::array<std::uint64_t, 64>> directions;
  directions.reserve(axes);
  for (std::size_t axis = 0; axis < axes; ++axis) directions.push_back(bb::detail::sobol_directions(axis));
  std::array<std::uint64_t, axes> digits{};
  int different = 0;
  for (unsigned i = 0; i < 5000; ++i) {
    for (std::size_t axis = 0; axis < axes; ++axis) {
      digits[axis] ^= directions[axis][static_cast<std::size_t>(std::countr_one(i))];
      different += digits[axis] == reference() ? 0 : 1;
    }
  }
  CHECK(different == 0);
}

TEST_CASE("scrambling keeps one point in each elementary rectangle") {
  for (const int columns : {1, 4, 32, 1024}) {
    bb::detail::SobolAxis first(0, bb::Rng(1));
    bb::detail::SobolAxis second(1, bb::Rng(2));
    const int rows = 1024 / columns;
    std::set<std::pair<int, int>> cells;
    for (int i = 0; i < 1024; ++i) {
      cells.emplace(static_cast<int>(first.next() * columns), static_cast<int>(second.next() * rows));
    }
    CHECK(cells.size() == 1024);
  }
}

TEST_CASE("Sobol replicates are unbiased and far tighter than random samples") {
  const bb::detail::BoundPrior prior("test", {{"a", normal{}}, {"b", normal{}}, {"c", normal{0.5, 1}}},
                                     spaces::space({"a", "b", "c"}, spaces::last));
  Eigen::ArrayXd means(200);
  for (int r = 0; r < means.size(); ++r) {
    const Eigen::MatrixXd x = bb::detail::sobol_points(prior, 512, 7, static_cast<std::uint64_t>(r));
    means[r] = x.rowwise().sum().unaryExpr(&bb::detail::normal_cdf).mean();
  }
  const double sd = std::sqrt((means - means.mean()).square().mean());
  CHECK_THAT(means.mean(), near(bb::detail::normal_cdf(0.25), 4 * sd / std::sqrt(200.0)));
  CHECK(sd > 0);
  CHECK(sd < 0.003);  // 0.016 for random points
  CHECK(bb::detail::sobol_points(prior, 4, 7, 1) == bb::detail::sobol_points(prior, 4, 7, 1));
  CHECK(bb::detail::sobol_points(prior, 4, 7, 1) != bb::detail::sobol_points(prior, 4, 8, 1));

  std::array<double, 3> point{};
  prior.transform(std::array{0.9, 0.5, 0.5}, point);
  CHECK(point[2] > 1.7);  // the effect has the first dimension
}

TEST_CASE("a Latin hypercube fills every stratum with uncorrelated columns") {
  bb::Rng rng(4);
  const auto points = bb::detail::latin_hypercube(60, 6, rng);
  for (std::size_t k = 0; k < 6; ++k) {
    std::set<int> strata;
    for (const auto& point : points) strata.insert(static_cast<int>(point[k] * 60));
    CHECK(strata.size() == 60);
    for (std::size_t other = 0; other < k; ++other) {
      double correlation = 0;
      for (const auto& point : points) correlation += 12 * (point[k] - 0.5) * (point[other] - 0.5) / 60;
      CHECK(std::abs(correlation) < 0.15);  // the largest of 15 is about 0.27 in a random hypercube
    }
  }
}

}  // namespace sobol_test
