// expect: HasAccrue
#include <bartbvm/bartbvm.hpp>

#include <array>

struct Trial {
  struct Data {
    double sum = 0;
  };
  auto parameters() const { return std::array{"mean"}; }
  double true_effect(bartbvm::Point truth) const { return truth[0]; }
  static constexpr int dimension = 1;
  template <class T>
  T log_likelihood(bartbvm::Parameters<T> p, const Data& data) const {
    return data.sum * p[0] - p[0] * p[0];
  }
  template <class T>
  T effect(bartbvm::Parameters<T> p) const {
    return p[0];
  }
};

template <bartbvm::Analysable M>
void use(const M&) {}

int main() { use(Trial{}); }
