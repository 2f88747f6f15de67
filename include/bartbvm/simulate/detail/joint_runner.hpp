// Whole trials of several effects, one at a time.
#pragma once

#include <bartbvm/analysis/detail/any_joint_model.hpp>
#include <bartbvm/analysis/detail/z_value.hpp>
#include <bartbvm/calendar/detail/timing.hpp>
#include <bartbvm/design/detail/joint_rules.hpp>
#include <bartbvm/design/detail/joint_tally.hpp>
#include <bartbvm/simulate/detail/estimate_sums.hpp>
#include <bartbvm/simulate/detail/joint_points.hpp>
#include <bartbvm/simulate/detail/model_faults.hpp>
#include <bartbvm/simulate/simulate.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace bartbvm::detail {

inline constexpr double no_level = std::numeric_limits<double>::quiet_NaN();

// The effects that each arm enrols for.
inline std::vector<Effects> effects_by_arm(const JointSpace& space) {
  std::vector<Effects> all(space.arms.shares.size());
  for (std::size_t j = 0; j < space.count(); ++j) all[space.arm_of(j)] |= only(j);
  for (Effects& own : all) own = own == 0 ? ~Effects{0} : own;
  return all;
}

inline JointTally tally_for(const JointSpace& space, const JointRules& rules) {
  return {space.effects, effects_by_arm(space), rules.sizes, space.all.timing != nullptr};
}

inline JointRules checked_rules(std::string_view function, const JointSpace& space, const JointDesign& design) {
  check_joint_design(function, design, space.effects, space.one_effect_an_arm());
  check_looks_in_time(function, space.all, design.sizes);
  return {design, space.effects};
}

// What every trial of one run shares.
struct JointSource {
  std::string_view function;
  const AnyJointModel& model;
  const JointRules& rules;
  const JointPoints& prior;
  std::uint64_t seed;  // already given its purpose
};

// For one thread. A trial depends on the seed and its number alone.
class JointRunner {
 public:
  std::vector<double> point;
  std::vector<double> effects;
  Truths truths;
  std::vector<double> levels;      // at the looks held
  std::vector<ArmsAtLook> course;  // likewise, and in calendar time at every look
  std::vector<char> failed;        // whether an open effect's fit failed, at each look
  std::string failure;             // the reason for the first of all
  JointEnding ending;
  double chosen_error = no_level;  // its posterior mean less its true value

  double* estimates = nullptr;  // if it is set, the EstimateSums of each effect, which a trial adds to

  explicit JointRunner(const JointSource& source)
      : point(source.model.space.all.names.size()),
        effects(source.rules.effects()),
        levels(source.rules.offsets.size()),
        course(source.rules.looks()),
        failed(source.rules.looks()),
        source_(&source),
        trial_(source.model.trial()),
        arm_effects_(effects_by_arm(source.model.space)),
        fits_(effects.size()) {}

  // Unless the rules are `obeyed`, every effect is followed to the last look.
  void run(std::uint64_t number, bool obeyed = true) {
    const JointSource& source = *source_;
    const JointRules& rules = source.rules;
    Rng data_rng(source.seed, number, 0);
    Rng analysis_rng(source.seed, number, 1);
    if (source.prior.prior().dimension() > 0 || !std::exchange(has_point_, true)) {
      source.prior.prior().draw(data_rng, point);
      source.prior.finish(point, effects);
      truths = source.prior.truths(rules, point, effects);
    }
    ending.begin(rules.effects(), source.seed + mix(number));
    std::fill(failed.begin(), failed.end(), 0);
    std::fill(trial_->intakes.begin(), trial_->intakes.end(), Intake{});
    chosen_error = no_level;
    try {
      trial_->begin(point, data_rng);
      for (std::size_t look = 0; look < rules.looks() && (ending.open != 0 || source.model.space.all.timing); ++look)
        hold(look, obeyed, analysis_rng);
    } catch (const ImpossibleDraw& error) {
      explain_draw(source.function, error, "the design prior's point", source.model.space.all, point);
    }
  }

 private:
  void hold(std::size_t look, bool obeyed, Rng& rng) {
    const JointRules& rules = source_->rules;
    const bool last = look + 1 == rules.looks();
    for (std::size_t arm = 0; arm < arm_effects_.size(); ++arm)
      trial_->intakes[arm].open = (arm_effects_[arm] & ending.open) != 0;
    trial_->reach(rules.sizes[look], last);
    course[look] = trial_->seen;
    if (ending.open == 0) return;

    const Effects wanted = last || !trial_->seen.cut_short ? ending.open : 0;
    if (wanted != 0) trial_->analyse(wanted, rng, fits_);
    double* const own = &levels[look * effects.size()];
    for (std::size_t j = 0; j < effects.size(); ++j) own[j] = has(wanted, j) ? level_of(look, j) : no_level;
    if (!obeyed) return;
    const std::size_t before = ending.chosen;
    rules.decide(look, own, ending);
    for (std::size_t j = 0; estimates != nullptr && j < effects.size(); ++j) {
      if (const auto* posterior = std::get_if<Posterior>(&fits_[j]);
          posterior != nullptr && has(wanted & ~ending.open, j))
        EstimateSums::add(source_->function, *posterior, effects[j], true, estimates + j * EstimateSums::count);
    }
    if (ending.chosen == before) return;
    if (const auto* posterior = std::get_if<Posterior>(&fits_[ending.chosen]))
      chosen_error = posterior->mean - effects[ending.chosen];
  }

  double level_of(std::size_t look, std::size_t effect) {
    const auto* posterior = std::get_if<Posterior>(&fits_[effect]);
    if (posterior == nullptr) {
      failed[look] = 1;
      if (failure.empty()) failure = std::get<FitFailure>(fits_[effect]).reason;
      return no_level;
    }
    const Rules& own = source_->rules.alone[effect];
    std::array<double, 2> values{};
    for (std::size_t m = 0; m < own.margins.size(); ++m)
      values[m] = z_value(source_->function, *posterior, own.margins[m]);
    return own.success[0].level(values);
  }

  const JointSource* source_;
  std::unique_ptr<JointTrial> trial_;
  std::vector<Effects> arm_effects_;
  std::vector<Fit> fits_;
  bool has_point_ = false;
};

// Runs the trials that the options ask for, and reads neither their effect nor their seed.
JointSimulation run_joint_trials(const JointSource& source, const SimulateOptions& options);

}  // namespace bartbvm::detail
