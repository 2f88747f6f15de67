// Faults in a user's model of several effects that a few trials can show.
#pragma once

#include <bartbvm/analysis/detail/any_joint_model.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/simulate/detail/model_faults.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <string_view>
#include <variant>
#include <vector>

namespace bartbvm::detail {

// The posteriors at a first look, and again after as many places more, of which only the arms in `growing` take theirs.
// Twins differ in their first cohort alone.
inline std::array<std::vector<Fit>, 2> fits_before_and_after(const AnyJointModel& model, Point truth, int size,
                                                             Effects growing, std::uint64_t pair, std::uint64_t twin) {
  const std::unique_ptr<JointTrial> trial = model.trial();
  std::array<std::vector<Fit>, 2> fits;
  Rng data_rng(twin, pair);
  trial->begin(truth, data_rng);
  for (const std::size_t look : {0U, 1U}) {
    trial->reach(look == 0 ? size : size + std::min(size, std::numeric_limits<int>::max() - size), false);
    Rng analysis_rng(2, pair);
    fits[look].resize(model.space.count());
    trial->analyse(first_effects(model.space.count()), analysis_rng, fits[look]);
    for (std::size_t arm = 0; arm < trial->intakes.size(); ++arm) trial->intakes[arm].open = has(growing, arm);
    data_rng = Rng(3, pair);
  }
  return fits;
}

// How far apart two fits are, in posterior sds: the move in the mean, and twice that in the log sd, which is what each
// does to a z value near a usual threshold. Absent if either failed.
inline std::optional<double> distance_between(const Fit& one, const Fit& other) {
  const auto* first = std::get_if<Posterior>(&one);
  const auto* second = std::get_if<Posterior>(&other);
  if (first == nullptr || second == nullptr) return std::nullopt;
  return std::hypot((first->mean - second->mean) / first->sd, 2 * std::log(first->sd / second->sd));
}

// Refuses a model whose second posteriors owe nothing to the first cohort.
BARTBVM_SET_UP inline void check_joint_accrue_adds(std::string_view function, const AnyJointModel& model, Point truth,
                                                   int size) {
  int forgotten = 0;
  for (std::uint64_t pair = 0; pair < 32 && forgotten < 12; ++pair) {
    const auto one = fits_before_and_after(model, truth, size, ~Effects{0}, pair, 0);
    const auto other = fits_before_and_after(model, truth, size, ~Effects{0}, pair, 1);
    if (distance_between(one[1][0], other[1][0]).value_or(1) > 0) return;
    forgotten += distance_between(one[0][0], other[0][0]).value_or(0) > 0.25 ? 1 : 0;
  }
  if (forgotten < 12) return;
  refuse(function, "the second look's posterior does not depend on the data of the first " + text(size) +
                       ". accrue must add to the data that it is given, not overwrite them");
}

// Refuses a model that declares its effects separate, when doubling one arm moves another arm's posterior. A tenth of
// an sd lets pass the noise of MCMC, and a variance that is pooled over many patients.
BARTBVM_SET_UP inline void check_separate(std::string_view function, const AnyJointModel& model, Point truth,
                                          int size) {
  const JointSpace& space = model.space;
  for (std::size_t grown = 0; grown < space.count(); ++grown) {
    std::vector<std::vector<double>> moves(space.count());
    for (std::uint64_t pair = 0; pair < 8; ++pair) {
      const auto fits = fits_before_and_after(model, truth, size, only(space.arm_of(grown)), pair, 0);
      for (std::size_t j = 0; j < space.count(); ++j) {
        if (const auto move = distance_between(fits[0][j], fits[1][j])) moves[j].push_back(*move);
      }
    }
    for (std::size_t j = 0; j < space.count(); ++j) {
      if (space.arm_of(j) == space.arm_of(grown) || moves[j].empty() || root_mean_square(moves[j]) <= 0.1) continue;
      refuse(function, "arms().separate must be false: more patients in arm " + text(space.arm_of(grown)) +
                           " alone move the posterior of " + space.effects[j] + " by about " +
                           significant(root_mean_square(moves[j]), 2) +
                           " of its sd. Such a model cannot be emulated, so give it to Simulator");
    }
  }
}

// For a caller that draws no data, and so would not otherwise see parameters that no trial can have.
inline void check_joint_truth(std::string_view function, const JointSpace& space, Point truth,
                              const char* where = "the design prior's point") {
  try {
    if (space.check_truth) space.check_truth(truth);
  } catch (const ImpossibleDraw& error) {
    refuse(function, std::string(error.what()) + ", at " + where + " (" + space.all.describe(truth) +
                         "). Truncate the design prior, or make it a joint one");
  }
}

// `declared` is for a caller that relies on arms().separate.
inline void check_joint_model(std::string_view function, const AnyJointModel& model, Point truth, int size,
                              bool declared) {
  if (model.space.ready_made) return;
  try {
    check_joint_accrue_adds(function, model, truth, size);
    if (declared && model.space.arms.separate && model.space.arms_can_leave())
      check_separate(function, model, truth, size);
  } catch (const ImpossibleDraw& error) {
    explain_draw(function, error, "the design prior's point", model.space.all, truth);
  }
}

}  // namespace bartbvm::detail
