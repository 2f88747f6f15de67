// The draws that take only nanoseconds. They are inline in every build, since a call would cost as much again.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/random.hpp>

#include <boost/random/exponential_distribution.hpp>
#include <boost/random/normal_distribution.hpp>

#include <bit>
#include <cstdint>

namespace bartbvm {

inline Rng::Rng(std::uint64_t seed, std::uint64_t stream, std::uint64_t substream) {
  std::uint64_t key = detail::mix(detail::mix(detail::mix(seed) + stream) + substream);
  for (auto& word : state_) word = key = detail::mix(key);
}

inline Rng::result_type Rng::operator()() {
  auto& [a, b, c, d] = state_;
  const result_type result = std::rotl(a + d, 23) + a;
  const result_type shifted = b << 17U;
  c ^= a;
  d ^= b;
  b ^= c;
  a ^= d;
  c ^= shifted;
  d = std::rotl(d, 45);
  return result;
}

inline double Rng::uniform() {
  return (static_cast<double>(static_cast<std::int64_t>((*this)() >> 12U)) + 0.5) * 0x1p-52;
}

inline int Rng::below(int count) {
  if (count < 1) detail::reject<detail::ImpossibleDraw>("Rng::below", "count", count, "must be positive");
  return static_cast<int>(uniform() * count);
}

inline bool Rng::bernoulli(double probability) {
  detail::check_probability<detail::ImpossibleDraw>("Rng::bernoulli", "probability", probability);
  return uniform() < probability;
}

inline double Rng::normal() { return boost::random::normal_distribution<double>{}(*this); }

inline double Rng::normal(double mean, double sd) {
  detail::check_not_negative<detail::ImpossibleDraw>("Rng::normal", "sd", sd);
  return mean + sd * normal();
}

inline double Rng::exponential(double rate) {
  detail::check_positive<detail::ImpossibleDraw>("Rng::exponential", "rate", rate);
  return boost::random::exponential_distribution<double>{}(*this) / rate;
}

}  // namespace bartbvm
