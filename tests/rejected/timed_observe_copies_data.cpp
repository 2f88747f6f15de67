// expect: HasObserve
#include <bartbvm/bartbvm.hpp>

#include <array>

struct Trial {
  struct Data {
    int events = 0;
  };
  using Patient = double;
  auto parameters() const { return std::array{"hazard"}; }
  double true_effect(bartbvm::Point truth) const { return truth[0]; }
  bartbvm::Calendar calendar() const { return {}; }
  Patient patient(int, bartbvm::Point truth, bartbvm::Rng& rng) const { return rng.exponential(truth[0]); }
  double event_times(Patient time) const { return time; }
  void observe(Data data, Patient time, double follow_up) const { data.events += time <= follow_up ? 1 : 0; }
};

template <bartbvm::Model M>
void use(const M&) {}

int main() { use(Trial{}); }
