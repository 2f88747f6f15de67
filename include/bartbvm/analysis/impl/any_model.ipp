// The bodies of any_model.hpp.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/analysis/detail/cursor.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <memory>
#include <span>
#include <string>
#include <string_view>

namespace bartbvm::detail {

BARTBVM_INLINE void add_parameter_name(ParameterSpace& space, std::string_view name) { space.names.emplace_back(name); }
BARTBVM_INLINE void add_parameter_range(ParameterSpace& space, Interval range) { space.ranges.push_back(range); }

BARTBVM_INLINE void check_space(std::string_view function, const ParameterSpace& space) {
  const auto& names = space.names;
  if (names.empty()) refuse(function, "parameters() must name at least one parameter");
  for (std::size_t j = 0; j < names.size(); ++j) {
    if (names[j].empty()) reject(function, element("parameters()", j), names[j], "must not be empty");
    if (std::count(names.begin(), names.end(), names[j]) > 1) {
      reject(function, element("parameters()", j), names[j], "must be unique");
    }
  }
  if (space.ranges.size() != names.size()) {
    reject(function, "the length of ranges()", space.ranges.size(),
           "must equal the number of parameters, " + text(names.size()));
  }
  for (std::size_t j = 0; j < names.size(); ++j) {
    const auto [lower, upper] = space.ranges[j];
    if (!(lower <= upper)) {
      refuse(function, element("ranges()", j) + " = [" + text(lower) + ", " + text(upper) + "], for " + names[j] +
                           ", must have lower <= upper");
    }
  }
}

BARTBVM_INLINE void set_effect_parameter(std::string_view function, ParameterSpace& space, long long index) {
  check_count(function, "effect_parameter()", index, 0, std::ssize(space.names) - 1);
  space.effect_parameter = static_cast<std::size_t>(index);
}

BARTBVM_INLINE void set_effect_parameter(std::string_view function, ParameterSpace& space, std::string_view name) {
  if (!is_in(space.names, name)) reject(function, "effect_parameter()", name, "must be one of " + joined(space.names));
  space.effect_parameter = place_in(space.names, name);
}

BARTBVM_INLINE ParameterSpace shared_parameter_space(std::string_view function,
                                                     const std::shared_ptr<const ErasedModel>& model) {
  ParameterSpace space{.true_effect = [model](Point truth) { return model->true_effect(truth); }};
  model->read_space(function, space);
  return space;
}

BARTBVM_INLINE void refuse_event_time(double time) {
  reject<ImpossibleDraw>("event_times", "a time", time, "must not be negative, and is infinite for no event");
}

struct AnyModel::State {
  ParameterSpace space;
  std::string analysis;
  std::shared_ptr<const ErasedModel> model;
};

BARTBVM_INLINE AnyModel::AnyModel(std::string_view function, std::string_view analysis,
                                  const std::shared_ptr<const ErasedModel>& model)
    : state_(
          std::make_shared<const State>(State{shared_parameter_space(function, model), std::string(analysis), model})) {
}

BARTBVM_INLINE const ParameterSpace& AnyModel::space() const { return state_->space; }
BARTBVM_INLINE const std::string& AnyModel::analysis() const { return state_->analysis; }

BARTBVM_INLINE std::unique_ptr<TrialData> AnyModel::trial_data() const { return state_->model->trial_data(); }

BARTBVM_INLINE void AnyModel::run_trial(Point truth, std::span<const int> sizes, Rng& data_rng, Rng& analysis_rng,
                                        const LookVisitor& visit) const {
  const Timing* const timing = space().timing.get();
  Cursor cursor(trial_data(), timing != nullptr && timing->shapes_data() ? timing : nullptr);
  cursor.begin(timing != nullptr && !cursor.timed() ? timing->own(truth) : truth, data_rng,
               cursor.timed() ? timing->calendar.patients : 0);
  for (std::size_t look = 0; look < sizes.size(); ++look) {
    cursor.reach(cursor.at_size(sizes[look], false));
    if (!visit(look, cursor.analyse(analysis_rng), cursor.data())) return;
  }
}

}  // namespace bartbvm::detail
