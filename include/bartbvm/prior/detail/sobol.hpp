// Scrambled Sobol points, for integrating over a design prior with an estimate of the error.
#pragma once

#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/prior/detail/bound_prior.hpp>

#include <Eigen/Core>
#include <boost/random/detail/sobol_table.hpp>

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <vector>

namespace bartbvm::detail {

constexpr std::uint64_t reversed_bits(std::uint64_t x) {
  x = ((x >> 1U) & 0x5555555555555555U) | ((x & 0x5555555555555555U) << 1U);
  x = ((x >> 2U) & 0x3333333333333333U) | ((x & 0x3333333333333333U) << 2U);
  x = ((x >> 4U) & 0x0f0f0f0f0f0f0f0fU) | ((x & 0x0f0f0f0f0f0f0f0fU) << 4U);
  x = ((x >> 8U) & 0x00ff00ff00ff00ffU) | ((x & 0x00ff00ff00ff00ffU) << 8U);
  x = ((x >> 16U) & 0x0000ffff0000ffffU) | ((x & 0x0000ffff0000ffffU) << 16U);
  return std::rotl(x, 32);
}

// Joe and Kuo's direction numbers for one axis, as binary fractions. They come from Boost's table, because its
// generator skips the first point, which unbalances the rest, and brings in Boost.Multiprecision.
inline std::array<std::uint64_t, 64> sobol_directions(std::size_t axis) {
  using Table = boost::random::detail::qrng_tables::sobol;
  std::array<std::uint64_t, 64> m{};
  m.fill(1);
  if (axis > 0) {
    const std::uint64_t polynomial = Table::polynomial(axis - 1);
    const auto degree = static_cast<std::size_t>(63 - std::countl_zero(polynomial));
    for (std::size_t k = 0; k < m.size(); ++k) {
      m[k] = k < degree ? Table::minit(axis - 1, k) : m[k - degree];
      for (std::size_t back = 1; k >= degree && back <= degree; ++back) {
        m[k] ^= (((polynomial >> (degree - back)) & 1U) * m[k - back]) << back;
      }
    }
  }
  for (std::size_t k = 0; k < m.size(); ++k) m[k] <<= 63 - k;
  return m;
}

// One coordinate of successive points. Owen's scrambling flips each digit at random given the digits before it.
// With the bits reversed, sums and products do that, since they carry only upwards (Laine and Karras's observation).
class SobolAxis {
 public:
  SobolAxis(std::size_t axis, Rng rng) : directions_(sobol_directions(axis)) {
    for (auto& direction : directions_) direction = reversed_bits(direction);
    for (auto& key : keys_) key = rng();
  }

  double next() {
    std::uint64_t x = digits_;
    digits_ ^= directions_[static_cast<std::size_t>(std::countr_one(index_++))];  // Gray code order
    for (std::size_t k = 0; k < keys_.size(); k += 3) {
      x = x * (keys_[k] | 1U) + keys_[k + 1];
      x ^= x * (keys_[k + 2] << 1U);
    }
    return (static_cast<double>(static_cast<std::int64_t>(reversed_bits(x) >> 12U)) + 0.5) * 0x1p-52;
  }

 private:
  std::array<std::uint64_t, 64> directions_;
  std::array<std::uint64_t, 9> keys_{};
  std::uint64_t digits_ = 0;
  std::uint64_t index_ = 0;
};

// count x parameters. Each row is a draw from the prior, and replicates are independent, so the spread of their
// means estimates the integration error. A power of two is the best count.
inline Eigen::MatrixXd sobol_points(const BoundPrior& prior, std::size_t count, std::uint64_t seed,
                                    std::uint64_t replicate) {
  auto axes = tabulated(prior.dimension(), [&](std::size_t axis) {
    return SobolAxis(axis, Rng(seed_for(Purpose::integration, seed), replicate, axis));
  });
  std::vector<double> unit(prior.dimension());
  std::vector<double> point(prior.parameters());
  Eigen::MatrixXd points(static_cast<Eigen::Index>(count), std::ssize(point));
  for (Eigen::Index i = 0; i < points.rows(); ++i) {
    for (std::size_t axis = 0; axis < axes.size(); ++axis) unit[axis] = axes[axis].next();
    prior.transform(unit, point);
    for (std::size_t j = 0; j < point.size(); ++j) points(i, Eigen::Index(j)) = point[j];
  }
  return points;
}

}  // namespace bartbvm::detail
