// A single-arm phase II trial: is the response rate above 20%, when 40% is hoped for? Four designs are found by
// enumeration, each with a type I error of at most 0.05 and a power of at least 0.9.
#include <bartbvm/bartbvm.hpp>

#include <boost/math/distributions/beta.hpp>

#include <iostream>
#include <vector>

namespace bb = bartbvm;

int main() {
  const bb::Exact exact(bb::models::SingleArmBinary{.reference = 0.2, .prior = {0.2, 0.8}});
  // The expected size is made least under this prior: that the treatment does nothing.
  const bb::PreparedPrior no_effect = bb::prepare(exact, {{"rate", 0.2}});

  std::vector<bb::NamedDesign> designs;
  const auto add = [&](const char* name, const bb::DesignGoal& goal) {
    designs.push_back({name, bb::optimal_design(no_effect, goal).design});
  };
  bb::DesignGoal goal{.type_one_error = 0.05,
                      .power = 0.9,
                      .effect = 0.2,
                      .smallest = 10,
                      .largest = 60,
                      .most_looks = 2,
                      .block = 1,
                      .early_success = false};
  add("Simon's optimal", goal);
  goal.minimax = true;
  add("Simon's minimax", goal);
  goal.continuous = true;
  add("Every patient", goal);
  add("Fixed looks",
      {.type_one_error = 0.05, .power = 0.9, .effect = 0.2, .early_success = false, .looks = {15, 30, 50}});

  const bb::DesignPrior belief{{"rate", boost::math::beta_distribution<>{7, 13}}};
  std::cout << bb::effect_bounds(no_effect, designs[0].design) << '\n'
            << bb::compare(exact, designs, {{"rate 0.2", belief, 0}, {"rate 0.4", belief, 0.2}, {"belief", belief}});
  bb::write_report(
      "phase_two.html", exact, belief, designs,
      {.title = "A single-arm phase II trial", .scenarios = {.named = {{"A rate of 40%", {{"rate", 0.4}}}}}});
  std::cout << "\nWrote phase_two.html\n";
}
