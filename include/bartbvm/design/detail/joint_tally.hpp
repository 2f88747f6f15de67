// The sums over trials from which a joint design's characteristics are read.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/effect_sets.hpp>
#include <bartbvm/design/detail/end_moments.hpp>
#include <bartbvm/design/detail/joint_rules.hpp>
#include <bartbvm/design/joint_evaluation.hpp>

#include <bit>
#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// What is true at one point of the parameters.
struct Truths {
  Effects hold = 0;  // their hypotheses
  Effects best = 0;
};

// What `error` and `interval` read.
struct JointNoise {
  std::vector<JointCharacteristics> parts{};  // independent parts of the integration or of the trials
  std::vector<double> shares{};               // of each part in the whole
  std::vector<JointCharacteristics> draws{};  // under draws of an emulator's error
};

// Lays the sums out in plain doubles, so that they can be added and sent anywhere.
class JointTally {
 public:
  // `arm_effects` holds the effects that each arm enrols for.
  JointTally(std::vector<std::string> names, std::vector<Effects> arm_effects, std::vector<int> sizes, bool timed)
      : names_(std::move(names)),
        arm_effects_(std::move(arm_effects)),
        sizes_(std::move(sizes)),
        timed_(timed),
        by_effect_(overall + of_look * sizes_.size()),
        effect_width_(of_effect + 2 * sizes_.size()),
        by_arm_(by_effect_ + effect_width_ * names_.size()),
        in_time_(by_arm_ + arm_effects_.size()) {}

  std::size_t size() const { return in_time_ + (timed_ ? moment_sums * (3 + sizes_.size()) : 0); }

  // `course` has an entry for each look that the trial held, and in calendar time for every look.
  void add(const JointEnding& trial, Truths truths, std::span<const ArmsAtLook> course, double weight,
           std::span<double> sums) const {
    sums[all_success] += trial.claimed == first_effects(names_.size()) ? weight : 0;
    sums[false_claim] += (trial.claimed & ~truths.hold) != 0 ? weight : 0;
    sums[look_count] += weight * static_cast<double>(trial.last + 1);
    if (trial.chosen != JointEnding::none) {
      sums[place_of(trial.chosen) + chosen] += weight;
      sums[best_wins] += has(trial.claimed & truths.best, trial.chosen) ? weight : 0;
    }
    sums[overall + of_look * trial.last + futility] += trial.futile ? weight : 0;
    add_effects(trial, truths, weight, sums);
    add_arms(trial, course, weight, sums);
  }

  // Of so many trials.
  BARTBVM_SET_UP JointCharacteristics characteristics(std::vector<double> sums, double trials) const {
    scale_by(sums, 1 / trials);
    JointCharacteristics made{.sizes = sizes_,
                              .all_success = sums[all_success],
                              .familywise_error = sums[false_claim],
                              .arm_sizes = {sums.data() + by_arm_, sums.data() + in_time_},
                              .expected_looks = sums[look_count]};
    for (std::size_t k = 0; k < sizes_.size(); ++k) {
      made.success.push_back(sums[overall + of_look * k + first_claim]);
      made.futility.push_back(sums[overall + of_look * k + futility]);
    }
    for (std::size_t j = 0; j < names_.size(); ++j) {
      const double* own = &sums[place_of(j)];
      const double* dropped = own + of_effect + sizes_.size();
      EffectCharacteristics& effect =
          made.effects.emplace_back(EffectCharacteristics{names_[j],
                                                          {own + of_effect, dropped},
                                                          {dropped, dropped + sizes_.size()},
                                                          0,
                                                          own[chosen],
                                                          own[holds],
                                                          own[false_success]});
      effect.assurance = sum_of(effect.success);
    }
    made.any_success = sum_of(made.success);
    made.expected_size = sum_of(made.arm_sizes);
    if (each_has_an_arm()) made.best_wins = sums[best_wins];
    if (!timed_) return made;
    const auto moments = [&](std::size_t place) { return moments_of(&sums[in_time_ + moment_sums * place]); };
    made.timeline = {tabulated(sizes_.size(), [&](std::size_t k) { return moments(3 + k); }), moments(0), moments(1),
                     moments(2), sums[cut_short]};
    return made;
  }

 private:
  enum Overall : std::size_t { all_success, best_wins, false_claim, look_count, cut_short, overall };
  enum OfLook : std::size_t { first_claim, futility, of_look };
  enum OfEffect : std::size_t { chosen, holds, false_success, of_effect };

  std::size_t place_of(std::size_t effect) const { return by_effect_ + effect_width_ * effect; }

  bool each_has_an_arm() const {
    for (std::size_t j = 0; j < names_.size(); ++j) {
      if (!is_in(arm_effects_, only(j))) return false;
    }
    return true;
  }

  void add_effects(const JointEnding& trial, Truths truths, double weight, std::span<double> sums) const {
    const auto add_to = [&](Effects effects, std::size_t place) {
      for (; effects != 0; effects &= effects - 1)
        sums[place_of(static_cast<std::size_t>(std::countr_zero(effects))) + place] += weight;
    };
    add_to(truths.hold, holds);
    add_to(trial.claimed & ~truths.hold, false_success);
    Effects before = 0;
    for (std::size_t k = 0; k <= trial.last; ++k) {
      const JointEnding::Look& look = trial.looks[k];
      sums[overall + of_look * k + first_claim] += before == 0 && look.claimed != 0 ? weight : 0;
      before |= look.claimed;
      add_to(look.claimed, of_effect + k);
      add_to(look.dropped, of_effect + sizes_.size() + k);
    }
  }

  void add_arms(const JointEnding& trial, std::span<const ArmsAtLook> course, double weight,
                std::span<double> sums) const {
    double patients = 0;
    double events = 0;
    for (std::size_t arm = 0; arm < arm_effects_.size(); ++arm) {
      std::size_t last = 0;
      for (std::size_t k = 1; k <= trial.last; ++k) last += (trial.looks[k].open & arm_effects_[arm]) != 0 ? 1 : 0;
      sums[by_arm_ + arm] += weight * course[last].patients[arm];
      if (!timed_) continue;
      patients += course[last].patients[arm];
      events += course[last].events[arm];
    }
    if (!timed_) return;
    double* place = &sums[in_time_];
    for (const double value : {course[trial.last].date, patients, events})
      add_moment(std::exchange(place, place + moment_sums), value, weight);
    for (const ArmsAtLook& look : course) add_moment(std::exchange(place, place + moment_sums), look.date, weight);
    sums[cut_short] += course[trial.last].cut_short ? weight : 0;
  }

  std::vector<std::string> names_;
  std::vector<Effects> arm_effects_;
  std::vector<int> sizes_;
  bool timed_;
  std::size_t by_effect_, effect_width_, by_arm_, in_time_;
};

}  // namespace bartbvm::detail
