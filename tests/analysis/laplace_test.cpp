#include <bartbvm/bartbvm.hpp>

#include "analysis/formula_model.hpp"
#include "support/catch.hpp"

#include <array>
#include <cmath>
#include <limits>

namespace laplace_test {

using formula::posterior;
using formula::reason;
using support::near;
using support::says;

template <class M>
bartbvm::Fit fit(const M& model) {
  return bartbvm::laplace(model, {});
}

constexpr double flat = std::numeric_limits<double>::infinity();
constexpr auto second = [](auto p) { return p[1]; };

auto two_counts(std::array<double, 2> events, double exposure, double prior_sd = flat) {
  return formula::model<2>(
      [=](auto p) {
        return events[0] * p[0] + events[1] * (p[0] + p[1]) - exposure * (exp(p[0]) + exp(p[0] + p[1])) -
               (p[0] * p[0] + p[1] * p[1]) / (2 * prior_sd * prior_sd);
      },
      second);
}

// Written as users write it, with the overflow and cancellation that brings.
auto two_rates(std::array<double, 2> events, std::array<double, 2> patients, double prior_sd = flat, double unit = 1) {
  return formula::model<2>(
      [=](auto p) {
        const auto treated = p[0] + unit * p[1];
        return events[0] * p[0] - patients[0] * log(1 + exp(p[0])) + events[1] * treated -
               patients[1] * log(1 + exp(treated)) - (p[0] * p[0] + p[1] * p[1]) / (2 * prior_sd * prior_sd);
      },
      second);
}

TEST_CASE("Laplace gives the closed form for Poisson counts at any scale") {
  for (const double events : {1.0, 40.0, 1e6, 1e11}) {
    for (const double exposure : {1e-8, 1.0, 300.0, 1e12}) {
      CAPTURE(events, exposure);
      const auto result = posterior(fit(two_counts({events, 3 * events}, exposure)));
      const double sd = std::sqrt(4 / (3 * events));
      CHECK_THAT(result.mean, near(std::log(3.0), 1e-6 * sd));
      CHECK_THAT(result.sd / sd, near(1, 1e-6));
    }
  }
}

TEST_CASE("Laplace finds a log odds ratio exactly when no cell is empty") {
  bartbvm::Rng rng(1);
  int separated = 0;
  int told_from_unidentified = 0;
  for (int i = 0; i < 3000; ++i) {
    const int n = 2 + rng.below(i % 2 == 0 ? 8 : 3000);
    const int m = 2 + rng.below(i % 3 == 0 ? 8 : 3000);
    const double a = i % 7 == 0 ? n : rng.below(n + 1);
    const double b = i % 5 == 0 ? rng.below(2) : rng.below(m + 1);
    const double unit = std::pow(10.0, rng.below(9) - 4);
    const std::array patients{1.0 * n, 1.0 * m};
    const std::vector<double> start{i % 4 == 0 ? rng.normal(0, 4) : 0, 0};
    CAPTURE(n, m, a, b, unit, start);
    const auto result = fit(two_rates({a, b}, patients, flat, unit).from(start));
    if (a == 0 || b == 0 || a == n || b == m) {
      REQUIRE_THAT(reason(result), says("separation"));
      ++separated;
      if (reason(result).starts_with("no finite mode")) ++told_from_unidentified;
      REQUIRE(reason(fit(two_rates({a, b}, patients, 10, unit))) == "none");
    } else {
      REQUIRE_THAT(posterior(result).mean * unit, near(std::log(b * (n - a) / (a * (m - b))), 1e-7));
      REQUIRE_THAT(posterior(result).sd * unit, near(std::sqrt(1 / a + 1 / b + 1 / (n - a) + 1 / (m - b)), 1e-5));
    }
  }
  CHECK(told_from_unidentified > 0.9 * separated);
}

TEST_CASE("no events fail under a flat prior and fit under any proper one") {
  for (const double exposure : {1e-3, 50.0, 1e7}) {
    for (const auto events : {std::array{0.0, 9.0}, {9.0, 0.0}, {0.0, 0.0}, {1e6, 0.0}}) {
      CAPTURE(exposure, events);
      CHECK_THAT(reason(fit(two_counts(events, exposure))), says("no events"));
      for (const double sd : {10.0, 1000.0}) CHECK(reason(fit(two_counts(events, exposure, sd))) == "none");
    }
  }
  // The mode of -50 e^x - x² / 200 solves x = -5000 e^x, and the curvature there is (1 - x) / 100.
  const auto weak = posterior(fit(formula::model<1>([](auto p) { return -50 * exp(p[0]) - p[0] * p[0] / 200; })));
  CHECK_THAT(weak.mean, near(-5000 * std::exp(weak.mean), 1e-8));
  CHECK_THAT(weak.sd, near(10 / std::sqrt(1 - weak.mean), 1e-5));
}

TEST_CASE("a start far out on a plateau is not taken for a mode") {
  for (int quarters = 80; quarters < 240; ++quarters) {
    const double start = quarters / 4.0;
    CAPTURE(start);
    CHECK(reason(fit(two_rates({5, 10}, {10, 10}).from({0, start}))) != "none");
  }
}

TEST_CASE("a search that fails suggests a start, and a peak below its plateau is no mode") {
  // The first step leaps the peak near 1, and the function then rises towards 0 for ever.
  const auto leapt =
      formula::model<1>([](auto p) { return -100 * exp(-p[0] / 100) + 10 * exp(-50 * pow(p[0] - 1, 2)); });
  CHECK_THAT(posterior(fit(leapt.from({1}))).mean, near(1, 0.01));
  CHECK_THAT(reason(fit(leapt)), says("no finite mode") && says("`start`"));
  CHECK_THAT(reason(fit(formula::model<2>([](auto p) { return -pow(p[0] + p[1] - 1, 2); }))),
             says("unidentified") && says("`start`"));
}

TEST_CASE("a mode between kinks does not take its sd from the prior") {
  for (const double centre : {0.0, 3.0, -40.0}) {
    CAPTURE(centre);
    const auto median = formula::model<1>([=](auto p) {
      return -20 * (abs(p[0] - centre - 0.1) + abs(p[0] - centre + 0.1)) - pow(p[0] - centre, 2) / 200;
    });
    CHECK_THAT(reason(fit(median.from({1}))), says("Mcmc"));
    CHECK_THAT(reason(fit(median.from({centre}))), says("kinked"));
  }
}

TEST_CASE("Laplace climbs from zero to a distant normal mean and sd") {
  for (const double mean : {0.0, 3.0, -250.0, 1e6}) {
    for (const double sd : {1e-3, 1.0, 88.0, 1e5}) {
      CAPTURE(mean, sd);
      const auto result = posterior(fit(formula::model<2>(
          [=](auto p) { return -100 * p[1] - 50 * (sd * sd + pow(p[0] - mean, 2)) * exp(-2 * p[1]); })));
      CHECK_THAT(result.mean, near(mean, 1e-5 * sd));
      CHECK_THAT(result.sd / sd, near(0.1, 1e-6));
    }
  }
}

TEST_CASE("Laplace copes with convex and non-finite regions") {
  const auto cauchy = posterior(fit(formula::model<1>([](auto p) { return -log1p(pow(p[0] - 500, 2)); })));
  CHECK_THAT(cauchy.mean, near(500, 1e-8));
  CHECK_THAT(cauchy.sd, near(std::sqrt(0.5), 1e-6));

  const auto banana = formula::model<2>([](auto p) { return -pow(3 - p[0], 2) - 100 * pow(p[1] - p[0] * p[0], 2); });
  CHECK_THAT(posterior(fit(banana)).mean, near(3, 1e-8));

  const auto from_a_dip = formula::model<1>([](auto p) { return -pow(p[0] * p[0] - 4, 2); });
  CHECK_THAT(std::abs(posterior(fit(from_a_dip)).mean), near(2, 1e-8));

  const auto rate = formula::model<1>([](auto p) { return 4 * log(p[0]) - 1000 * p[0]; });
  CHECK_THAT(reason(fit(rate)), says("non-finite likelihood") && says("`start`"));
  CHECK_THAT(posterior(fit(rate.from({1}))).sd, near(0.002, 1e-9));
  CHECK_THROWS_WITH(fit(rate.from({1, 2})), says("the length of start(data) = 2 must equal dimension = 1"));
}

TEST_CASE("Laplace carries a non-linear effect by the delta method") {
  const auto model = formula::model<2>(
      [](auto p) { return 30 * p[0] - 100 * bartbvm::log1p_exp(p[0]) + 40 * p[1] - 80 * bartbvm::log1p_exp(p[1]); },
      [](auto p) { return bartbvm::inv_logit(p[1]) - bartbvm::inv_logit(p[0]); });
  CHECK_THAT(posterior(fit(model)).mean, near(0.2, 1e-10));
  CHECK_THAT(posterior(fit(model)).sd, near(std::sqrt(0.21 / 100 + 0.25 / 80), 1e-8));
}

TEST_CASE("Laplace is exact for a correlated normal of any dimension") {
  const formula::Correlated25 constant;
  CHECK_THAT(posterior(fit(constant)).mean, near(24, 1e-9));
  CHECK_THAT(posterior(fit(constant)).sd, near(constant.effect_sd(), 1e-10));
  formula::CorrelatedAnySize model;
  for (const int size : {1, 5, 6, 8, 9, 25, 60}) {
    model.size = size;
    CHECK_THAT(posterior(fit(model)).mean, near(size - 1, 1e-9));
    CHECK_THAT(posterior(fit(model)).sd, near(model.effect_sd(), 1e-9));
  }
  model.size = 201;
  CHECK_THROWS_WITH(fit(model), says("laplace: dimension = 201 must lie in [1, 200]"));
}

TEST_CASE("a failed Laplace fit names its cause") {
  for (const double events : {3.0, 17.0, 2500.0}) {
    const auto poisson = [=](const auto& rate) { return events * log(rate) - 7 * rate; };
    CAPTURE(events);
    CHECK_THAT(reason(fit(formula::model<2>([=](auto p) { return poisson(exp(p[0])); }))), says("unidentified"));
    CHECK_THAT(reason(fit(formula::model<2>([=](auto p) { return poisson(exp(p[0] + 0.3 * p[1])); }))),
               says("unidentified"));
    CHECK_THAT(reason(fit(formula::model<2>([=](auto p) { return poisson(exp(p[0]) + exp(2 * p[1])); }))),
               says("unidentified"));
    CHECK_THAT(reason(fit(formula::model<2>([=](auto p) { return poisson(exp(p[0] * (1 + p[1]))); }))),
               says("unidentified"));
  }
  const auto normal = [](auto p) { return -pow(p[0] + 1, 2); };
  CHECK_THAT(reason(fit(formula::model<1>(normal, [](auto p) { return log(p[0]); }))), says("non-finite effect"));
  CHECK_THAT(reason(fit(formula::model<1>(normal, [](auto) { return 1.0; }))), says("does not vary"));
  CHECK_THAT(reason(fit(formula::model<1>([](auto p) { return 3 * p[0]; }))), says("no finite mode"));
  CHECK_THAT(reason(fit(formula::model<1>([](auto p) { return 0 * log(p[0]) - p[0]; }).from({1}))), says("edge"));
  CHECK_THAT(reason(fit(formula::model<1>([](auto p) { return -pow(p[0] - 1.1, 2) - abs(p[0] - 1); }))),
             says("not be smooth"));
}

struct SizedByField : formula::NoData {
  int dimension = 2;
  template <class T>
  T log_likelihood(bartbvm::Parameters<T> p, const Data& /*data*/) const {
    return -(p[0] * p[0] + 4 * (p[1] - 3) * (p[1] - 3)) / 2;
  }
  template <class T>
  T effect(bartbvm::Parameters<T> p) const {
    return p[1];
  }
};

TEST_CASE("the dimension may be a field") {
  const auto result = posterior(fit(SizedByField{}));
  CHECK_THAT(result.mean, near(3, 1e-9));
  CHECK_THAT(result.sd, near(0.5, 1e-9));
}

}  // namespace laplace_test
