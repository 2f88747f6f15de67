// Needs all that the target must carry: C++20, Eigen, Boost and threads.
#include <bartbvm/bartbvm.hpp>

#include <boost/math/distributions/normal.hpp>

#include <array>
#include <cstddef>
#include <iostream>
#include <span>

int main() {
  const bartbvm::DesignPrior prior{{"effect", boost::math::normal{0.25, 0.1}},
                                   bartbvm::table_of_draws({"rate"}, Eigen::MatrixXd::Ones(3, 1))};
  std::array<std::byte, 2> slots{};
  bartbvm::Threads{2}.run(2, [](std::size_t, std::span<std::byte> slot) { slot[0] = std::byte{1}; }, slots);
  std::cout << "bartbvm " << bartbvm::version << '\n' << prior;
  return slots[1] == std::byte{1} && prior.dimension() == 2 ? 0 : 1;
}
