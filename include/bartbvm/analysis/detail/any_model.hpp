// A model with its type erased, so that the layers above are compiled once and not for each model.
#pragma once

#include <bartbvm/analysis/analyse.hpp>
#include <bartbvm/analysis/detail/log_posterior.hpp>
#include <bartbvm/analysis/with_analysis.hpp>
#include <bartbvm/concepts/detail/requirements.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <functional>
#include <iterator>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace bartbvm::detail {

inline void check_space(std::string_view function, const ParameterSpace& space) {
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

template <NameOrIndex Key>
std::size_t effect_index(std::string_view function, const ParameterSpace& space, const Key& key) {
  if constexpr (std::integral<Key>) {
    check_count(function, "effect_parameter()", static_cast<long long>(key), 0, std::ssize(space.names) - 1);
    return static_cast<std::size_t>(key);
  } else {
    const std::string_view name = key;
    const auto found = std::find(space.names.begin(), space.names.end(), name);
    if (found == space.names.end())
      reject(function, "effect_parameter()", name, "must be one of " + joined(space.names));
    return static_cast<std::size_t>(found - space.names.begin());
  }
}

template <Model M>
ParameterSpace shared_parameter_space(std::string_view function, const std::shared_ptr<const M>& model) {
  ParameterSpace space;
  for (const auto& name : model->parameters()) space.names.emplace_back(std::string_view(name));
  if constexpr (HasRanges<M>) {
    for (const Interval range : model->ranges()) space.ranges.push_back(range);
  } else {
    space.ranges.resize(space.names.size());
  }
  check_space(function, space);
  if constexpr (HasEffectParameter<M>)
    space.effect_parameter = effect_index(function, space, model->effect_parameter());
  if constexpr (HasDescribe<M>) space.description = model->describe();
  space.true_effect = [model](Point truth) -> double { return model->true_effect(truth); };
  return space;
}

// The result keeps a copy of the model alive.
template <Model M>
ParameterSpace parameter_space(std::string_view function, M model) {
  return shared_parameter_space(function, std::make_shared<const M>(std::move(model)));
}

// Copies share one const model, and may be used from several threads at once.
class AnyModel {
 public:
  using Visitor = std::function<bool(std::size_t look, const Fit&)>;

  template <Analysable M>
  AnyModel(std::string_view function, M model) {
    const auto shared = std::make_shared<const M>(std::move(model));
    ParameterSpace space = shared_parameter_space(function, shared);
    if constexpr (Likelihood<M>) dimension_of(function, *shared);
    const auto run = [shared](Point truth, std::span<const int> sizes, Rng& data_rng, Rng& analysis_rng,
                              const Visitor& visit) {
      auto data = typename M::Data();
      for (std::size_t look = 0; look < sizes.size(); ++look) {
        shared->accrue(data, sizes[look] - (look == 0 ? 0 : sizes[look - 1]), truth, data_rng);
        if (!visit(look, bartbvm::analyse(*shared, data, analysis_rng))) return;
      }
    };
    state_ = std::make_shared<const State>(State{std::move(space), AnalysisName<M>::get(), run});
  }

  const ParameterSpace& space() const { return state_->space; }

  // For printed results: "Laplace, flat prior".
  const std::string& analysis() const { return state_->analysis; }

  // Accrues to each of the increasing `sizes` in turn and analyses, until `visit` returns false.
  void run_trial(Point truth, std::span<const int> sizes, Rng& data_rng, Rng& analysis_rng,
                 const Visitor& visit) const {
    state_->run(truth, sizes, data_rng, analysis_rng, visit);
  }

 private:
  struct State {
    ParameterSpace space;
    std::string analysis;
    std::function<void(Point, std::span<const int>, Rng&, Rng&, const Visitor&)> run;
  };

  std::shared_ptr<const State> state_;
};

}  // namespace bartbvm::detail
