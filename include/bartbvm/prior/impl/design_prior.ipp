// The bodies of design_prior.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/prior/detail/block.hpp>
#include <bartbvm/prior/detail/names.hpp>
#include <bartbvm/prior/entry.hpp>
#include <bartbvm/prior/marginal.hpp>

#include <cstddef>
#include <initializer_list>
#include <ostream>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm {

BARTBVM_INLINE DesignPrior::DesignPrior(std::vector<PriorEntry> entries) : entries_(std::move(entries)) {
  detail::check_prior_names("DesignPrior", names());
  detail::check_count("DesignPrior", "dimension", static_cast<long long>(dimension()), 0,
                      detail::most_prior_dimensions);
}

BARTBVM_INLINE DesignPrior::DesignPrior(std::initializer_list<PriorEntry> entries)
    : DesignPrior(std::vector<PriorEntry>(entries)) {}

BARTBVM_INLINE DesignPrior::DesignPrior(const PriorEntry& entry) : DesignPrior(std::vector<PriorEntry>(1, entry)) {}

BARTBVM_INLINE std::vector<std::string> DesignPrior::names() const {
  std::vector<std::string> all;
  for (const auto& entry : entries_) all.insert(all.end(), entry.block_->names.begin(), entry.block_->names.end());
  return all;
}

BARTBVM_INLINE DesignPrior DesignPrior::with(std::string_view name, const Marginal& marginal) const {
  detail::index_of_name("DesignPrior::with", names(), name, "the call", "the prior's");
  std::vector<PriorEntry> entries = entries_;
  for (auto& entry : entries) {
    const auto& own = entry.block_->names;
    if (!detail::is_in(own, name)) continue;
    if (own.size() > 1) {
      detail::refuse("DesignPrior::with", detail::text(name) + " belongs to the joint prior on " + detail::joined(own) +
                                              " and cannot be replaced alone");
    }
    entry = PriorEntry(std::string(name), marginal);
  }
  return entries;
}

BARTBVM_INLINE std::vector<PriorDescription> DesignPrior::describe() const {
  return detail::mapped(
      entries_, [](const PriorEntry& entry) { return PriorDescription{entry.block_->names, entry.block_->text}; });
}

BARTBVM_INLINE std::size_t DesignPrior::dimension() const {
  std::size_t sum = 0;
  for (const auto& entry : entries_) sum += entry.block_->dimension;
  return sum;
}

BARTBVM_INLINE void DesignPrior::transform(std::span<const double> unit, std::span<double> values) const {
  constexpr std::string_view function = "DesignPrior::transform";
  std::size_t width = 0;
  for (const auto& entry : entries_) width += entry.block_->names.size();
  if (unit.size() != dimension()) {
    detail::reject(function, "unit.size()", unit.size(), "must be " + detail::text(dimension()));
  }
  if (values.size() != width)
    detail::reject(function, "values.size()", values.size(), "must be " + detail::text(width));
  for (const double u : unit) detail::check_open_probability(function, "unit", u);
  for (const auto& entry : entries_) {
    const auto& block = *entry.block_;
    block.transform(unit.first(block.dimension), values.first(block.names.size()));
    unit = unit.subspan(block.dimension);
    values = values.subspan(block.names.size());
  }
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const DesignPrior& prior) {
  for (const auto& [names, text] : prior.describe()) out << detail::joined(names) + " ~ " + text + '\n';
  return out;
}

}  // namespace bartbvm
