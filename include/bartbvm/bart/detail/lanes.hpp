// Vector registers, and the logistic gate on which soft BART spends most of its time.
// A gate needs absolute accuracy only, which takes far fewer instructions than a general exponential.
#pragma once

#include <bartbvm/core/detail/config.hpp>

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

namespace bartbvm::detail {

#ifdef __GNUC__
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

// Stops fast maths from cancelling (t + c) - c, which is how the gate rounds. No macro shows that clang may regroup
// sums, so the value is always hidden from the optimiser. In a register that takes no instruction.
template <class Lanes>
[[gnu::always_inline]] inline Lanes as_computed(Lanes value) {
#if defined(__GNUC__) && defined(__SSE2__)
  __asm__("" : "+x"(value));
#elif defined(__GNUC__) && defined(__aarch64__)
  __asm__("" : "+w"(value));
#elif defined(__GNUC__) || defined(__clang__)
  __asm__("" : "+m"(value));
#endif
  return value;
}

// Gates are worked out this many registers at a time, a step for all before the next: one gate is a long chain of
// dependent instructions, and a processor does not look far enough ahead to overlap several by itself.
inline constexpr std::size_t gate_batch = 4;

template <class Lanes>
struct LaneBatch {
  Lanes lanes[gate_batch];
};

template <class Step>
[[gnu::always_inline]] inline void across_batch(const Step& step) {
  step(std::size_t{0});
  step(std::size_t{1});
  step(std::size_t{2});
  step(std::size_t{3});
}

// Beyond this exponent a gate is 0 or 1 to within its accuracy. g++ clamps in one instruction only to a bound that it
// cannot see, hence the volatile.
template <class Lanes, class Real>
Lanes gate_limit() {
  const volatile Real limit = 25;
  return Lanes{} + limit;
}

// The gates 1 / (1 + 2^(offset - slope × x)), to 2e-7 plus rounding. With the exponent k + f and |f| <= 1/2, 2^f is
// taken as (f² + p + q f) / (f² + p - q f), which shares the gate's one division, and k is added to the exponent's
// bits. p and q give the least error that is 0 at f = ±1/2, so the gate is continuous.
template <class Real, class Lanes>
[[gnu::always_inline]] inline void open_gates(const Lanes* x, Real offset, Real slope, Lanes high,
                                              Lanes (&gates)[gate_batch]) {
  using Bits = std::conditional_t<std::is_same_v<Real, float>, FloatLaneBits, DoubleLaneBits>;
  constexpr int mantissa = std::numeric_limits<Real>::digits - 1;
  constexpr auto rounder = static_cast<Real>(std::uint64_t{3} << (mantissa - 1));
  constexpr auto p = static_cast<Real>(25.045687577854913);
  constexpr auto q = static_cast<Real>(8.6801076985093);
  const Lanes low = -high;
  Lanes t[gate_batch];
  Lanes rounded[gate_batch];
  Lanes below[gate_batch];
  across_batch([&](std::size_t i) { t[i] = offset - slope * x[i]; });
  across_batch([&](std::size_t i) { t[i] = t[i] < high ? t[i] : high; });
  across_batch([&](std::size_t i) { t[i] = t[i] > low ? t[i] : low; });
  across_batch([&](std::size_t i) { rounded[i] = as_computed(t[i] + rounder); });
  across_batch([&](std::size_t i) { t[i] -= as_computed(rounded[i] - rounder); });
  across_batch([&](std::size_t i) {
    const Lanes even = t[i] * t[i] + p;
    below[i] = even - q * t[i];
    t[i] = even + q * t[i];
  });
  across_batch([&](std::size_t i) {
    const Bits above = std::bit_cast<Bits>(t[i]) + (std::bit_cast<Bits>(rounded[i]) << mantissa);
    gates[i] = below[i] / (below[i] + std::bit_cast<Lanes>(above));
  });
}

// Registers that hold one value per row, in whole batches.
inline std::size_t registers_for(std::size_t rows, std::size_t lanes = double_lanes) {
  return gate_batch * ((rows + gate_batch * lanes - 1) / (gate_batch * lanes));
}

// Appends a column, padded with zeros.
inline void append_lanes(std::vector<DoubleLanes>& lanes, std::span<const double> column) {
  const std::size_t start = lanes.size();
  lanes.resize(start + registers_for(column.size()), DoubleLanes{});
  std::memcpy(&lanes[start], column.data(), column.size_bytes());
}

// Columns of `registers` registers each, rounded to single precision and padded with zeros.
inline std::vector<FloatLanes> narrowed(const std::vector<DoubleLanes>& columns, std::size_t registers,
                                        std::size_t float_registers) {
  std::vector<FloatLanes> result(columns.size() / registers * float_registers, FloatLanes{});
  for (std::size_t i = 0; i < columns.size(); ++i) {
    float* out = reinterpret_cast<float*>(&result[i / registers * float_registers]) + i % registers * double_lanes;
    for (const double value : std::bit_cast<std::array<double, double_lanes>>(columns[i])) {
      *out++ = static_cast<float>(value);
    }
  }
  return result;
}

// The rows of a column of floats that register `index` of a column of doubles holds. g++ 12 makes one instruction of
// this form, and several of __builtin_convertvector.
[[gnu::always_inline]] inline DoubleLanes widened(const FloatLanes* column, std::size_t index) {
  const float* first = reinterpret_cast<const float*>(column) + index * double_lanes;
  return [&]<std::size_t... K>(std::index_sequence<K...>) {
    return DoubleLanes{static_cast<double>(first[K])...};
  }(std::make_index_sequence<double_lanes>{});
}

inline double lane_sum(DoubleLanes lanes) {
  const auto values = std::bit_cast<std::array<double, double_lanes>>(lanes);
  if constexpr (double_lanes == 4) return (values[0] + values[2]) + (values[1] + values[3]);
  return double_lanes == 1 ? values.front() : values.front() + values.back();
}

inline double lane_dot(const DoubleLanes* a, const DoubleLanes* b, std::size_t registers) {
  DoubleLanes sums[gate_batch]{};
  for (std::size_t i = 0; i < registers; i += gate_batch) {
    across_batch([&](std::size_t k) { sums[k] += a[i + k] * b[i + k]; });
  }
  return lane_sum((sums[0] + sums[1]) + (sums[2] + sums[3]));
}

inline void add_multiple(DoubleLanes* target, double factor, const DoubleLanes* source, std::size_t registers) {
  for (std::size_t i = 0; i < registers; i += gate_batch) {
    across_batch([&](std::size_t k) { target[i + k] += factor * source[i + k]; });
  }
}

}  // namespace bartbvm::detail
