// One effect of a joint model as a model of its own, which is trained as any other is.
#pragma once

#include <bartbvm/analysis/detail/any_joint_model.hpp>
#include <bartbvm/analysis/detail/any_model.hpp>

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// The joint model's point at which every effect has these values for its own parameters. Any other parameter is 0.
inline void spread_over_effects(const JointSpace& space, Point own, std::vector<double>& joint) {
  joint.assign(space.all.names.size(), 0.0);
  for (const std::vector<std::size_t>& columns : space.columns) {
    for (std::size_t c = 0; c < columns.size(); ++c) joint[columns[c]] = own[c];
  }
}

inline std::vector<double> own_part(const JointSpace& space, std::size_t effect, Point joint) {
  return mapped(space.columns[effect], [&](std::size_t column) { return joint[column]; });
}

inline std::vector<std::string> own_names(const JointSpace& space, std::size_t effect) {
  if (space.alike()) return space.common_names;
  return mapped(space.columns[effect], [&](std::size_t column) { return space.all.names[column]; });
}

// A trial in which only these effects are read. A ready-made model then has no need of the other treatments.
inline std::unique_ptr<JointTrial> trial_of_effects(const AnyJointModel& model, Effects read) {
  std::unique_ptr<JointTrial> trial = model.trial();
  for (std::size_t j = 0; j < model.space.count() && model.space.alike(); ++j)
    trial->intakes[model.space.arm_of(j)].open = has(read, j);
  return trial;
}

class EffectView final : public ErasedModel {
 public:
  // `parameter` is the joint model's that sets the effect, if that is known.
  EffectView(std::shared_ptr<const AnyJointModel> model, std::size_t effect, std::optional<std::size_t> parameter)
      : model_(std::move(model)), effect_(effect), parameter_(parameter) {}

  void read_space(std::string_view /*function*/, ParameterSpace& own) const override {
    const JointSpace& space = model_->space;
    own.names = own_names(space, effect_);
    own.ranges = mapped(space.columns[effect_], [&](std::size_t column) { return space.all.ranges[column]; });
    own.description = space.all.description;
    if (parameter_) own.effect_parameter = place_in(space.columns[effect_], *parameter_);
  }

  double true_effect(Point truth) const override {
    std::vector<double> joint;
    spread_over_effects(model_->space, truth, joint);
    return model_->space.true_effect(joint, effect_);
  }

  std::unique_ptr<TrialData> trial_data() const override { return std::make_unique<Data>(*model_, effect_); }

 private:
  class Data final : public TrialData {
   public:
    Data(const AnyJointModel& model, std::size_t effect)
        : space_(&model.space), effect_(effect), trial_(trial_of_effects(model, only(effect))) {}

    void begin(Point truth, Rng& rng, std::span<const char>, std::vector<PatientEvent>&) override {
      spread_over_effects(*space_, truth, joint_);
      trial_->begin(joint_, rng);
    }

    void reach(const Moment& moment, std::span<const double>, double) override {
      trial_->reach(static_cast<int>(moment.outcomes), false);
    }

    const void* data() const override { return nullptr; }

    Fit analyse(const void*, Rng& rng) const override {
      std::vector<Fit> fits(space_->count());
      trial_->analyse(only(effect_), rng, fits);
      return std::move(fits[effect_]);
    }

   private:
    const JointSpace* space_;
    std::size_t effect_;
    std::unique_ptr<JointTrial> trial_;
    std::vector<double> joint_;
  };

  std::shared_ptr<const AnyJointModel> model_;
  std::size_t effect_;
  std::optional<std::size_t> parameter_;
};

inline AnyModel effect_view(std::string_view function, const std::shared_ptr<const AnyJointModel>& model,
                            std::size_t effect, std::optional<std::size_t> parameter = {}) {
  return {function, model->analysis, std::make_shared<const EffectView>(model, effect, parameter)};
}

}  // namespace bartbvm::detail
