// One independent block of a design prior: a named marginal, or a joint prior on several parameters.
#pragma once

#include <bartbvm/prior/marginal.hpp>

#include <concepts>
#include <iterator>
#include <memory>
#include <span>
#include <string>

namespace bartbvm {

class DesignPrior;

namespace detail {
struct PriorAccess;
struct PriorBlock;
}  // namespace detail

// Your own joint prior: a map from the unit cube to named parameters. transform(unit, values) takes dimension() numbers
// in (0, 1) and fills one value for each of names(); uniform input must give the prior. It is called from several
// threads at once. An optional describe() gives its text for reports.
template <class J>
concept JointPrior = requires(const J& prior, std::span<const double> unit, std::span<double> values) {
  std::string(*std::begin(static_cast<const decltype(prior.names())&>(prior.names())));
  { prior.dimension() } -> std::integral;
  prior.transform(unit, values);
};

// What stands between the braces of a DesignPrior.
class PriorEntry {
 public:
  // One parameter, independent of the rest: {"log_ratio", boost::math::normal{0.25, 0.1}}. Refuses an empty name.
  PriorEntry(std::string name, const Marginal& marginal);

  // Several parameters together. Refuses no names, a name that is empty or repeated, and a dimension() over 3,667.
  template <class J>
    requires(!std::same_as<J, DesignPrior> && JointPrior<J>)
  PriorEntry(J joint);

  // Not part of the interface.
  explicit PriorEntry(detail::PriorBlock block);

 private:
  friend class DesignPrior;
  friend struct detail::PriorAccess;

  std::shared_ptr<const detail::PriorBlock> block_;
};

}  // namespace bartbvm

#include <bartbvm/prior/impl/entry.hpp>
