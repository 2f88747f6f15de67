#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"

#include <array>

namespace allocation_test {

using bartbvm::models::Allocation;
using support::near;
using support::says;

TEST_CASE("permuted blocks balance at every block's end, however the looks cut them") {
  const Allocation allocation{.treated = 4, .control = 2};
  bartbvm::Rng rng(1);
  std::array<int, 2> enrolled{};
  for (int step = 0; step < 3000; ++step) {
    const int count = rng.below(step % 2 == 0 ? 3 : 20);
    const auto added = allocation.enrol(enrolled, count, rng);
    REQUIRE((added[0] >= 0 && added[1] >= 0 && added[0] + added[1] == count));
    const int blocks = (enrolled[0] + enrolled[1]) / 6;
    REQUIRE((enrolled[0] >= 2 * blocks && enrolled[0] <= 2 * blocks + 2));
    REQUIRE((enrolled[1] >= 4 * blocks && enrolled[1] <= 4 * blocks + 4));
  }
}

TEST_CASE("an unfinished block is hypergeometric, and simple randomisation binomial") {
  bartbvm::Rng rng(2);
  const auto share_with_two_treated = [&](const Allocation& allocation) {
    int hits = 0;
    for (int i = 0; i < 20'000; ++i) {
      std::array<int, 2> enrolled{};
      allocation.enrol(enrolled, 1, rng);
      allocation.enrol(enrolled, 2, rng);
      if (enrolled[1] == 2) ++hits;
    }
    return hits / 20'000.0;
  };
  CHECK_THAT(share_with_two_treated({4, 2}), near(12.0 / 20, 0.014));
  CHECK_THAT(share_with_two_treated({4, 2, bartbvm::models::Randomisation::simple}), near(4.0 / 9, 0.014));
}

TEST_CASE("a bad allocation is refused") {
  bartbvm::Rng rng;
  std::array<int, 2> enrolled{};
  CHECK_THROWS_WITH(Allocation{.treated = 0}.enrol(enrolled, 1, rng), says("allocation.treated = 0"));
  CHECK_THROWS_WITH(Allocation{}.enrol(enrolled, -1, rng), says("count = -1"));
}

}  // namespace allocation_test
