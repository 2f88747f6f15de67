// expect: has_accrue_of_data_intakes_truth_and_rng
#include <bartbvm/bartbvm.hpp>

#include <array>
#include <span>

struct Trial {
  struct Data {
    double sum = 0;
  };
  auto parameters() const { return std::array{"low", "high"}; }
  auto effects() const { return parameters(); }
  bartbvm::Arms arms() const { return {.shares = {1, 1, 1}}; }
  double true_effect(bartbvm::Point truth, int effect) const { return truth[effect == 0 ? 0 : 1]; }
  void accrue(Data data, std::span<const bartbvm::Intake>, bartbvm::Point, bartbvm::Rng& rng) const {
    data.sum += rng.normal();
  }
};

template <bartbvm::JointModel M>
void use(const M&) {}

int main() { use(Trial{}); }
