// The parameters of a model that repeats another, once an effect.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/parameters.hpp>

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

struct NumberedParameters {
  std::vector<std::string> names{};
  std::vector<Interval> ranges{};
  std::vector<std::string> effects{};
  std::vector<std::string> common_names{};          // those of the model that is repeated
  std::vector<std::vector<std::size_t>> columns{};  // where each effect's copy of those stands

  // The repeated model's point for one effect. `own` is its storage.
  Point point_of(std::string_view model, Point truth, int effect, std::vector<double>& own) const {
    check_count(model, "effect", effect, 0, std::ssize(effects) - 1);
    if (truth.size() < names.size())
      reject(model, "the length of truth", truth.size(), "must be " + text(names.size()));
    const std::vector<std::size_t>& places = columns[static_cast<std::size_t>(effect)];
    own.resize(places.size());
    for (std::size_t c = 0; c < places.size(); ++c) own[c] = truth[places[c]];
    return own;
  }
};

// Numbers the effect's parameter, or else `all` of them. A calendar's own parameter is left out.
NumberedParameters numbered_parameters(const ParameterSpace& space, int count, bool all);

}  // namespace bartbvm::detail
