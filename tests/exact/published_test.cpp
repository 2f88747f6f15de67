// Published designs, and figures that were enumerated apart from the library. docs/validation.md has the sources.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "support/discrete_trials.hpp"

#include <cstddef>
#include <utility>
#include <vector>

namespace published_test {

namespace bb = bartbvm;
using support::near;

// The most responders that stop for futility, or the least that stop for success, at each look that has such a stop.
std::vector<double> edges(const bb::EffectBounds& bounds, std::vector<bb::Interval> bb::CountBounds::* stop,
                          double bb::Interval::* end) {
  std::vector<double> found;
  for (const bb::LookBounds& look : bounds.looks) {
    for (const bb::Interval& run : look.counts.at(0).*stop) found.push_back(run.*end);
  }
  return found;
}

void check_all(const std::vector<double>& ours, const std::vector<double>& reference, double tolerance) {
  for (std::size_t k = 0; k < reference.size(); ++k) CHECK_THAT(ours.at(k), near(reference[k], tolerance));
}

TEST_CASE("optimal_design finds Simon's optimal and minimax designs") {
  struct Simon {
    double null, alternative, alpha;
    bool minimax;
    int r1, n1, r, n;
    double size, digit, error, power;
  };
  const Simon row = GENERATE(Simon{0.05, 0.2, 0.1, false, 0, 12, 3, 37, 23.49100, 1e-5, 0.09347, 0.90237},
                             Simon{0.05, 0.2, 0.1, true, 0, 18, 3, 32, 26.44, 1e-2, 0.07215, 0.90147},
                             Simon{0.25, 0.45, 0.05, false, 6, 22, 19, 57, 32.52206, 1e-5, 0.04686, 0.90018},
                             Simon{0.25, 0.45, 0.05, true, 6, 26, 17, 49, 37.14596, 1e-5, 0.04457, 0.90042});
  const bb::Exact exact(bb::models::SingleArmBinary{.reference = row.null});
  const bb::PreparedPrior null = bb::prepare(exact, {{"rate", row.null}});
  const auto found =
      bb::optimal_design(null, support::simon_goal(row.alternative - row.null, row.alpha, 100, row.minimax));
  CHECK(found.design.sizes == std::vector{row.n1, row.n});
  const bb::EffectBounds bounds = bb::effect_bounds(null, found.design);
  CHECK(edges(bounds, &bb::CountBounds::futility, &bb::Interval::upper) == std::vector<double>{1.0 * row.r1});
  CHECK(edges(bounds, &bb::CountBounds::success, &bb::Interval::lower) == std::vector<double>{row.r + 1.0});
  CHECK_THAT(found.evaluation.expected_size, near(row.size, row.digit / 2));
  CHECK_THAT(found.type_one_error.value, near(row.error, 5e-6));
  CHECK_THAT(found.power.value(), near(row.power, 5e-6));
}

TEST_CASE("BOP2's boundaries and figures, and the best designs at its looks") {
  const bb::Exact exact(support::bop2_model());
  const bb::Design design = support::bop2_design();
  const bb::PreparedPrior null = bb::prepare(exact, {{"rate", 0.2}});
  const bb::EffectBounds bounds = bb::effect_bounds(null, design);
  CHECK(edges(bounds, &bb::CountBounds::futility, &bb::Interval::upper) == std::vector<double>{1, 2, 3, 5, 7, 9, 11});
  CHECK(edges(bounds, &bb::CountBounds::success, &bb::Interval::lower) == std::vector<double>{6, 8, 9, 10, 10, 11, 12});
  const bb::Evaluation at_null = bb::evaluate(null, design);
  const bb::Evaluation powered = bb::evaluate(exact, design, {{"rate", 0.4}});
  check_all({at_null.assurance, powered.assurance}, {0.09090, 0.88420}, 5e-6);
  check_all({at_null.expected_size, powered.expected_size}, {20.270, 22.294}, 5e-4);

  // The least expected sizes are from trying every boundary, in validation/engines_validation.cpp. BOP2's own is the
  // best at its own error rates, and is beaten only by spending more of its nominal 0.1.
  for (const auto& [error, size] : {std::pair{at_null.assurance, 20.27000}, {0.1, 19.62634}}) {
    const auto best = bb::optimal_design(
        null, {.type_one_error = error, .power = powered.assurance, .effect = 0.2, .looks = design.sizes});
    CHECK(best.design.sizes == design.sizes);
    CHECK(best.type_one_error.value <= error);
    CHECK(best.power >= powered.assurance);
    CHECK_THAT(best.evaluation.expected_size, near(size, 5e-6));
  }
}

TEST_CASE("Lee and Liu's predictive probability is 0.565559") {
  const bb::Exact exact(bb::models::SingleArmBinary{.reference = 0.6, .prior = {0.6, 0.4}});
  const auto most_futile = [&](double threshold) {
    const bb::Design design{.sizes = {23, 40}, .success = {1, 0.9}, .futility = {bb::exact_predictive(threshold), 0}};
    return bb::effect_bounds(bb::prepare(exact, {{"rate", 0.6}}), design).looks[0].counts[0].futility.at(0).upper;
  };
  CHECK(most_futile(0.5655585) == 15);
  CHECK(most_futile(0.5655595) == 16);
}

TEST_CASE("ppseq's case study") {
  const bb::Exact exact(support::ppseq_model());
  const bb::Evaluation null = bb::evaluate(exact, support::ppseq_design(0.92, 0.1), {{"rate", 0.1}});
  const bb::Evaluation powered = bb::evaluate(exact, support::ppseq_design(0.92, 0.1), {{"rate", 0.2}});
  check_all({null.assurance, powered.assurance}, {0.06220, 0.79087}, 5e-6);
  check_all({null.expected_size, powered.expected_size}, {38.786, 81.597}, 5e-4);
}

TEST_CASE("the vaccine trial, by a user's own model") {
  const bb::Exact exact(support::Vaccine{});
  const bb::Design design = support::vaccine_design();
  const bb::EffectBounds bounds = bb::effect_bounds(bb::prepare(exact, {{"efficacy", 0.6}}), design);
  CHECK(edges(bounds, &bb::CountBounds::success, &bb::Interval::upper) == std::vector<double>{6, 15, 25, 35, 53});
  CHECK(edges(bounds, &bb::CountBounds::futility, &bb::Interval::lower) == std::vector<double>{15, 26, 35});
  const auto check = [&](double efficacy, const std::vector<double>& success, const std::vector<double>& futility,
                         double cases) {
    const bb::Evaluation result = bb::evaluate(exact, design, {{"efficacy", efficacy}});
    check_all(result.success, success, 5e-6);
    check_all(result.futility, futility, 5e-6);
    CHECK_THAT(result.expected_size, near(cases, 5e-3));
    CHECK(result.warnings.empty());
  };
  check(0.3, {0.00638, 0.00275, 0.00216, 0.00219, 0.00750}, {0.31466, 0.23106, 0.23935}, 80.29);
  check(0.6, {0.14979, 0.16042, 0.17496, 0.16038, 0.22008}, {0.02125, 0.01027, 0.01865}, 103.02);
  check(0.7, {0.36822, 0.31018, 0.19504, 0.08479, 0.03626}, {0.00264, 0.00049, 0.00058}, 65.54);
}

TEST_CASE("two arms with a robust control prior") {
  const bb::Exact exact(support::robust_model());
  const auto check = [&](double control, double treated, const std::vector<double>& success,
                         const std::vector<double>& futility) {
    const auto result =
        bb::evaluate(exact, support::robust_design(), {{"control_rate", control}, {"treated_rate", treated}});
    check_all(result.cumulative_success, success, 1e-8);
    check_all(result.cumulative_futility, futility, 1e-8);
  };
  check(0.3, 0.3, {0.00147030, 0.00463110, 0.01506109}, {0.25653579, 0.62133417});
  check(0.4, 0.4, {0.03111441, 0.07906891, 0.15623611}, {0.07382028, 0.26678800});
  check(0.5, 0.5, {0.04381246, 0.06867276, 0.09317588}, {0.19208427, 0.52751246});
  check(0.2, 0.32, {0.03587487, 0.20220817, 0.54335768}, {0.04404592, 0.08879223});
  check(0.3, 0.42, {0.23892408, 0.62364556, 0.89309122}, {0.00245419, 0.00605699});
}

}  // namespace published_test
