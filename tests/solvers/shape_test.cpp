// The classical boundaries, against Jennison and Turnbull's (2000) tables and Whitehead's formula.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"

#include <cmath>
#include <cstddef>

namespace shape_test {

namespace bb = bartbvm;
using support::near;
using support::says;

const bb::Design five{.sizes = {20, 40, 60, 80, 100}};

TEST_CASE("five equal looks have the tabled constants") {
  const auto last = [](const bb::BoundaryShape& shape) { return bb::with_shape(five, shape, 0.025).success[4].z(); };
  CHECK_THAT(last(bb::wang_tsiatis(0)), near(2.040, 6e-4));
  CHECK_THAT(last(bb::wang_tsiatis(0.25)), near(2.136, 6e-4));
  CHECK_THAT(last(bb::wang_tsiatis(0.5)), near(2.413, 6e-4));
  CHECK_THAT(last(bb::haybittle_peto()), near(1.990, 6e-4));
  CHECK_THAT(bb::with_shape(five, bb::wang_tsiatis(0), 0.025).success[0].z(), near(4.562, 1e-3));
  CHECK(bb::with_shape(five, bb::haybittle_peto(), 0.025).success[3].z() == 3);
}

TEST_CASE("a triangular test has straight lines that meet, and keeps its error on any engine") {
  const bb::Design design = bb::with_shape(five, bb::triangular(), 0.025);
  const auto score = [](const bb::Thresholds& own, std::size_t k) { return own[k].z() * std::sqrt(k + 1); };
  CHECK_THAT(score(design.futility, 2) - score(design.futility, 1),
             near(3 * (score(design.success, 1) - score(design.success, 0)), 1e-9));
  CHECK(design.futility[4] == design.success[4]);
  const bb::models::Normal model{.known_sd = true};
  const bb::DesignPrior null{{"control_mean", 0}, {"difference", 0}, {"sd", 1}};
  const auto simulated =
      bb::calibrate(bb::Simulator(model, {.precision = 0.001}), five, null, {.shape = bb::triangular()});
  CHECK_THAT(simulated.design.success[4].z(), near(design.success[4].z(), 0.06));
  CHECK_THAT(simulated.design.futility[1].z(), near(design.futility[1].z(), 0.02));

  const auto exact = bb::calibrate(bb::Exact(bb::models::Binary{}), five, {{"control_rate", 0.4}, {"difference", 0}},
                                   {.shape = bb::triangular()});
  CHECK(exact.type_one_error.value <= 0.025);
  CHECK(exact.type_one_error.value > 0.022);
}

TEST_CASE("a shape keeps skipped looks, and refuses what it cannot do") {
  const bb::Design skipping = bb::with_shape({.sizes = {50, 100}, .success = {1, 0.9}}, bb::wang_tsiatis(0.5), 0.025);
  CHECK(skipping.success[0].probability() == 1);
  CHECK_THAT(skipping.success[1].probability(), near(0.975, 1e-9));
  CHECK_THROWS_WITH(bb::with_shape(five, bb::haybittle_peto(2), 0.025), says("cannot be reached"));
  CHECK_THROWS_WITH(bb::with_shape(five, {}, 0.025), says("shape.success must be given"));
  CHECK_THROWS_WITH(bb::wang_tsiatis(2), says("delta = 2"));
}

}  // namespace shape_test
