// One trial with several effects as it grows, with the model's type erased.
#pragma once

#include <bartbvm/analysis/joint_analysis.hpp>
#include <bartbvm/calendar/arms.hpp>
#include <bartbvm/calendar/detail/arm_places.hpp>
#include <bartbvm/concepts/joint_model.hpp>
#include <bartbvm/core/detail/effect_sets.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// For one thread, and for one trial after another. It refers to its model, and to what `begin` was given.
class JointTrial {
 public:
  ArmsAtLook seen;
  std::vector<Intake> intakes;  // a caller says here which arms are open, before `begin` too

  explicit JointTrial(const Arms& arms) : seen{std::vector<double>(arms.shares.size())}, intakes(arms.shares.size()) {}
  virtual ~JointTrial() = default;

  virtual void begin(Point truth, Rng& rng) = 0;
  // Sizes must rise.
  virtual void reach(int size, bool last) = 0;
  // Writes at least the fits that are wanted.
  virtual void analyse(Effects wanted, Rng& rng, std::span<Fit> fits) = 0;
};

template <JointAnalysable M>
class CohortTrial final : public JointTrial {
 public:
  CohortTrial(const M& model, const Arms& arms) : JointTrial(arms), model_(&model), places_(arms) {}

  void begin(Point truth, Rng& rng) override {
    data_.emplace();
    places_.begin();
    std::fill(seen.patients.begin(), seen.patients.end(), 0.0);
    truth_ = truth;
    rng_ = &rng;
    size_ = 0;
  }

  void reach(int size, bool /*last*/) override {
    places_.deal(size - std::exchange(size_, size), *rng_, intakes);
    for (std::size_t arm = 0; arm < intakes.size(); ++arm) {
      seen.patients[arm] += intakes[arm].patients;
      if (!intakes[arm].open) intakes[arm].patients = 0;
    }
    model_->accrue(*data_, std::span<const Intake>(intakes), truth_, *rng_);
  }

  void analyse([[maybe_unused]] Effects wanted, Rng& rng, std::span<Fit> fits) override {
    const DataOf<M>& data = *data_;
    if constexpr (AnalysesEach<M>) {
      for (std::size_t j = 0; j < fits.size(); ++j) {
        if (has(wanted, j)) fits[j] = usable_or_failed(Fit(model_->analyse(data, static_cast<int>(j), rng)));
      }
    } else {
      JointPosterior all = detail::analysis_of(*model_, data, static_cast<int>(fits.size()), rng);
      for (std::size_t j = 0; j < fits.size(); ++j) fits[j] = std::move(all.effects[j]);
    }
  }

 private:
  const M* model_;
  ArmPlaces places_;
  std::optional<DataOf<M>> data_;  // so that Data need not be assignable
  Point truth_;
  Rng* rng_ = nullptr;
  int size_ = 0;
};

}  // namespace bartbvm::detail
