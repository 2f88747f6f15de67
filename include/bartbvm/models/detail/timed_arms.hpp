// One trial of several treatments in calendar time.
#pragma once

#include <bartbvm/analysis/analyse.hpp>
#include <bartbvm/analysis/detail/joint_space.hpp>
#include <bartbvm/analysis/detail/joint_trial.hpp>
#include <bartbvm/analysis/detail/trial_data.hpp>
#include <bartbvm/calendar/detail/arm_places.hpp>
#include <bartbvm/calendar/detail/schedule.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/models/detail/numbered_parameters.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace bartbvm::detail {

// All that does not depend on the model's type. Every arm's patients are drawn, and those of an arm that has left are
// never seen, so the others enter when they would have.
class ArmsInTime : public JointTrial {
 public:
  explicit ArmsInTime(const JointSpace& space);

  // It is declared inline, or every header-only program would compile it for the table of virtual functions.
  BARTBVM_INLINE void reach(int size, bool last) final;

 protected:
  // Gives each arm the dates on which its patients enter.
  void enrol(Point truth, Rng& rng);
  void add_event(std::size_t arm, std::size_t patient, double follow_up);
  void sort_events();

  double follow_up(std::size_t arm, std::size_t patient) const {
    return std::min(just_after(seen.date) - entries[arm].kept[patient], timing_->calendar.follow_up);
  }

  std::vector<RisingDates> entries;  // by arm

 private:
  const Timing* timing_;
  ArmPlaces places_;
  TrialDates dates_;                 // every entry, and the control arm's events
  std::vector<RisingDates> events_;  // by arm
};

// It refers to the two-arm model and to its numbered parameters.
template <class M>
class TimedArms final : public ArmsInTime {
 public:
  TimedArms(const M& model, const NumberedParameters& numbered, const JointSpace& space)
      : ArmsInTime(space), model_(&model), numbered_(&numbered), patients_(intakes.size()) {}

  void begin(Point truth, Rng& rng) override {
    const Source<M>& source = SourceOf<M>::in(*model_);
    enrol(truth, rng);
    for (std::size_t arm = 0; arm < patients_.size(); ++arm) {
      const int treatment = std::max(static_cast<int>(arm) - 1, 0);
      const PatientDrawer<Source<M>> draw{source, numbered_->point_of("multi_arm", truth, treatment, own_truth_)};
      patients_[arm].clear();
      for (std::size_t i = 0; i < entries[arm].kept.size() && intakes[arm].open; ++i) {
        patients_[arm].push_back(draw(arm > 0 ? 1 : 0, rng));
        if constexpr (HasOneEventTime<Source<M>>) {
          add_event(arm, i, source.event_times(patients_[arm].back()));
        } else {
          for (const double time : source.event_times(patients_[arm].back())) add_event(arm, i, time);
        }
      }
    }
    sort_events();
  }

  void analyse(Effects wanted, Rng& rng, std::span<Fit> fits) override {
    const Source<M>& source = SourceOf<M>::in(*model_);
    for (std::size_t j = 0; j < fits.size(); ++j) {
      if (!has(wanted, j)) continue;
      DataOf<M> data{};
      for (const std::size_t arm : {std::size_t{0}, j + 1}) {
        const auto enrolled = static_cast<std::size_t>(seen.patients[arm]);
        for (std::size_t i = 0; i < enrolled; ++i) source.observe(data, patients_[arm][i], follow_up(arm, i));
      }
      fits[j] = bartbvm::analyse(*model_, data, rng);
    }
  }

 private:
  const M* model_;
  const NumberedParameters* numbered_;
  std::vector<std::vector<typename Source<M>::Patient>> patients_;  // by arm
  std::vector<double> own_truth_;
};

}  // namespace bartbvm::detail
