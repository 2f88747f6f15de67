// Making and searching short lists.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <functional>
#include <iterator>
#include <type_traits>
#include <vector>

namespace bartbvm::detail {

// make(element), for each element in turn. `make` may be a pointer to a member.
template <class Range, class Make>
auto mapped(const Range& range, const Make& make) {
  std::vector<std::remove_cvref_t<decltype(std::invoke(make, *std::begin(range)))>> made;
  made.reserve(static_cast<std::size_t>(std::size(range)));
  for (const auto& element : range) made.push_back(std::invoke(make, element));
  return made;
}

// make(0), ..., make(count - 1).
template <std::integral Index, class Make>
auto tabulated(Index count, const Make& make) {
  std::vector<std::remove_cvref_t<decltype(make(count))>> made;
  made.reserve(static_cast<std::size_t>(count));
  for (Index i = 0; i < count; ++i) made.push_back(make(i));
  return made;
}

// Where the value first stands, or the list's size if it is absent.
template <class List, class Value>
std::size_t place_in(const List& list, const Value& value) {
  return static_cast<std::size_t>(std::find(list.begin(), list.end(), value) - list.begin());
}

template <class List, class Value>
bool is_in(const List& list, const Value& value) {
  return place_in(list, value) < list.size();
}

}  // namespace bartbvm::detail
