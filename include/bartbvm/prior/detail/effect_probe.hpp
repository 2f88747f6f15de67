// A model's true effect at points that the library tries, and that the user never asked for.
#pragma once

#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/parameters.hpp>

#include <exception>
#include <limits>

namespace bartbvm::detail {

// A model may throw to refuse values that make no sense to it, and a search may have to step there to find an answer
// that does. So the exception is held while the search goes on, and is the cause if the search fails. For one thread.
class EffectProbe {
 public:
  explicit EffectProbe(const ParameterSpace& space) : space_(&space) {}

  const ParameterSpace& space() const { return *space_; }

  // NaN where the model refuses the point.
  double operator()(Point point) {
    try {
      return space_->true_effect(point);
    } catch (const std::exception&) {
      if (!throws_at(point)) throw;  // it does not come again, so it was not about the point
      if (!first_) first_ = std::current_exception();
      return std::numeric_limits<double>::quiet_NaN();
    }
  }

  // To be called when a search has failed, before the library gives a reason of its own.
  void rethrow_any() const {
    if (first_) std::rethrow_exception(first_);
  }

 private:
  bool throws_at(Point point) const {
    try {
      space_->true_effect(point);
      return false;
    } catch (const std::exception&) {
      return true;
    }
  }

  const ParameterSpace* space_;
  std::exception_ptr first_;
};

}  // namespace bartbvm::detail
