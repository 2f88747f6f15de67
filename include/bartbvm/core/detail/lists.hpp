// Making and searching short lists. These are plain loops, since each use of std::ranges or std::invoke checks its
// concepts anew, which adds seconds to a header-only build.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <functional>
#include <iterator>
#include <type_traits>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// function(element). Here and below, the function may also be a pointer to a member.
template <class Function, class Element>
auto applied(const Function& function, const Element& element) {
  if constexpr (std::is_member_pointer_v<Function>) {
    return std::invoke(function, element);
  } else {
    return function(element);
  }
}

template <class Range, class Test>
bool for_any(const Range& range, const Test& test) {
  for (const auto& element : range) {
    if (applied(test, element)) return true;
  }
  return false;
}

template <class Range, class Test>
bool for_all(const Range& range, const Test& test) {
  return !for_any(range, [&](const auto& element) { return !applied(test, element); });
}

// make(element), for each element in turn.
template <class Range, class Make>
auto mapped(const Range& range, const Make& make) {
  std::vector<decltype(applied(make, *std::begin(range)))> made;
  made.reserve(static_cast<std::size_t>(std::size(range)));
  for (const auto& element : range) made.push_back(applied(make, element));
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

// A stable sort by key(element). It is quadratic, and far quicker to compile than std::stable_sort.
template <class List, class Key>
void sort_few(List& list, const Key& key) {
  for (std::size_t i = 1; i < list.size(); ++i) {
    for (std::size_t j = i; j > 0 && key(list[j]) < key(list[j - 1]); --j) std::swap(list[j], list[j - 1]);
  }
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
