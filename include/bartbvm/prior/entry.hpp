// One independent block of a design prior: a named marginal, or a joint prior on several parameters.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/prior/detail/names.hpp>
#include <bartbvm/prior/marginal.hpp>

#include <concepts>
#include <cstddef>
#include <functional>
#include <iterator>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace bartbvm {

class DesignPrior;

// A map from the unit cube to named parameters. transform(unit, values) takes dimension() numbers in (0, 1) and
// fills one value for each of names(); uniform input must give the prior. It is called from several threads at once.
template <class J>
concept JointPrior = requires(const J& prior, std::span<const double> unit, std::span<double> values) {
  std::string(*std::begin(static_cast<const decltype(prior.names())&>(prior.names())));
  { prior.dimension() } -> std::integral;
  prior.transform(unit, values);
};

namespace detail {

inline constexpr long long most_prior_dimensions = 3667;  // the size of Boost's table of Sobol directions

template <class J>
concept OwnJointPrior = !std::same_as<J, DesignPrior> && JointPrior<J>;

using UnitMap = std::function<void(std::span<const double> unit, std::span<double> values)>;

// How a block's own parameters act on a model's effect, with the other blocks at typical values.
struct BlockEffect {
  std::vector<bool> moves{};
  std::function<double(Point values)> at{};
};

struct PriorBlock {
  enum class Kind { independent, normal, table, cube };

  Kind kind = Kind::cube;
  std::vector<std::string> names{};
  std::string text{};
  std::size_t dimension = 0;
  UnitMap transform{};
  std::vector<Interval> support{};    // empty when only drawing can tell
  std::vector<Marginal> marginals{};  // empty unless every combination of their values is a valid point
  std::vector<double> typical{};      // empty when it is the image of the cube's centre
  // Optional: another map to the same prior, along whose first dimensions the effect varies most.
  std::function<UnitMap(const BlockEffect&)> arranged{};
};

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

struct PriorAccess;

}  // namespace detail

// What stands between the braces of a DesignPrior.
class PriorEntry {
 public:
  PriorEntry(std::string name, const Marginal& marginal)
      : PriorEntry(detail::independent_block(std::move(name), marginal)) {}

  template <detail::OwnJointPrior J>
  PriorEntry(J joint) : PriorEntry(detail::own_block(std::move(joint))) {}

  explicit PriorEntry(detail::PriorBlock block) : block_(std::make_shared<const detail::PriorBlock>(std::move(block))) {
    detail::check_prior_names("DesignPrior", block_->names);
  }

 private:
  friend class DesignPrior;
  friend struct detail::PriorAccess;

  std::shared_ptr<const detail::PriorBlock> block_;
};

}  // namespace bartbvm
