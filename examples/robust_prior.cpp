// A robust historical prior on the control rate, from the introduction to RBesT: 24 patients on treatment, 6 on control
// and a binary outcome. So small a trial is too discrete for the emulator, which says so; Exact is the tool.
#include <bartbvm/bartbvm.hpp>

#include <boost/math/distributions/uniform.hpp>

#include <iomanip>
#include <iostream>
#include <string>

namespace bb = bartbvm;

namespace {

void compare(const std::string& label, double computed, double published) {
  std::cout << std::fixed << std::setprecision(4) << label << " computed " << computed << " published " << published
            << '\n';
}

}  // namespace

int main() {
  const bb::models::BetaMixture historical{{0.4612914, 33.9513487, 103.0146367},
                                           {0.1917812, 19.4400089, 41.5205219},
                                           {0.1893896, 12.2692310, 55.9202833},
                                           {0.1575378, 2.2521243, 5.4812202}};
  const bb::models::Binary model{.by_arm = true,
                                 .allocation = {.treated = 4, .control = 1},
                                 .control_prior = historical.robust(0.2),
                                 .treated_prior = {0.5, 1}};
  const bb::Design design{.sizes = {30}, .success = {0.95}};
  const auto at = [](double control, double treated) {
    return bb::DesignPrior{{"control_rate", control}, {"treated_rate", treated}};
  };
  const double expected_control = 0.25545885;
  const bb::DesignPrior alternative = at(expected_control, expected_control + 0.368);

  const bb::DesignPrior range{{"control_rate", boost::math::uniform{0.15, 0.4}},
                              {"treated_rate", boost::math::uniform{0.2, 0.75}}};
  const auto emulator = bb::emulate(model, range, {.sizes = {30, 60}, .points = 40, .seed = 1});
  std::cout << "== The emulator warns\n" << bb::evaluate(emulator, design, alternative);

  const bb::Exact exact(model);
  const auto success = [&](const bb::DesignPrior& prior) { return bb::evaluate(exact, design, prior).assurance; };
  std::cout << "\n== Enumerated, against RBesT. A control rate above the historical one inflates the type I error.\n";
  compare("power", success(alternative), 0.7999);
  compare("type_one_error_at_0.25", success(at(0.25, 0.25)), 0.0179);
  compare("type_one_error_at_0.4", success(at(0.4, 0.4)), 0.1253);
  compare("type_one_error_at_0.5", success(at(0.5, 0.5)), 0.1899);
  compare("type_one_error_at_0.7", success(at(0.7, 0.7)), 0.1870);
}
