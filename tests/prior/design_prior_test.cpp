#include <bartbvm/bartbvm.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/prior/detail/bound_prior.hpp>
#include <bartbvm/prior/detail/sobol.hpp>

#include "prior/spaces.hpp"
#include "support/catch.hpp"
#include "support/extremes.hpp"

#include <Eigen/Core>
#include <boost/math/distributions/lognormal.hpp>
#include <boost/math/distributions/normal.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace design_prior_test {

namespace bb = bartbvm;
using bb::detail::BoundPrior;
using bb::detail::infinity;
using boost::math::lognormal;
using boost::math::normal;
using spaces::last;
using spaces::space;
using support::near;
using support::says;

Eigen::MatrixXd draws(const bb::DesignPrior& prior, const bb::detail::ParameterSpace& model) {
  return bb::detail::sobol_points(BoundPrior("test", prior, model), 8192, 1, 0);
}

double covariance(const Eigen::MatrixXd& x, int i, int j) {
  return x.col(i).dot(x.col(j)) / static_cast<double>(x.rows()) - x.col(i).mean() * x.col(j).mean();
}

TEST_CASE("a design prior is built from braces, a vector or a joint prior") {
  const bb::DesignPrior single{{"effect", normal{0.25, 0.1}}};
  CHECK(support::printed(single) == "effect ~ normal(0.25, 0.1)\n");
  const bb::DesignPrior constants{{"a", 1.5}, {"b", 0}};
  CHECK(constants.dimension() == 0);
  CHECK(draws(constants, space({"b", "a"}, last))(5, 1) == 1.5);

  const bb::DesignPrior own = spaces::Ordered{};
  const bb::DesignPrior ready = bb::dirichlet({"p", "q"}, {1, 2});
  CHECK(ready.describe()[0].text == "dirichlet(1, 2)");
  const bb::DesignPrior mixed{spaces::Ordered{}, {"effect", 2}};
  CHECK(mixed.names() == std::vector<std::string>{"low", "high", "effect"});
  std::array<double, 3> values{};
  mixed.transform(std::array{0.25, 0.5}, values);
  CHECK(values == std::array{0.25, 0.5, 2.0});
  CHECK_THROWS_WITH(own.transform(std::array{0.25, 0.5}, values), says("values.size() = 3 must be 2"));

  std::vector<bb::PriorEntry> entries;
  entries.emplace_back("x", normal{});
  entries.emplace_back("y", 1);
  CHECK(bb::DesignPrior(entries).dimension() == 1);
  entries.emplace_back("x", 2);
  CHECK_THROWS_WITH(bb::DesignPrior(entries), says("\"x\" is given twice"));
  CHECK_THROWS_WITH(bb::DesignPrior(std::vector<bb::PriorEntry>{}), says("at least one parameter"));
}

TEST_CASE("with() replaces one independent parameter of a copy") {
  const bb::DesignPrior prior{{"effect", normal{1, 2}}, spaces::Ordered{}};
  CHECK(prior.with("effect", 0).describe()[0].text == "0");
  CHECK(prior.describe()[0].text == "normal(1, 2)");
  CHECK_THROWS_WITH(prior.with("efect", 0), says("the nearest is \"effect\""));
  CHECK_THROWS_WITH(prior.with("low", 0), says("belongs to the joint prior on low, high"));
}

TEST_CASE("a prior's names are matched to the model's") {
  const auto model = space({"control_rate", "log_ratio"}, last);
  const bb::DesignPrior prior{{"log_ratio", normal{0.25, 0.1}}, {"control_rate", lognormal{0.4, 0.2}}};
  const Eigen::MatrixXd x = draws(prior, model);
  CHECK_THAT(x.col(0).mean(), near(std::exp(0.42), 1e-4));
  CHECK_THAT(x.col(1).mean(), near(0.25, 1e-4));
  CHECK(x == draws({{"control_rate", lognormal{0.4, 0.2}}, {"log_ratio", normal{0.25, 0.1}}}, model));

  CHECK_THROWS_WITH(draws({{"control_rate", 1}, {"logratio", 0}}, model),
                    "test: the design prior names \"logratio\", which is not among the model's parameters "
                    "(control_rate, log_ratio); the nearest is \"log_ratio\"");
  CHECK_THROWS_WITH(draws({{"log_ratio", 0}}, model), says("is missing control_rate"));
}

TEST_CASE("a prior that can leave a range is refused") {
  const auto model = space({"rate"}, last, {{0, infinity}});
  CHECK_THROWS_WITH(draws({{"rate", normal{5, 0.1}}}, model), says("of rate") && says("truncated(marginal, 0)"));
  CHECK_THROWS_WITH(draws({{"rate", -1}}, model), says("rate = -1 must lie in its range"));
  CHECK(support::least(draws({{"rate", bb::truncated(normal{0, 1}, 0)}}, model).col(0)) > 0);
  CHECK_THROWS_WITH(draws(bb::table_of_draws({"rate"}, Eigen::MatrixXd{{1.0}, {-1.0}}), model), says("truncate"));
  CHECK_THROWS_WITH(draws(spaces::Ordered{}, space({"low", "high"}, last, {{0, 1}, {0, 0.99}})),
                    says("high = 0.99") && says("truncate"));
}

struct Forgetful {
  auto names() const { return std::array{"low", "high"}; }
  int dimension() const { return 1; }
  void transform(std::span<const double> unit, std::span<double> values) const { values[0] = unit[0]; }
};

TEST_CASE("a joint prior that leaves a value unset is refused") {
  CHECK_THROWS_WITH(draws(Forgetful{}, space({"low", "high"}, last)), says("high = nan must be finite"));
}

TEST_CASE("a correlated normal has the moments it was given") {
  const Eigen::MatrixXd sigma{{4, 1.2, -0.3}, {1.2, 1, 0}, {-0.3, 0, 0.25}};
  const bb::DesignPrior prior = bb::correlated_normal({"a", "b", "c"}, {1, 2, 3}, sigma);
  const auto model = space({"a", "b", "c"}, last);
  const Eigen::MatrixXd x = draws(prior, model);
  for (int i = 0; i < 3; ++i) {
    CHECK_THAT(x.col(i).mean(), near(i + 1, 1e-3));
    for (int j = 0; j < 3; ++j) CHECK_THAT(covariance(x, i, j), near(sigma(i, j), 0.01));
  }
  std::array<double, 3> point{};
  BoundPrior("test", prior, model).transform(std::array{0.5, 0.9, 0.2}, point);
  CHECK_THAT(point[2], near(3, 1e-12));  // the effect depends on the first dimension alone

  const auto two = space({"a", "b"}, last);
  const Eigen::MatrixXd tied = draws(bb::correlated_normal({"a", "b"}, {0, 0}, Eigen::MatrixXd{{1, 2}, {2, 4}}), two);
  CHECK((2 * tied.col(0) - tied.col(1)).norm() < 1e-10);
  CHECK_THAT(covariance(tied, 0, 0), near(1, 0.01));
}

TEST_CASE("a bad covariance is refused") {
  const auto make = [](const Eigen::MatrixXd& sigma) {
    return bb::correlated_normal({"a", "b", "c"}, {0, 0, 0}, sigma);
  };
  CHECK_THROWS_WITH(make(Eigen::MatrixXd::Identity(2, 2)), says("covariance.rows() = 2"));
  CHECK_THROWS_WITH(make(Eigen::MatrixXd{{1, 0.5, 0}, {0.2, 1, 0}, {0, 0, 1}}), says("must equal covariance(0, 1)"));
  CHECK_THROWS_WITH(make(Eigen::MatrixXd{{1, 0.9, -0.9}, {0.9, 1, 0.9}, {-0.9, 0.9, 1}}), says("semi-definite"));
}

TEST_CASE("a Dirichlet has its closed-form moments and sums to 1") {
  const std::vector<double> alpha{0.2, 3, 1.8, 5};
  const Eigen::MatrixXd x = draws(bb::dirichlet({"a", "b", "c", "d"}, alpha), space({"a", "b", "c", "d"}, last));
  CHECK(support::least(x.reshaped()) > 0);
  CHECK(support::largest((x.rowwise().sum().array() - 1).abs()) < 1e-15);
  for (int i = 0; i < 4; ++i) {
    const double mean = alpha[static_cast<std::size_t>(i)] / 10;
    CHECK_THAT(x.col(i).mean(), near(mean, 1e-4));
    CHECK_THAT(covariance(x, i, i), near(mean * (1 - mean) / 11, 1e-4));
  }
  CHECK_THAT(covariance(x, 1, 3), near(-0.3 * 0.5 / 11, 1e-4));
  CHECK_THROWS_WITH(bb::dirichlet({"a", "b"}, {1, 0}), says("concentrations[1] = 0"));
}

TEST_CASE("a table of draws keeps its rows whole and integrates the effect closely") {
  Eigen::MatrixXd table(50'000, 2);
  bb::Rng rng(3);
  for (int i = 0; i < table.rows(); ++i) {
    table(i, 0) = i;
    table(i, 1) = rng.normal();
  }
  const Eigen::MatrixXd x = draws(bb::table_of_draws({"row", "effect"}, table), space({"row", "effect"}, last));
  for (int i = 0; i < 200; ++i) REQUIRE(x(i, 1) == table(static_cast<int>(x(i, 0)), 1));
  CHECK_THAT(x.col(1).mean(), near(table.col(1).mean(), 2e-4));  // a random sample's standard error is 0.011
  table(7, 1) = infinity;
  CHECK_THROWS_WITH(bb::table_of_draws({"row", "effect"}, table), says("effect in row 7 = inf"));
  CHECK_THROWS_WITH(bb::table_of_draws({"row"}, table), says("draws.cols() = 2"));
}

TEST_CASE("threads may share a bound prior", "[threads]") {
  const BoundPrior prior("test", {{"effect", normal{}}, spaces::Ordered{}}, space({"low", "high", "effect"}, last));
  const auto run = [&](int threads) {
    std::vector<std::array<double, 3>> points(2000);
    bb::detail::parallel_for(points.size(), threads, [&](std::size_t i) {
      bb::Rng rng(1, i);
      prior.draw(rng, points[i]);
    });
    return points;
  };
  CHECK(run(1) == run(3));
}

}  // namespace design_prior_test
