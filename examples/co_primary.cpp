// Two endpoints that must both show a benefit: a rise in cognition, and a fall in disability.
#include <bartbvm/bartbvm.hpp>

#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/uniform.hpp>

#include <iostream>

namespace bb = bartbvm;

int main() {
  using boost::math::normal;
  const auto model = bb::models::multi_endpoint(bb::models::Normal{}, {.endpoints = 2});
  const bb::DesignPrior prior{{"control_mean_1", 0},
                              {"difference_1", normal{2.4, 0.4}},
                              {"sd_1", 7},
                              {"control_mean_2", 0},
                              {"difference_2", normal{-0.4, 0.06}},
                              {"sd_2", 1.1},
                              {"correlation", boost::math::uniform{-0.6, -0.2}}};
  const auto emulator = bb::emulate(model, prior, {.sizes = {150, 600}, .seed = 1, .precision = 0.001});

  // A false claim needs only one endpoint to be null, so each may spend the whole error.
  const bb::JointDesign rules{.sizes = {200, 400},
                              .futility = {0.5, 0},
                              .claim = bb::Claim::all,
                              .effects = {{.name = "difference_2", .direction = bb::Direction::below}},
                              .binding = false};
  const bb::JointDesign shaped = bb::spend(emulator, rules, prior, bb::obrien_fleming(0.025));
  const auto found = bb::sample_size(emulator, shaped, prior, {.target = 0.85, .on = bb::Power::all});
  std::cout << found << bb::type_one_error(emulator, found.design, prior);
  bb::write_report("co_primary.html", emulator, prior, {{"Two looks", found.design}},
                   {.title = "Co-primary endpoints"});
}
