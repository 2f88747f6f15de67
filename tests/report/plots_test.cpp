#include <bartbvm/bartbvm.hpp>
#include <bartbvm/report/detail/axis.hpp>
#include <bartbvm/report/detail/canvas.hpp>

#include "report/readers.hpp"
#include "report/trial.hpp"
#include "support/catch.hpp"
#include "support/extremes.hpp"

#include <cmath>
#include <cstddef>
#include <set>
#include <string>
#include <vector>

namespace plots_test {

namespace bb = bartbvm;
using readers::Element;
using readers::number;
using support::near;
using support::says;

struct Place {
  double x = 0, y = 0;
};

// Reads a plot as a person does: by its tick labels.
struct Reading {
  std::vector<Element> elements;
  std::vector<Place> across, down;  // a tick's position, then its value

  explicit Reading(const std::string& svg) : elements(readers::read_xml(svg)) {
    for (const Element& label : elements) {
      if (label.tag != "text" || label.text.find_first_not_of("-.0123456789e+") != std::string::npos) continue;
      if (label.attributes.at("text-anchor") == "middle") {
        across.push_back({number(label.attributes.at("x")), number(label.text)});
      } else {
        down.push_back({number(label.attributes.at("y")) - 4, number(label.text)});  // its baseline is below its tick
      }
    }
  }

  static double along(const std::vector<Place>& ticks, double position) {
    return std::lerp(ticks.at(0).y, ticks.back().y, (position - ticks.at(0).x) / (ticks.back().x - ticks.at(0).x));
  }

  Place value_at(const std::string& pair) const {
    const std::size_t space = pair.find(' ');
    return {along(across, number(pair.substr(0, space))), along(down, number(pair.substr(space + 1)))};
  }

  // The vertices of the last curve.
  std::vector<Place> curve() const {
    std::string path;
    for (const Element& element : elements) {
      if (element.attributes.contains("stroke-linejoin")) path = element.attributes.at("d");
    }
    std::vector<Place> vertices;
    for (std::size_t at = 0; at != std::string::npos; at = path.find('L', at + 1))
      vertices.push_back(value_at(path.substr(at + 1, path.find('L', at + 1) - at - 1)));
    return vertices;
  }

  // Those in the legend come first.
  std::vector<Place> markers() const {
    std::vector<Place> found;
    for (const Element& element : elements) {
      if (element.tag != "path" || !element.attributes.contains("transform")) continue;
      const std::string& move = element.attributes.at("transform");
      found.push_back(value_at(move.substr(10, move.find(')') - 10)));
    }
    return found;
  }
};

TEST_CASE("ticks are round, distinct and cover the data at any scale") {
  bb::Rng rng(1, 0);
  for (int i = 0; i < 2000; ++i) {
    const double scale = std::pow(10.0, 24 * rng.uniform() - 12);
    const double lower = scale * rng.normal(0, 3);
    const double upper = lower + (i % 50 == 0 ? 0 : scale * (0.001 + rng.uniform()));
    const bb::detail::Axis axis = bb::detail::round_axis({lower, upper}, 7);
    const double step = axis.ticks.at(1).value - axis.ticks[0].value;
    const double digit = step / std::pow(10.0, std::floor(std::log10(step) + 1e-6));
    REQUIRE(support::least({std::abs(digit - 1), std::abs(digit - 2), std::abs(digit - 5)}) < 1e-6);
    REQUIRE(axis.ticks.size() <= 10);
    REQUIRE(axis.ticks.front().value <= lower + 1e-5 * step);
    REQUIRE(axis.ticks.back().value >= upper - 1e-5 * step);
    double worst = 0;
    for (const auto& [value, label] : axis.ticks)
      worst = support::largest({worst, std::abs(number(label) / step - std::round(value / step))});
    REQUIRE(worst < 1e-4);
  }
}

TEST_CASE("a power curve read back from its plot is the closed form, in order of effect") {
  const auto curve = bb::power_curve(trial::plain(), trial::one_look(), trial::unit_sd(), {0.3, 0, 0.45, 0.1, 0.2},
                                     {.points = 64, .intervals = false});
  const std::vector<Place> vertices = Reading(bb::to_svg(curve)).curve();
  const std::vector<double> effects{0, 0.1, 0.2, 0.3, 0.45};
  REQUIRE(vertices.size() == effects.size());
  for (std::size_t i = 0; i < effects.size(); ++i) {
    CHECK_THAT(vertices[i].x, near(effects[i], 5e-4));
    CHECK_THAT(vertices[i].y, near(trial::cdf(effects[i] / 0.1 - 1.959964), 3e-3));
  }
}

TEST_CASE("bounds read back from their plot are z times the posterior sd") {
  const bb::Design design{.sizes = {100, 400}, .success = {bb::z(3), bb::z(2)}, .futility = {bb::z(-1), 0}};
  const std::vector<Place> markers = Reading(bb::to_svg(bb::effect_bounds(design, 2))).markers();
  const std::vector<Place> expected{{100, 0.6}, {400, 0.2}, {100, -0.2}};
  REQUIRE(markers.size() == 2 + expected.size());
  for (std::size_t i = 0; i < expected.size(); ++i) {
    CHECK_THAT(markers[2 + i].x, near(expected[i].x, 0.3));
    CHECK_THAT(markers[2 + i].y, near(expected[i].y, 1e-3));
  }
}

TEST_CASE("held-out values and deviations are drawn where they lie") {
  const auto validation = bb::cross_validate(trial::plain(), {.folds = 2});
  const std::vector<Place> lambdas = Reading(bb::to_svg(validation)).markers();
  const std::vector<Place> powers = Reading(bb::to_svg(validation, {.power = true})).markers();
  const auto deviations = bb::deviations(validation, {.sizes = {100, 200}, .success = {0.99, 0.975}}, {.trials = 100});
  const std::vector<Place> gaps = Reading(bb::to_svg(deviations)).markers();
  REQUIRE(gaps.size() == 1 + 2 * 20);
  for (std::size_t i = 0; i < 20; ++i) {
    const bb::CrossValidationRow& row = validation.rows[i];
    CHECK_THAT(lambdas.at(i + 1).x, near(std::log(2 * trial::plain().table().rows[i].point[0]), 1e-3));
    CHECK_THAT(lambdas.at(i + 1).y, near(std::log(row.lambda.predicted), 1e-3));
    CHECK_THAT(powers.at(i + 1).x, near(row.power->simulated, 1e-3));
    CHECK_THAT(powers.at(i + 1).y, near(row.power->predicted, 1e-3));
    const bb::DeviationRow& last = deviations.rows[2 * i + 1];
    CHECK_THAT(gaps[21 + i].y, near(last.predicted_success - last.simulated_success.value, 1e-3));
  }
}

TEST_CASE("long tick labels keep apart") {
  for (const int size : {3, 999, 123'456, 7'000'000, 2'000'000'000}) {
    const Reading plot(bb::to_svg(bb::effect_bounds({.sizes = {size}, .success = {0.975}}, 1e-3)));
    // A digit is 0.556 em wide in Helvetica.
    const double width = 12 * 0.556 * static_cast<double>(std::to_string(std::llround(plot.across.back().y)).size());
    CHECK(plot.across.at(1).x - plot.across[0].x > width + 4);
    CHECK(plot.across.back().x + width / 2 < 420);
    CHECK(plot.across[1].y == std::round(plot.across[1].y));
  }
}

TEST_CASE("no two pens differ only in colour") {
  std::set<std::string> dashes, looks;
  for (std::size_t i = 0; i < 24; ++i) {
    const bb::detail::Pen pen{i};
    if (i < 6) dashes.insert(pen.dash());
    looks.insert(std::string(pen.dash()) + pen.shape() + (pen.hollow() ? "hollow" : ""));
  }
  CHECK(dashes.size() == 6);
  CHECK(looks.size() == 24);
}

TEST_CASE("a title is wrapped whole, and bytes that XML bars are replaced") {
  const auto bounds = bb::effect_bounds(trial::one_look(), 2);
  std::string title;
  for (int i = 0; i < 40; ++i) title += "<λ&";
  const std::vector<std::string> lines = readers::texts(bb::to_svg(bounds, {.title = title}), "text");
  CHECK(lines.at(0).size() < title.size() / 2);
  CHECK((lines.at(0) + lines.at(1) + lines.at(2) + lines.at(3)).starts_with(title));
  CHECK(readers::texts(bb::to_svg(bounds, {.title = "a\x01z\xE9z\xED\xA0\x80"}), "title").at(0) == "a�z�z���");
}

TEST_CASE("to_svg refuses what it cannot draw") {
  auto curve = bb::power_curve(trial::plain(), trial::one_look(), trial::unit_sd(), {0, 0.1}, {.points = 8});
  CHECK_THROWS_WITH(bb::to_svg(curve, {.decision = bb::Decision::none}), says("to_svg: decision must be"));
  curve.results[1].design = trial::three_looks();
  CHECK_THROWS_WITH(bb::to_svg(curve), says("for one design"));
  CHECK_THROWS_WITH(bb::to_svg(bb::PowerCurve{}), says("results.size() = 0"));
  CHECK_THROWS_WITH(bb::to_svg(bb::EffectBounds{}), says("looks.size() = 0"));
  CHECK_THROWS_WITH(bb::to_svg(bb::Deviations{}), says("sizes.size() = 0"));
}

}  // namespace plots_test
