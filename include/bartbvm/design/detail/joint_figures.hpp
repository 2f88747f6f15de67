// The figures of a joint result, by name.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/joint_evaluation.hpp>

#include <cstddef>
#include <numeric>
#include <string>
#include <vector>

namespace bartbvm::detail {

struct NamedJointFigure {
  std::string name;
  AnyJointFigure figure;
  int decimals = 4;  // a probability has 4
};

inline AnyJointFigure of_effect(std::size_t effect, double EffectCharacteristics::* figure) {
  return [=](const JointCharacteristics& c) { return c.effects[effect].*figure; };
}

// Summed over the first so many looks.
inline AnyJointFigure of_effect(std::size_t effect, std::vector<double> EffectCharacteristics::* figure,
                                std::size_t looks) {
  return [=](const JointCharacteristics& c) {
    return std::accumulate((c.effects[effect].*figure).data(), (c.effects[effect].*figure).data() + looks, 0.0);
  };
}

inline AnyJointFigure of_trial(std::vector<double> JointCharacteristics::* figure, std::size_t looks) {
  return [=](const JointCharacteristics& c) {
    return std::accumulate((c.*figure).data(), (c.*figure).data() + looks, 0.0);
  };
}

// Those that this result has.
BARTBVM_SET_UP inline std::vector<NamedJointFigure> overall_figures(const JointCharacteristics& result) {
  using C = JointCharacteristics;
  std::vector<NamedJointFigure> all{{"any success", &C::any_success}, {"all succeed", &C::all_success}};
  if (result.best_wins) all.push_back({"the best arm wins", &C::best_wins});
  all.push_back({"familywise error", &C::familywise_error});
  all.push_back({"expected patients", &C::expected_size, 1});
  for (std::size_t arm = 0; arm < result.arm_sizes.size(); ++arm)
    all.push_back({"expected patients in arm " + text(arm), [arm](const C& c) { return c.arm_sizes[arm]; }, 1});
  all.push_back({"expected looks", &C::expected_looks, 2});
  if (!result.timeline) return all;
  all.push_back({"expected duration", [](const C& c) { return c.timeline->duration.mean; }, 2});
  all.push_back({"expected events", [](const C& c) { return c.timeline->events.mean; }, 1});
  if (result.timeline->cut_short > 0)
    all.push_back({"last look cut short", [](const C& c) { return c.timeline->cut_short; }});
  return all;
}

}  // namespace bartbvm::detail
