// Randomisation between any number of arms, as if none left.
#pragma once

#include <bartbvm/calendar/arms.hpp>
#include <bartbvm/core/random.hpp>

#include <cstddef>
#include <numeric>
#include <span>
#include <vector>

namespace bartbvm::detail {

// For one thread, and for one trial after another.
class ArmPlaces {
 public:
  explicit ArmPlaces(const Arms& arms)
      : shares_(arms.shares),
        block_(std::accumulate(shares_.begin(), shares_.end(), 0)),
        blocked_(arms.randomisation == models::Randomisation::blocked) {}

  void begin() {
    left_ = shares_;
    places_left_ = block_;
  }

  // The next patient's arm.
  std::size_t next(Rng& rng) {
    int place = rng.below(places_left_);
    std::size_t arm = 0;
    while (place >= left_[arm]) place -= left_[arm++];
    if (blocked_) {
      --left_[arm];
      if (--places_left_ == 0) begin();
    }
    return arm;
  }

  // Gives out so many more places. Whole blocks are balanced, so only the order within the others is drawn.
  void deal(int count, Rng& rng, std::span<Intake> intakes) {
    int weight = block_;
    const int blocks = blocked_ && count >= places_left_ ? 1 + (count - places_left_) / block_ : 0;
    for (std::size_t arm = 0; arm < shares_.size(); ++arm) {
      int& patients = intakes[arm].patients;
      if (blocked_) {
        patients = blocks > 0 ? left_[arm] + (blocks - 1) * shares_[arm] : 0;
      } else {
        patients = rng.binomial(count, static_cast<double>(shares_[arm]) / weight);
        weight -= shares_[arm];
      }
      count -= patients;
    }
    if (blocks > 0) begin();
    for (; count > 0; --count) ++intakes[next(rng)].patients;
  }

 private:
  std::vector<int> shares_;
  int block_;
  bool blocked_;
  std::vector<int> left_;  // in the current block
  int places_left_ = 0;
};

}  // namespace bartbvm::detail
