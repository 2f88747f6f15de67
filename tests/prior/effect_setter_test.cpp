#include <bartbvm/bartbvm.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/prior/detail/effect_setter.hpp>

#include "prior/spaces.hpp"
#include "support/catch.hpp"

#include <array>
#include <cmath>
#include <functional>
#include <utility>

namespace effect_setter_test {

namespace bb = bartbvm;
using bb::detail::EffectSetter;
using spaces::space;
using support::near;
using support::says;

EffectSetter setter(std::function<double(bb::Point)> effect, bb::Interval range = {}) {
  return {"test", space({"a", "b"}, std::move(effect), {range, range}), {{0.2, 0.4}, {0.3, 0.6}}};
}

double solved(const EffectSetter& by, double effect) {
  std::array point{0.3, 0.45};
  by.set(point, effect);
  return point[by.parameter()];
}

TEST_CASE("the effect is set by its named parameter, or else the last that moves it") {
  CHECK(setter([](bb::Point p) { return p[0]; }).parameter() == 0);
  CHECK(setter([](bb::Point p) { return (p[0] + p[1]) - p[1]; }).parameter() == 0);
  CHECK(setter(spaces::difference).parameter() == 1);
  auto named = space({"a", "b"}, spaces::difference);
  named.effect_parameter = 0;
  CHECK_THAT(solved({"test", named, {{0, 1}, {0, 1}}}, 0.05), near(0.4, 1e-15));
  CHECK(EffectSetter("test", space({"a", "b"}, spaces::last), {{0, 1}, {0, 0}}).parameter() == 1);
  CHECK_THROWS_WITH(setter([](bb::Point) { return 1.0; }), says("no parameter moves true_effect"));
}

TEST_CASE("setting the effect matches the closed-form inverse") {
  const auto logit = [](double p) { return std::log(p / (1 - p)); };
  CHECK(solved(setter(spaces::last), 0.1234567) == 0.1234567);
  CHECK(solved(setter(spaces::difference), 0) == 0.3);
  for (const double effect : {-9.0, -0.7, 0.0, 0.01, 6.0}) {
    const double ratio = std::exp(effect);
    CHECK_THAT(solved(setter([](bb::Point p) { return std::log(p[1] / p[0]); }), effect) / ratio, near(0.3, 1e-12));
    CHECK_THAT(solved(setter([](bb::Point p) { return p[0] / p[1]; }), ratio) * ratio, near(0.3, 1e-12));
    CHECK_THAT(logit(solved(setter([&](bb::Point p) { return logit(p[1]) - logit(p[0]); }, {0, 1}), effect)),
               near(logit(0.3) + effect, 1e-11));
  }
}

TEST_CASE("an effect that is infinitely steep at its target is reached") {
  for (const double root : {0.1, 0.7, -3.3})
    CHECK(solved(setter([=](bb::Point p) { return std::cbrt(p[1] - root); }), 0) == root);
}

TEST_CASE("an effect out of reach is an error and leaves the point alone") {
  const EffectSetter rates = setter(spaces::difference, {0, 1});
  std::array point{0.25, 0.5};
  CHECK_THROWS_AS(rates.set(point, 0.8), bb::detail::EffectOutOfReach);
  CHECK(point[1] == 0.5);
  CHECK_THROWS_WITH(rates.set(point, 0.8), says("effect = 0.8 cannot be reached by moving b within [0, 1]"));
  CHECK_THROWS_WITH(rates.set(point, bb::detail::infinity), says("must be finite"));
  CHECK_THROWS_AS(setter([](bb::Point p) { return std::exp(p[1]); }).set(point, 0), bb::detail::EffectOutOfReach);
  CHECK_THROWS_AS(setter([](bb::Point p) { return std::floor(10 * p[1]); }).set(point, 0.5),
                  bb::detail::EffectOutOfReach);
  CHECK_NOTHROW(rates.set(point, 0.75));
  CHECK(point[1] == 1);
}

}  // namespace effect_setter_test
