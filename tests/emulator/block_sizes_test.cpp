// Training with a model that rounds each cohort to blocks of its own.
#include <bartbvm/bartbvm.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>

#include "support/catch.hpp"

#include <boost/math/distributions/uniform.hpp>

#include <array>
#include <cmath>
#include <vector>

namespace block_sizes_test {

namespace bb = bartbvm;

// Counts, whose posterior sd is too noisy to show a few lost patients.
struct InBlocks {
  int block = 8;
  int rounding = 0;  // added before dividing

  struct Data {
    double patients = 0, events = 0;
  };

  std::array<const char*, 1> parameters() const { return {"log_rate"}; }
  double true_effect(bb::Point truth) const { return truth[0]; }

  void accrue(Data& data, int count, bb::Point truth, bb::Rng& rng) const {
    const int whole = (count + rounding) / block * block;
    data.patients += whole;
    data.events += rng.poisson(0.2 * whole * std::exp(truth[0]));
  }

  bb::Fit analyse(const Data& data, bb::Rng& /*rng*/) const {
    return bb::Posterior{std::log((data.events + 0.5) / (0.2 * data.patients)), 1 / std::sqrt(data.events + 0.5)};
  }
};

std::vector<int> sizes_for(const InBlocks& model) {
  const bb::DesignPrior prior{{"log_rate", boost::math::uniform{0, 0.3}}};
  return bb::detail::sizes_analysed(bb::train(model, prior, {.sizes = {80, 240}, .points = 2, .replicates = 10}));
}

TEST_CASE("the sizes between keep to blocks that the model rounds to, down, up or to the nearest") {
  const int rounding = GENERATE(0, 4, 7);
  CHECK(sizes_for({.block = 8, .rounding = rounding}) == std::vector{80, 160, 240});
}

TEST_CASE("blocks that the usual sizes keep to change nothing") {
  CHECK(sizes_for({.block = 4}) == sizes_for({.block = 1}));
  CHECK(sizes_for({.block = 1}).size() == 5);
}

}  // namespace block_sizes_test
