// Results that are kept for the next caller, in bounded memory.
#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// Safe to share between threads. A value must depend on its key alone, since two threads may both make it, and since
// all are dropped when their weights pass the capacity.
template <class Value>
class Memo {
 public:
  explicit Memo(std::size_t capacity) : capacity_(capacity) {}

  // make() gives a shared pointer to the value, whose weight() is about the number of doubles in it.
  template <class Make>
  std::shared_ptr<Value> at(std::vector<double> key, const Make& make) const {
    {
      const std::scoped_lock lock(mutex_);
      if (const auto found = kept_.find(key); found != kept_.end())
        return std::static_pointer_cast<Value>(found->second);
    }
    const std::shared_ptr<Value> made = make();
    const std::size_t weight = made->weight() + key.size();
    const std::scoped_lock lock(mutex_);
    if (weight_ + weight > capacity_) {
      kept_.clear();
      weight_ = 0;
    }
    weight_ += weight;
    kept_.emplace(std::move(key), made);
    return made;
  }

 private:
  std::size_t capacity_;
  mutable std::mutex mutex_;
  mutable std::map<std::vector<double>, std::shared_ptr<void>> kept_;  // one type of map compiles sooner than several
  mutable std::size_t weight_ = 0;
};

}  // namespace bartbvm::detail
