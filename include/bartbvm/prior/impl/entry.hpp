// The templates of entry.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/prior/detail/block.hpp>
#include <bartbvm/prior/entry.hpp>

#include <concepts>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <utility>

namespace bartbvm {

namespace detail {

template <JointPrior J>
PriorBlock own_block(J joint) {
  const auto held = std::make_shared<const J>(std::move(joint));
  PriorBlock block{.text = "a joint prior"};
  for (const auto& name : held->names()) block.names.emplace_back(name);
  check_count("DesignPrior", "dimension()", static_cast<long long>(held->dimension()), 0, most_prior_dimensions);
  block.dimension = static_cast<std::size_t>(held->dimension());
  block.transform = [held](std::span<const double> unit, std::span<double> values) { held->transform(unit, values); };
  if constexpr (requires(J& changeable) { changeable.describe(); }) {
    static_assert(
        requires { std::string(held->describe()); }, "a joint prior's describe() must be const and return text");
    block.text = std::string(held->describe());
  }
  return block;
}

}  // namespace detail

template <class J>
  requires(!std::same_as<J, DesignPrior> && JointPrior<J>)
PriorEntry::PriorEntry(J joint) : PriorEntry(detail::own_block(std::move(joint))) {}

}  // namespace bartbvm
