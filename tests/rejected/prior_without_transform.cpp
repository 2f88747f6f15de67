// expect: prior.transform(unit, values)
#include <bartbvm/bartbvm.hpp>

#include <array>

struct Unfinished {
  auto names() const { return std::array{"a", "b"}; }
  int dimension() const { return 2; }
};

const bartbvm::DesignPrior unfinished(Unfinished{});
