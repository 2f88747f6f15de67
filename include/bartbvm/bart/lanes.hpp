// Vector registers, and the logistic gate on which soft BART spends most of its time.
// Eigen's logistic takes several times as long, since it must be exact far into the tails and a gate need not be.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <span>
#include <vector>

namespace bartbvm::detail {

#ifdef __GNUC__
#ifdef __AVX2__
inline constexpr std::size_t register_bytes = 32;
#else
inline constexpr std::size_t register_bytes = 16;
#endif
using FloatLanes = float __attribute__((vector_size(register_bytes)));
using FloatLaneBits = std::uint32_t __attribute__((vector_size(register_bytes)));
using DoubleLanes = double __attribute__((vector_size(register_bytes)));
using DoubleLaneBits = std::uint64_t __attribute__((vector_size(register_bytes)));
#else
using FloatLanes = float;
using FloatLaneBits = std::uint32_t;
using DoubleLanes = double;
using DoubleLaneBits = std::uint64_t;
#endif

inline constexpr std::size_t float_lanes = sizeof(FloatLanes) / sizeof(float);
inline constexpr std::size_t double_lanes = sizeof(DoubleLanes) / sizeof(double);

// Stops -ffast-math from cancelling (t + c) - c, which is how the gate rounds.
template <class Lanes>
Lanes as_computed(Lanes value) {
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__)
  const volatile Lanes held = value;
  return held;
#else
  return value;
#endif
}

// 1 / (1 + 2^t), to 2e-7 in float and 4e-8 in double. With t = k + f and |f| <= 1/2, 2^f is the (3, 3) Padé
// approximant (even + odd) / (even - odd), which shares the gate's one division; k goes straight into the exponent.
template <class Real, class Bits, class Lanes>
inline Lanes base_two_gate(Lanes t) {
  constexpr int mantissa = std::numeric_limits<Real>::digits - 1;
  constexpr auto rounder = static_cast<Real>(std::uint64_t{3} << (mantissa - 1));
  constexpr double ln2 = 0.6931471805599453;
  const Lanes limit = Lanes{} + Real{25};
  t = t < limit ? t : limit;
  t = t > -limit ? t : -limit;
  const Lanes shifted = as_computed(t + rounder);
  const Lanes f = t - as_computed(shifted - rounder);
  const Lanes square = f * f;
  const Lanes even = square * static_cast<Real>(12 / ln2) + static_cast<Real>(120 / (ln2 * ln2 * ln2));
  const Lanes odd_over_f = square + static_cast<Real>(60 / (ln2 * ln2));
  const Lanes below = even - f * odd_over_f;
  const Lanes above = even + f * odd_over_f;
  return below /
         (below + std::bit_cast<Lanes>(std::bit_cast<Bits>(above) + (std::bit_cast<Bits>(shifted) << mantissa)));
}

inline FloatLanes gate(FloatLanes t) { return base_two_gate<float, FloatLaneBits>(t); }
inline DoubleLanes gate(DoubleLanes t) { return base_two_gate<double, DoubleLaneBits>(t); }

// Registers that hold one value per row. The count is even, so that a sum can run two chains of additions.
inline std::size_t registers_for(std::size_t rows) { return 2 * ((rows + 2 * double_lanes - 1) / (2 * double_lanes)); }

// Appends a column, padded with zeros.
inline void append_lanes(std::vector<DoubleLanes>& lanes, std::span<const double> column) {
  const std::size_t start = lanes.size();
  lanes.resize(start + registers_for(column.size()), DoubleLanes{});
  std::memcpy(&lanes[start], column.data(), column.size_bytes());
}

inline double lane_sum(DoubleLanes lanes) {
  const auto values = std::bit_cast<std::array<double, double_lanes>>(lanes);
  if constexpr (double_lanes == 4) return (values[0] + values[2]) + (values[1] + values[3]);
  return double_lanes == 1 ? values.front() : values.front() + values.back();
}

inline double lane_dot(const DoubleLanes* a, const DoubleLanes* b, std::size_t registers) {
  DoubleLanes first{};
  DoubleLanes second{};
  for (std::size_t i = 0; i < registers; i += 2) {
    first += a[i] * b[i];
    second += a[i + 1] * b[i + 1];
  }
  return lane_sum(first + second);
}

inline void add_multiple(DoubleLanes* target, double factor, const DoubleLanes* source, std::size_t registers) {
  for (std::size_t i = 0; i < registers; i += 2) {
    target[i] += factor * source[i];
    target[i + 1] += factor * source[i + 1];
  }
}

}  // namespace bartbvm::detail
