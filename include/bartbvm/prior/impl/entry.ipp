// The bodies of entry.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/prior/detail/block.hpp>
#include <bartbvm/prior/detail/names.hpp>
#include <bartbvm/prior/entry.hpp>
#include <bartbvm/prior/marginal.hpp>

#include <memory>
#include <span>
#include <string>
#include <utility>

namespace bartbvm {

namespace detail {

inline PriorBlock independent_block(std::string name, const Marginal& marginal) {
  const Interval support = marginal.support();
  return {.kind = PriorBlock::Kind::independent,
          .names = {std::move(name)},
          .text = marginal.describe(),
          .dimension = support.lower == support.upper ? 0U : 1U,
          .transform =
              [=](std::span<const double> unit, std::span<double> value) {
                value[0] = unit.empty() ? support.lower : marginal.quantile(unit[0]);
              },
          .support = {support},
          .marginals = {marginal}};
}

}  // namespace detail

BARTBVM_INLINE PriorEntry::PriorEntry(std::string name, const Marginal& marginal)
    : PriorEntry(detail::independent_block(std::move(name), marginal)) {}

BARTBVM_INLINE PriorEntry::PriorEntry(detail::PriorBlock block)
    : block_(std::make_shared<const detail::PriorBlock>(std::move(block))) {
  detail::check_prior_names("DesignPrior", block_->names);
}

}  // namespace bartbvm
