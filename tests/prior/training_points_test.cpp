#include <bartbvm/bartbvm.hpp>
#include <bartbvm/prior/detail/bound_prior.hpp>
#include <bartbvm/prior/detail/training_points.hpp>

#include "prior/spaces.hpp"
#include "support/catch.hpp"
#include "support/extremes.hpp"

#include <Eigen/Core>
#include <boost/math/distributions/beta.hpp>
#include <boost/math/distributions/cauchy.hpp>
#include <boost/math/distributions/lognormal.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/poisson.hpp>
#include <boost/math/distributions/uniform.hpp>

#include <cmath>
#include <cstddef>
#include <set>
#include <string>
#include <vector>

namespace training_points_test {

namespace bb = bartbvm;
using boost::math::lognormal;
using boost::math::normal;
using boost::math::uniform;
using spaces::difference;
using spaces::last;
using spaces::space;
using support::near;
using support::says;

bb::detail::TrainingPoints train(const bb::DesignPrior& prior, const bb::detail::ParameterSpace& model,
                                 const bb::Box& box = {}, double margin = 0) {
  return bb::detail::training_points("emulate", prior, model, box, margin, 60, 1);
}

double share_outside(const bb::DesignPrior& prior, const bb::detail::ParameterSpace& model) {
  const auto box = train(prior, model).box;
  const bb::detail::BoundPrior bound("test", prior, model);
  bb::Rng rng(2);
  std::vector<double> point(box.size());
  int outside = 0;
  for (int i = 0; i < 20'000; ++i) {
    bound.draw(rng, point);
    bool inside = true;
    for (std::size_t j = 0; j < box.size(); ++j) inside = inside && box[j].contains(point[j]);
    outside += inside ? 0 : 1;
  }
  return outside / 20'000.0;
}

TEST_CASE("the default box leaves under 2% of the prior outside") {
  const std::vector<std::string> names{"a", "b", "c", "d", "e"};
  const auto model = space(names, last);
  std::vector<bb::PriorEntry> normals;
  normals.reserve(names.size());
  for (const auto& name : names) normals.emplace_back(name, normal{});
  CHECK_THAT(share_outside(normals, model), near(0.015, 0.004));
  CHECK(share_outside({bb::dirichlet({"a", "b", "c", "d"}, {1, 4, 9, 2}), {"e", normal{}}}, model) < 0.02);
  CHECK(share_outside(spaces::Ordered{}, space({"low", "high"}, last)) < 0.02);
}

TEST_CASE("the box covers light modes, and points reach the bulk of a heavy tail") {
  const auto model = space({"a", "effect"}, last);
  const bb::DesignPrior prior{{"a", bb::mixture({{0.998, normal{}}, {0.002, normal{9, 0.1}}})}, {"effect", normal{}}};
  CHECK(train(prior, model).box[0].contains(9));
  const auto heavy = train(prior.with("a", boost::math::cauchy{}), model);
  CHECK((heavy.points.col(0).array().abs() < 2).count() >= 20);
  CHECK(support::largest(heavy.points.col(0)) > 60);
}

TEST_CASE("the effect's side is widened past the margin, and no other") {
  const auto model = space({"rate", "sd", "effect"}, last);
  const bb::DesignPrior prior{{"rate", lognormal{0, 0.2}}, {"sd", 2}, {"effect", normal{0.5, 0.05}}};
  const auto training = train(prior, model);
  CHECK((training.points.col(2).array() < 0).count() >= 3);
  CHECK(training.box[2].lower > -0.1);
  CHECK(training.box[0].lower > 0.5);
  CHECK(training.box[1] == bb::Interval{2, 2});
  CHECK((training.points.col(1).array() == 2).all());
  CHECK(support::largest(train(prior, model, {}, 1).points.col(2)) > 1);
  CHECK(support::least(train(prior.with("effect", lognormal{-1, 0.1}), model, {}, -0.1).points.col(2)) < -0.1);

  const auto constant = train(prior.with("effect", 0.3), model);
  CHECK(support::least(constant.points.col(2)) < 0);
  CHECK(support::largest(constant.points.col(2)) > 0.3);
  CHECK(train(prior.with("effect", 0), model).box[2] == bb::Interval{0, 0});
}

TEST_CASE("a rate is widened to the null of most control rates, and stays a rate") {
  const bb::DesignPrior prior{{"control", uniform{0.02, 0.3}}, {"treated", uniform{0.5, 0.9}}};
  const auto training = train(prior, space({"control", "treated"}, difference));
  CHECK(training.box[1].lower > 0);
  CHECK(training.box[1].lower < 0.06);
  CHECK(training.box[0].lower > 0.02);

  const bb::DesignPrior rates{{"control", lognormal{-3, 0.3}}, {"treated", lognormal{1, 0.2}}};
  const auto ratio = train(rates, space({"control", "treated"}, [](bb::Point p) { return std::log(p[1] / p[0]); }));
  CHECK(ratio.box[1].lower > 0);
  CHECK(ratio.box[1].lower < std::exp(-3.3));
  const auto negative = train(rates, space({"control", "treated"}, difference), {}, -1);
  CHECK(support::least(negative.points.reshaped()) > 0);
  CHECK(negative.box[1].lower - negative.box[0].upper < -1);
}

TEST_CASE("a margin out of reach asks for a box") {
  const auto model = space({"control", "treated"}, difference, {{0, 1}, {0, 1}});
  const bb::DesignPrior prior{{"control", 0.3}, {"treated", boost::math::beta_distribution<>{20, 20}}};
  CHECK_THROWS_WITH(train(prior, model, {}, 0.8), says("margin = 0.8 cannot be reached") && says("give a box"));
  CHECK(train(prior, model, {{"treated", {0.4, 0.9}}}, 0.8).box[1] == bb::Interval{0.4, 0.9});
  CHECK_THROWS_WITH(train(prior, space({"control", "treated"}, [](bb::Point p) { return std::log(p[1] - 0.6); })),
                    says("true_effect") && says("must be finite"));
}

TEST_CASE("a side that the user gives is checked and used as given") {
  const auto model = space({"sd", "effect"}, last, {{0, 10}, {}});
  const bb::DesignPrior prior{{"sd", 2}, {"effect", normal{}}};
  const auto training = train(prior, model, {{"effect", {1, 4}}, {"sd", {1, 3}}});
  CHECK(training.box == std::vector<bb::Interval>{{1, 3}, {1, 4}});
  CHECK_THAT(support::least(training.points.col(1)), near(1.025, 1e-12));
  CHECK_THAT(training.points.col(0).mean(), near(2, 1e-12));
  CHECK_THROWS_WITH(train(prior, model, {{"efect", {1, 4}}}), says("the nearest is \"effect\""));
  CHECK_THROWS_WITH(train(prior, model, {{"effect", {4, 1}}}), says("the lower one first"));
  CHECK_THROWS_WITH(train(prior, model, {{"effect", {}}}), says("finite ends"));
  CHECK_THROWS_WITH(train(prior, model, {{"sd", {-1, 4}}}), says("must lie in its range [0, 10]"));
  CHECK_THROWS_WITH(train(prior, model, {{"sd", {1, 4}}, {"sd", {1, 4}}}), says("twice"));
}

TEST_CASE("discrete parameters are trained at their own values") {
  const auto model = space({"size", "effect"}, last);
  const bb::DesignPrior prior{{"size", bb::truncated(boost::math::poisson{3}, 1)}, {"effect", normal{}}};
  const auto values = [&](const bb::DesignPrior& from, const bb::Box& box) {
    const Eigen::MatrixXd points = train(from, model, box).points;
    return std::set<double>(points.data(), points.data() + points.rows());
  };
  CHECK(values(prior, {}) == std::set<double>{1, 2, 3, 4, 5, 6, 7, 8, 9});
  CHECK(values(prior, {{"size", {1.5, 4}}}) == std::set<double>{2, 3, 4});
  CHECK(values(prior.with("size", bb::mixture({{0.9, 0.5}, {0.1, 20}})), {}) == std::set<double>{0.5, 20});
  CHECK_THROWS_WITH(values(prior, {{"size", {1.2, 1.8}}}), says("whole number"));
}

TEST_CASE("constrained priors give valid points, even when the effect must be widened") {
  const auto model = space({"a", "b", "c"}, difference);
  const bb::DesignPrior simplex = bb::dirichlet({"a", "b", "c"}, {20, 55, 25});
  const Eigen::MatrixXd x = train(simplex, model).points;
  CHECK(support::largest((x.rowwise().sum().array() - 1).abs()) < 1e-14);
  CHECK((x.col(1).array() < x.col(0).array()).count() >= 4);
  CHECK(support::largest(x.col(1) - x.col(0)) > 0.5);
  CHECK_THROWS_WITH(train(simplex, model, {{"a", {0.1, 0.3}}}), says("fixed sum"));
  CHECK_THROWS_WITH(train(simplex, model, {}, 2), says("cannot be reached"));

  const auto ordered = train({spaces::Ordered{}, {"effect", 1}}, space({"low", "high", "effect"}, last)).points;
  CHECK((ordered.col(0).array() < ordered.col(1).array()).all());
  CHECK(support::least(ordered.col(2)) < 0);
}

TEST_CASE("a table trains on its rows, with the effect freed if no row nears the margin") {
  Eigen::MatrixXd table(3000, 3);
  bb::Rng rng(5);
  for (int i = 0; i < table.rows(); ++i) table.row(i) << i, std::sin(i), rng.normal(1, 0.1);
  const bb::DesignPrior prior = bb::table_of_draws({"row", "sine", "effect"}, table);
  const auto model = space({"row", "sine", "effect"}, last);
  const Eigen::MatrixXd whole = train(prior, model, {}, 1).points;
  const Eigen::MatrixXd freed = train(prior, model).points;
  for (int i = 0; i < 60; ++i) {
    REQUIRE(whole.row(i) == table.row(static_cast<int>(whole(i, 0))));
    REQUIRE(freed(i, 1) == table(static_cast<int>(freed(i, 0)), 1));
  }
  CHECK(std::set<double>(whole.data(), whole.data() + 60).size() == 60);
  CHECK(support::least(freed.col(2)) < 0);
  CHECK(support::least(train(bb::table_of_draws({"row", "sine", "effect"}, table.topRows(1)), model).points.col(2)) <
        0);
}

}  // namespace training_points_test
