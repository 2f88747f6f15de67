// expect: analyse_is_const
#include <bartbvm/bartbvm.hpp>

#include <array>

struct Trial final {
  struct Data {
    double sum = 0;
  };
  auto parameters() const { return std::array{"mean"}; }
  double true_effect(bartbvm::Point truth) const { return truth[0]; }
  void accrue(Data& data, int count, bartbvm::Point truth, bartbvm::Rng&) const { data.sum += count * truth[0]; }
  static constexpr int dimension = 1;
  template <class T>
  T log_likelihood(bartbvm::Parameters<T> p, const Data& data) const {
    return data.sum * p[0] - p[0] * p[0];
  }
  template <class T>
  T effect(bartbvm::Parameters<T> p) const {
    return p[0];
  }
  bartbvm::Posterior analyse(const Data& data, bartbvm::Rng&) { return {data.sum, 1}; }
};

template <bartbvm::Analysable M>
void use(const M&) {}

int main() { use(Trial{}); }
