#include <bartbvm/bart/detail/surface_values.hpp>
#include <bartbvm/bartbvm.hpp>

#include "bart/regression_sets.hpp"
#include "bart/samples.hpp"
#include "support/catch.hpp"

#include <Eigen/Core>

#include <cmath>
#include <cstddef>
#include <limits>
#include <ranges>
#include <stdexcept>
#include <stop_token>
#include <string_view>
#include <type_traits>
#include <vector>

namespace regressor_test {

namespace bb = bartbvm;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using support::near;
using support::rmse;
using support::says;

constexpr bb::SoftBart brief{.chains = 2, .burn_in = 100, .draws = 100};

bb::RegressionData logistic_data(int rows = 40) {
  bb::Rng rng(1);
  const MatrixXd x = samples::hypercube(rows, 4, rng);
  return {.x = x, .y = samples::noisy(samples::logistic_log_lambda(x), 0.0005, rng), .seed = 1, .threads = 1};
}

struct Level {
  double value = 0;
  VectorXd predict(const MatrixXd& x) const { return VectorXd::Constant(x.rows(), value); }
  MatrixXd draws(const MatrixXd& x) const { return predict(x); }
};

struct Average {
  Level fit(const bb::RegressionData& data) const { return {data.y.mean()}; }
};

struct Faulty final {
  VectorXd shares;
  VectorXd predict(const MatrixXd&) const { return VectorXd::Zero(2); }
  MatrixXd draws(const MatrixXd& x) const { return MatrixXd::Zero(x.rows(), x.rows() - 1); }
  MatrixXd chain_means(const MatrixXd&) const { return {}; }
  VectorXd importance() const { return shares; }
  double r_hat() const { return -1; }
};

static_assert(bb::Regressor<bb::SoftBart> && bb::Regressor<Average> && bb::Regressor<bb::AnyRegressor>);
static_assert(!bb::Regressor<Level> && !bb::Surface<Average>);

TEST_CASE("The default regressor fits the logistic trial's log lambda") {
  const auto data = logistic_data();
  const auto surface = brief.fit(data);
  bb::Rng rng(2);
  const MatrixXd x = samples::hypercube(200, 4, rng);
  const VectorXd truth = samples::logistic_log_lambda(x);
  CHECK(rmse(surface.predict(x), truth) < 0.0015);
  CHECK(samples::coverage(surface.draws(x), truth) > 0.8);
  CHECK(surface.draws(x).cols() == 100);
  CHECK(rmse(surface.draws(x).rowwise().mean(), surface.predict(x)) < 1e-12);
  CHECK(rmse(surface.draws(x).leftCols(50).rowwise().mean(), surface.chain_means(x).col(0)) < 1e-12);
  CHECK(surface.draws(x.row(77)) == surface.draws(x).row(77));
  CHECK(surface.importance()[0] > 0.85);
  CHECK(surface.importance()[2] > 0.02);
  CHECK(surface.importance()[1] + surface.importance()[3] < 0.001);
  CHECK(surface.r_hat() < 1.5);

  bb::SoftBart trees_alone = brief;
  trees_alone.trend = false;
  const auto plain = trees_alone.fit(data);
  CHECK(plain.values().trend.first.size() == 1);
  CHECK(rmse(plain.predict(x), truth) < 0.006);
}

TEST_CASE("The default regressor gives the same bits on any number of threads", "[threads]") {
  auto data = logistic_data();
  const MatrixXd serial = brief.fit(data).draws(data.x);
  data.threads = 2;
  CHECK(brief.fit(data).draws(data.x) == serial);
}

TEST_CASE("The default regressor's draws carry the uncertainty of a mean") {
  // With no input to use, the posterior of the level is close to Student's t about the weighted mean.
  bb::Rng rng(3);
  bb::RegressionData data{.x = MatrixXd::Ones(48, 1), .y = samples::noisy(VectorXd::Zero(48), 2, rng), .threads = 1};
  const VectorXd draws =
      bb::SoftBart{.chains = 1, .burn_in = 20, .draws = 1500, .kept = 0}.fit(data).draws(data.x.row(0)).row(0);
  const double error = rmse(data.y, VectorXd::Constant(48, data.y.mean())) / std::sqrt(45.0);
  CHECK_THAT(draws.mean(), near(data.y.mean(), 0.1 * error));
  CHECK_THAT(rmse(draws, VectorXd::Constant(1500, draws.mean())), near(error, 0.07 * error));
}

TEST_CASE("The default regressor copes with few rows, flat surfaces and exact ones") {
  for (const int rows : {1, 2, 3, 5}) {
    const auto data = logistic_data(rows);
    CHECK(rmse(bb::detail::make_surface("test", brief.fit(data).values()).predict(data.x), data.y) < 0.1);
  }
  auto data = logistic_data();
  data.y.setConstant(0.7);
  const auto constant = brief.fit(data);
  CHECK(constant.predict(data.x) == data.y);
  CHECK(constant.draws(data.x) == MatrixXd::Constant(40, 100, 0.7));
  CHECK(constant.importance() == VectorXd::Zero(4));
  CHECK(constant.r_hat() == 1);

  bb::Rng rng(4);
  data.y = samples::noisy(data.y, 0.1, rng);
  const auto flat = brief.fit(data);
  CHECK(rmse(flat.predict(data.x), VectorXd::Constant(40, 0.7)) < 0.04);
  CHECK(flat.importance() == VectorXd::Zero(4));

  data.y = data.x.col(0) + 2 * data.x.col(3);
  const auto exact = brief.fit(data);
  CHECK(rmse(exact.predict(data.x), data.y) < 1e-12);
  CHECK_THAT(exact.importance()[3], near(0.8, 0.01));
  CHECK(exact.r_hat() < 1.1);
}

TEST_CASE("The default regressor refuses bad settings and can be cancelled") {
  auto data = logistic_data();
  CHECK_THROWS_WITH(bb::SoftBart{.chains = 0}.fit(data), says("SoftBart::fit: chains = 0"));
  CHECK_THROWS_WITH(bb::SoftBart{.draws = 3}.fit(data), says("draws = 3"));
  std::stop_source source;
  source.request_stop();
  data.stop = source.get_token();
  CHECK_THROWS_AS(brief.fit(data), bb::Cancelled);
}

TEST_CASE("Any regressor can stand in for soft BART") {
  const auto data = logistic_data();
  CHECK(bb::AnyRegressor().target<bb::SoftBart>() != nullptr);
  const bb::AnyRegressor regressor = Average{};
  CHECK(regressor.target<bb::SoftBart>() == nullptr);
  const auto surface = regressor.fit(data);
  CHECK(surface.predict(data.x) == VectorXd::Constant(40, data.y.mean()));
  CHECK(surface.draws(data.x).cols() == 1);
  CHECK(surface.importance().size() == 0);
  CHECK(surface.chain_means(data.x).cols() == 0);
  CHECK(surface.r_hat() == 1);
  CHECK(surface.target<Level>()->value == data.y.mean());
  CHECK(surface.target<Faulty>() == nullptr);
  CHECK(bb::AnyRegressor(brief).fit(data).chain_means(data.x) == brief.fit(data).chain_means(data.x));
}

TEST_CASE("What a user's surface returns is checked") {
  using bb::detail::AnySurface;
  const MatrixXd x = MatrixXd::Zero(3, 2);
  const AnySurface faulty(Faulty{VectorXd::Ones(2)}, 2);
  CHECK_THROWS_WITH(faulty.predict(x), says("predict(x) gave 2 rows for the 3 of x"));
  CHECK_THROWS_WITH(faulty.chain_means(x), says("chain_means(x) gave 0 rows"));
  CHECK_THROWS_WITH(faulty.draws(x.topRows(1)), says("no columns"));
  CHECK(faulty.draws(x).cols() == 2);
  CHECK_THROWS_WITH(faulty.draws(x.topRows(2)), says("the same draws in every call"));
  CHECK_THROWS_WITH(faulty.importance(), says("must be 1 or 0"));
  CHECK_THROWS_WITH(AnySurface(Faulty{VectorXd::Ones(1)}, 2).importance(), says("importance.size() = 1 must be 2"));
  CHECK_THROWS_WITH(faulty.r_hat(), says("r_hat() = -1"));
  CHECK_THROWS_WITH(AnySurface(Level{std::nan("")}).predict(x), says("at row 0, and must be finite"));
  CHECK_THROWS_WITH(AnySurface().predict(x), says("has not been fitted"));
}

TEST_CASE("A surface is rebuilt bit for bit from its named numbers") {
  const auto data = logistic_data();
  const auto surface = brief.fit(data);
  const auto original = surface.values();
  std::vector<std::vector<double>> saved;
  bb::detail::for_each_field(original, [&]<class Field>(std::string_view, const Field& field) {
    if constexpr (std::is_arithmetic_v<Field>) {
      saved.push_back({static_cast<double>(field)});
    } else {
      saved.emplace_back(field.begin(), field.end());
    }
  });
  bb::detail::SurfaceValues loaded;
  std::size_t next = 0;
  bb::detail::for_each_field(loaded, [&]<class Field>(std::string_view, Field& field) {
    if constexpr (std::is_arithmetic_v<Field>) {
      field = static_cast<Field>(saved[next++][0]);
    } else {
      field.clear();
      for (const double value : saved[next++]) field.push_back(static_cast<std::ranges::range_value_t<Field>>(value));
    }
  });
  const auto again = bb::detail::make_surface("load", loaded);
  CHECK(again.draws(data.x) == surface.draws(data.x));
  CHECK(again.chain_means(data.x) == surface.chain_means(data.x));
  CHECK(again.importance() == surface.importance());
  CHECK(again.r_hat() == surface.r_hat());
}

TEST_CASE("Damaged numbers are refused, or still make a finite surface") {
  const auto data = logistic_data(12);
  const auto original = bb::SoftBart{.chains = 2, .burn_in = 5, .draws = 4, .trees = 4}.fit(data).values();
  constexpr double infinity = std::numeric_limits<double>::infinity();
  const std::vector<double> reals{0, -1, 1e-320, 1e19, 1e99, 1e300, -infinity, std::nan("")};
  const std::vector<int> integers{0, 1, 2, 3, 4, 59, -2, std::numeric_limits<int>::max()};
  bb::Rng rng(5);
  int fields = 0;
  bb::detail::for_each_field(original, [&](std::string_view, const auto&) { ++fields; });
  int refused = 0;
  for (int trial = 0; trial < 1500; ++trial) {
    const auto damage = [&]<class Number>(Number& number) {
      const auto pick = static_cast<std::size_t>(rng.below(8));
      number = static_cast<Number>(std::is_integral_v<Number> ? integers[pick] : reals[pick]);
    };
    auto values = original;
    int countdown = trial % fields;
    bb::detail::for_each_field(values, [&]<class Field>(std::string_view, Field& field) {
      if (countdown-- != 0) return;
      if constexpr (std::is_arithmetic_v<Field>) {
        damage(field);
      } else if (rng.bernoulli(0.1)) {
        field.pop_back();
      } else {
        damage(field[static_cast<std::size_t>(rng.below(static_cast<int>(field.size())))]);
      }
    });
    try {
      if (!bb::detail::make_surface("load", values).draws(data.x).allFinite()) FAIL("trial " << trial);
    } catch (const std::invalid_argument&) {
      ++refused;
    }
  }
  CHECK(refused > 600);
  auto orphan = original;
  orphan.forest.places[0] = 2;
  CHECK_THROWS_WITH(bb::detail::make_surface("load", orphan), says("load: places[0] = 2 must be a free child"));
}

}  // namespace regressor_test
