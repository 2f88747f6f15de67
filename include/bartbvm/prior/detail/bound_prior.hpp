// A design prior matched to one model's parameters.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/prior/detail/block.hpp>
#include <bartbvm/prior/detail/effect_probe.hpp>
#include <bartbvm/prior/detail/effect_search.hpp>
#include <bartbvm/prior/detail/marginal_access.hpp>
#include <bartbvm/prior/detail/names.hpp>
#include <bartbvm/prior/entry.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

struct PriorAccess {
  static const std::vector<PriorEntry>& entries(const DesignPrior& prior) { return prior.entries_; }
  static const std::shared_ptr<const PriorBlock>& block(const PriorEntry& entry) { return entry.block_; }
};

// Room for one point's numbers, on the stack unless there are many.
class PointScratch {
 public:
  explicit PointScratch(std::size_t size) : size_(size), many_(size > few_.size() ? size : 0) {}
  std::span<double> values() { return many_.empty() ? std::span(few_).first(size_) : std::span(many_); }

 private:
  std::size_t size_;
  std::array<double, 16> few_{};
  std::vector<double> many_;
};

struct BoundBlock {
  std::shared_ptr<const PriorBlock> prior{};
  std::vector<std::size_t> parameters{};  // where the model keeps each of the block's names
  UnitMap transform{};
};

// Owns all it needs, and is safe to share between threads. Points are in the model's order.
class BoundPrior {
 public:
  BARTBVM_SET_UP BoundPrior(std::string_view function, const DesignPrior& prior, const ParameterSpace& space)
      : function_(function), names_(space.names), ranges_(space.ranges), dimension_(prior.dimension()) {
    match(prior);
    for (const auto& block : blocks_) check_support(block);
    find_typical();
    std::vector<std::vector<double>> points(8, typical_);
    Rng rng;
    for (std::size_t i = 1; i < points.size(); ++i) draw(rng, points[i]);
    EffectProbe effect_at(space);
    moves_ = effect_movers(effect_at, points);
    arrange(space);
  }

  // Of the unit cube. Its first dimensions, where Sobol points are best, belong to the parameters that move the effect.
  std::size_t dimension() const { return dimension_; }

  std::size_t parameters() const { return names_.size(); }
  const std::vector<BoundBlock>& blocks() const { return blocks_; }
  const std::vector<bool>& moves_effect() const { return moves_; }

  // A valid point in the middle of the prior: the medians, where parameters are independent.
  const std::vector<double>& typical() const { return typical_; }

  void transform(std::span<const double> unit, std::span<double> point) const {
    for (const auto& block : blocks_) {
      transform(block, unit.first(block.prior->dimension), point);
      unit = unit.subspan(block.prior->dimension);
    }
  }

  // Sets that block's parameters only.
  void transform(const BoundBlock& block, std::span<const double> unit, std::span<double> point) const {
    if (block.prior->kind == PriorBlock::Kind::independent) {
      block.transform(unit, point.subspan(block.parameters[0], 1));
      return;
    }
    PointScratch scratch(block.parameters.size());
    const std::span<double> values = scratch.values();
    std::fill(values.begin(), values.end(), std::numeric_limits<double>::quiet_NaN());  // exposes a value left unset
    block.transform(unit, values);
    for (std::size_t k = 0; k < values.size(); ++k) {
      const std::size_t j = block.parameters[k];
      if (!std::isfinite(values[k]))
        reject<OutOfReach>(function_, "the design prior's " + names_[j], values[k], "must be finite");
      if (!ranges_[j].contains(values[k])) {
        reject<OutOfReach>(function_, "the design prior's " + names_[j], values[k],
                           "must lie in its range " + interval_text(ranges_[j]) + "; truncate the joint prior");
      }
      point[j] = values[k];
    }
  }

  void draw(Rng& rng, std::span<double> point) const {
    PointScratch unit(dimension_);
    for (double& u : unit.values()) u = rng.uniform();
    transform(unit.values(), point);
  }

 private:
  BARTBVM_SET_UP void match(const DesignPrior& prior) {
    std::vector<std::string> missing = names_;
    for (const PriorEntry& entry : PriorAccess::entries(prior)) {
      const auto& block = PriorAccess::block(entry);
      blocks_.push_back({.prior = block, .transform = block->transform});
      for (const auto& name : block->names) {
        blocks_.back().parameters.push_back(index_of_name(function_, names_, name, "the design prior", "the model's"));
        std::erase(missing, name);
      }
    }
    if (!missing.empty()) {
      refuse(function_, "the design prior is missing " + joined(missing) + "; give each of the model's parameters (" +
                            joined(names_) + ") a distribution or a constant");
    }
    // The order in which a user lists the entries must not change a result.
    sort_few(blocks_, [](const BoundBlock& block) { return block.parameters[0]; });
  }

  void check_support(const BoundBlock& block) const {
    for (std::size_t k = 0; k < block.prior->support.size(); ++k) {
      const Interval& support = block.prior->support[k];
      const Interval& range = ranges_[block.parameters[k]];
      if (!range.contains(support.lower) || !range.contains(support.upper)) refuse_support(*block.prior, k, range);
    }
  }

  [[noreturn]] void refuse_support(const PriorBlock& block, std::size_t k, const Interval& range) const {
    if (block.support[k].lower == block.support[k].upper) {
      reject(function_, block.names[k], block.support[k].lower, "must lie in its range " + interval_text(range));
    }
    const std::string ends =
        std::isinf(range.upper) ? number_list({range.lower}) : number_list({range.lower, range.upper});
    const std::string hint = block.kind == PriorBlock::Kind::independent
                                 ? "truncate it: truncated(marginal, " + ends + ')'
                                 : "truncate it, for instance as a table_of_draws without the rows outside";
    refuse(function_, "the design prior of " + block.names[k] + ", " + block.text + ", can leave its range " +
                          interval_text(range) + "; " + hint);
  }

  void find_typical() {
    typical_.resize(names_.size());
    for (const auto& block : blocks_) {
      const std::vector<double>& given = block.prior->typical;
      if (given.empty()) transform(block, std::vector<double>(block.prior->dimension, 0.5), typical_);
      for (std::size_t k = 0; k < given.size(); ++k) typical_[block.parameters[k]] = given[k];
    }
  }

  void arrange(const ParameterSpace& space) {
    for (auto& block : blocks_) {
      if (!block.prior->arranged) continue;
      std::vector<double> point = typical_;
      BlockEffect effect{.at = [&](Point values) {
        for (std::size_t k = 0; k < values.size(); ++k) point[block.parameters[k]] = values[k];
        return space.true_effect(point);
      }};
      for (const std::size_t j : block.parameters) effect.moves.push_back(moves_[j]);
      block.transform = block.prior->arranged(effect);
    }
    sort_few(blocks_, [&](const BoundBlock& block) {
      const bool moves = for_any(block.parameters, [&](std::size_t j) -> bool { return moves_[j]; });
      return block.parameters[0] + (moves ? 0 : names_.size());
    });
  }

  std::string function_;
  std::vector<std::string> names_;
  std::vector<Interval> ranges_;
  std::size_t dimension_;
  std::vector<BoundBlock> blocks_;
  std::vector<double> typical_;
  std::vector<bool> moves_;
};

}  // namespace bartbvm::detail
