// A model of several effects with its type erased, so that the layers above are compiled once.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/analysis/detail/joint_space.hpp>
#include <bartbvm/analysis/detail/joint_trial.hpp>
#include <bartbvm/concepts/joint_model.hpp>

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

namespace bartbvm::detail {

// Copies share one const model, and may be used from several threads at once.
struct AnyJointModel {
  JointSpace space{};
  std::string analysis{};  // as printed results name it
  std::function<std::unique_ptr<JointTrial>(const JointSpace&)> make_trial{};

  std::unique_ptr<JointTrial> trial() const { return make_trial(space); }
};

// Checks what a model has said, and fills in what it has not. `timing` is for a model in calendar time.
std::shared_ptr<const AnyJointModel> checked_joint_model(std::string_view function, AnyJointModel model,
                                                         const Timing* timing = nullptr);

template <JointAnalysable M>
std::shared_ptr<const AnyJointModel> any_joint_model(std::string_view function, const M& given) {
  const auto model = std::make_shared<const M>(given);
  AnyJointModel made{.analysis = std::string(joint_analysis_name<M>)};
  JointSpace& space = made.space;
  for (const auto& name : model->parameters()) add_parameter_name(space.all, std::string_view(name));
  for (const auto& name : model->effects()) space.effects.emplace_back(std::string_view(name));
  if constexpr (HasRanges<M>) {
    for (const Interval range : model->ranges()) add_parameter_range(space.all, range);
  } else {
    space.all.ranges.resize(space.all.names.size());
  }
  if constexpr (HasDescribe<M>) space.all.description = model->describe();
  space.arms = model->arms();
  space.true_effect = [model](Point truth, std::size_t j) -> double {
    return model->true_effect(truth, static_cast<int>(j));
  };
  if constexpr (ReadyMade<M>::is) ReadyMade<M>::complete(model, made);
  if constexpr (ReadyMade<M>::timed) {
    const Timing timing = ReadyMade<M>::timing(*model);
    return checked_joint_model(function, std::move(made), &timing);
  } else {
    made.make_trial = [model](const JointSpace& own) { return std::make_unique<CohortTrial<M>>(*model, own.arms); };
    return checked_joint_model(function, std::move(made));
  }
}

}  // namespace bartbvm::detail
