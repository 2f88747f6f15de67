// What is believed about the true parameters when the trial is planned.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/prior/detail/names.hpp>
#include <bartbvm/prior/entry.hpp>
#include <bartbvm/prior/marginal.hpp>

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <memory>
#include <ostream>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm {

struct PriorDescription {
  std::vector<std::string> names{};
  std::string text{};  // "normal(0.25, 0.1)"
};

// Independent entries, matched to a model's parameters by name. Cheap to copy and safe to share between threads.
class DesignPrior {
 public:
  DesignPrior(std::vector<PriorEntry> entries) : entries_(std::move(entries)) {
    detail::check_prior_names("DesignPrior", names());
    detail::check_count("DesignPrior", "dimension", static_cast<long long>(dimension()), 0,
                        detail::most_prior_dimensions);
  }

  DesignPrior(std::initializer_list<PriorEntry> entries) : DesignPrior(std::vector<PriorEntry>(entries)) {}

  DesignPrior(const PriorEntry& entry) : DesignPrior(std::vector<PriorEntry>(1, entry)) {}

  template <detail::OwnJointPrior J>
  DesignPrior(J joint) : DesignPrior(PriorEntry(std::move(joint))) {}

  // In the order given.
  std::vector<std::string> names() const {
    std::vector<std::string> all;
    for (const auto& entry : entries_) all.insert(all.end(), entry.block_->names.begin(), entry.block_->names.end());
    return all;
  }

  // A copy with another marginal for one independent parameter.
  DesignPrior with(std::string_view name, const Marginal& marginal) const {
    detail::index_of_name("DesignPrior::with", names(), name, "the call", "the prior's");
    std::vector<PriorEntry> entries = entries_;
    for (auto& entry : entries) {
      const auto& own = entry.block_->names;
      if (std::ranges::find(own, name) == own.end()) continue;
      if (own.size() > 1) {
        detail::refuse("DesignPrior::with", detail::text(name) + " belongs to the joint prior on " +
                                                detail::joined(own) + " and cannot be replaced alone");
      }
      entry = PriorEntry(std::string(name), marginal);
    }
    return entries;
  }

  std::vector<PriorDescription> describe() const {
    std::vector<PriorDescription> all;
    all.reserve(entries_.size());
    for (const auto& entry : entries_) all.push_back({entry.block_->names, entry.block_->text});
    return all;
  }

  // The dimension of the unit cube that transform() reads; 0 when every parameter is a constant.
  std::size_t dimension() const {
    std::size_t sum = 0;
    for (const auto& entry : entries_) sum += entry.block_->dimension;
    return sum;
  }

  // Turns uniform numbers in (0, 1) into a draw from the prior, in the order of names().
  void transform(std::span<const double> unit, std::span<double> values) const {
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

  friend std::ostream& operator<<(std::ostream& out, const DesignPrior& prior) {
    for (const auto& [names, text] : prior.describe()) out << detail::joined(names) + " ~ " + text + '\n';
    return out;
  }

 private:
  friend struct detail::PriorAccess;

  std::vector<PriorEntry> entries_;
};

namespace detail {

struct PriorAccess {
  static std::vector<std::shared_ptr<const PriorBlock>> blocks(const DesignPrior& prior) {
    std::vector<std::shared_ptr<const PriorBlock>> all;
    all.reserve(prior.entries_.size());
    for (const auto& entry : prior.entries_) all.push_back(entry.block_);
    return all;
  }
};

}  // namespace detail
}  // namespace bartbvm
