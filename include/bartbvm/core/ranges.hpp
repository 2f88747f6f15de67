// The few range algorithms that the library uses, as plain loops. Those of std::ranges check their concepts anew for
// every type, which adds seconds to each user's build.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <type_traits>
#include <utility>

namespace bartbvm::detail::ranges {

struct Itself {
  template <class Value>
  const Value& operator()(const Value& value) const {
    return value;  // NOLINT(bugprone-return-const-ref-from-parameter): it is an element of a range that lives on
  }
};

// A key is a function, a data member or a member function.
template <class Key, class Value>
decltype(auto) key_of(const Key& key, const Value& value) {
  if constexpr (std::is_member_function_pointer_v<Key>) {
    return (value.*key)();
  } else if constexpr (std::is_member_object_pointer_v<Key>) {
    return value.*key;
  } else {
    return key(value);
  }
}

template <class Range, class Test>
bool any_of(const Range& range, const Test& test) {
  for (const auto& value : range) {
    if (key_of(test, value)) return true;
  }
  return false;
}

template <class Range, class Test>
bool all_of(const Range& range, const Test& test) {
  for (const auto& value : range) {
    if (!key_of(test, value)) return false;
  }
  return true;
}

template <class Range, class Wanted, class Key = Itself>
auto find(Range& range, const Wanted& wanted, const Key& key = {}) {
  auto at = range.begin();
  while (at != range.end() && !(key_of(key, *at) == wanted)) ++at;
  return at;
}

// The first with the largest key.
template <class Range, class Key = Itself>
auto max_element(Range& range, const Key& key = {}) {
  auto best = range.begin();
  for (auto at = best; at != range.end(); ++at) {
    if (key_of(key, *best) < key_of(key, *at)) best = at;
  }
  return best;
}

template <class Range, class Key = Itself>
auto max(const Range& range, const Key& key = {}) {
  return *ranges::max_element(range, key);
}

inline std::pair<double, double> minmax(std::span<const double> values) {
  std::pair extremes{values[0], values[0]};
  for (const double value : values) extremes = {std::min(extremes.first, value), std::max(extremes.second, value)};
  return extremes;
}

inline void sort(std::span<double> values) { std::sort(values.data(), values.data() + values.size()); }

// Stable, and quadratic: for a model's parameters and the like.
template <class Range, class Key = Itself>
void sort_few(Range& range, const Key& key = {}) {
  for (std::size_t i = 1; i < range.size(); ++i) {
    for (std::size_t j = i; j > 0 && key_of(key, range[j]) < key_of(key, range[j - 1]); --j)
      std::swap(range[j], range[j - 1]);
  }
}

}  // namespace bartbvm::detail::ranges
