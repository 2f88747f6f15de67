#include <bartbvm/bartbvm.hpp>
#include <bartbvm/prior/detail/bound_prior.hpp>
#include <bartbvm/prior/detail/sobol.hpp>
#include <bartbvm/prior/detail/training_points.hpp>

#include "prior/spaces.hpp"
#include "support/catch.hpp"

#include <cmath>
#include <limits>
#include <string>
#include <vector>

namespace weighted_table_test {

namespace bb = bartbvm;
using support::near;
using support::says;

double value_at(const bb::DesignPrior& prior, double unit) {
  std::vector<double> value(1);
  prior.transform(std::vector{unit}, value);
  return value[0];
}

TEST_CASE("each row of a weighted table has its weight's share exactly") {
  const bb::DesignPrior prior = bb::table_of_draws({"a"}, Eigen::MatrixXd{{5}, {6}, {7}, {8}}, {1, 0, 6, 3});
  CHECK(value_at(prior, 0.1 - 1e-12) == 5);
  CHECK(value_at(prior, 0.1 + 1e-12) == 7);
  CHECK(value_at(prior, 0.7 - 1e-12) == 7);
  CHECK(value_at(prior, 0.7 + 1e-12) == 8);
  CHECK(value_at(prior, 1 - 1e-16) == 8);
  CHECK(prior.describe()[0].text == "a table of 3 weighted draws, of effective size 2.2");  // 100 / 46

  const bb::DesignPrior huge = bb::table_of_draws({"a"}, Eigen::MatrixXd{{5}, {6}}, {1e308, 1e308});
  CHECK(huge.describe()[0].text == "a table of 2 draws");
  CHECK(value_at(huge, 0.51) == 6);
}

TEST_CASE("weights move a table's mean, typical point and training box") {
  // An even grid, weighted into normal(2, 0.5).
  Eigen::MatrixXd grid(4001, 1);
  std::vector<double> weights;
  for (int i = 0; i < grid.rows(); ++i) {
    grid(i, 0) = 10 - i / 200.0;
    weights.push_back(std::exp(-2 * std::pow(grid(i, 0) - 2, 2)));
  }
  const bb::DesignPrior prior = bb::table_of_draws({"effect"}, grid, weights);
  const auto model = spaces::space({"effect"}, spaces::last);
  const bb::detail::BoundPrior bound("test", prior, model);
  CHECK(bound.typical()[0] == 2);
  CHECK_THAT(bb::detail::sobol_points(bound, 4096, 1, 0).mean(), near(2, 1e-3));
  const bb::Interval side = bb::detail::training_points("test", prior, model, {}, 2, 20, 1).box[0];
  CHECK_THAT(side.lower, near(2 - 0.5 * 2.432, 0.02));  // 0.75% lies beyond each end
  CHECK_THAT(side.upper, near(2 + 0.5 * 2.432, 0.02));
}

TEST_CASE("a row of weight 0 may leave its range, and bad weights are refused") {
  const Eigen::MatrixXd rates{{0.5}, {-1}};
  const auto model = spaces::space({"rate"}, spaces::last, {{0, 1}});
  CHECK(bb::detail::BoundPrior("test", bb::table_of_draws({"rate"}, rates, {2, 0}), model).dimension() == 0);
  CHECK_THROWS_WITH(bb::table_of_draws({"rate"}, rates, {1, -1}), says("weights[1] = -1 must be"));
  CHECK_THROWS_WITH(bb::table_of_draws({"rate"}, rates, {std::numeric_limits<double>::quiet_NaN(), 1}),
                    says("weights[0]"));
  CHECK_THROWS_WITH(bb::table_of_draws({"rate"}, rates, {0, 0}), says("every weight is 0"));
  CHECK_THROWS_WITH(bb::table_of_draws({"rate"}, rates, {1}),
                    says("weights.size() = 1 must equal the number of rows, 2"));
}

}  // namespace weighted_table_test
