// The engine that enumerates every trial of a model with a binary outcome.
#pragma once

#include <bartbvm/analysis/detail/with_follow_up.hpp>
#include <bartbvm/concepts/abilities.hpp>

#include <memory>

namespace bartbvm {

namespace detail {
class Engine;
}  // namespace detail

// Works out a design's characteristics with no simulation and no approximation, for a trial that is not too large:
//
//     const Exact exact(models::SingleArmBinary{.reference = 0.2});
//     std::cout << evaluate(exact, design, {{"rate", 0.4}});
//
// Every call refuses, at once, a size over 20,000, over 20 million states at the looks, and over 20,000 million from
// the first look to the last. With two equal arms in blocks, that is about 6,000 patients. Copies are cheap, and any
// number of threads may share one.
class Exact {
 public:
  // Keeps a copy of the model. Refuses one whose parameters() or ranges() are not valid.
  template <Enumerable M>
  explicit Exact(const M& model);

  // The same for a model from with_follow_up, whose results then have a timeline. Refuses one whose sizes do not count
  // outcomes, or that has `dates`.
  template <Enumerable M>
  explicit Exact(const detail::WithFollowUp<M>& model);

  // Copies share what has been worked out. Moving copies too, so that none is ever empty.
  Exact(const Exact&) = default;
  Exact& operator=(const Exact&) = default;

 private:
  friend class AnyEngine;

  std::shared_ptr<const detail::Engine> engine_;
};

}  // namespace bartbvm

#include <bartbvm/engine/impl/exact.hpp>
