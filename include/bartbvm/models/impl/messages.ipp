// The bodies of messages.hpp.
#pragma once

#include <bartbvm/calendar/allocation.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/models/detail/phrases.hpp>
#include <bartbvm/models/messages.hpp>
#include <bartbvm/models/mixtures.hpp>
#include <bartbvm/models/normal_prior.hpp>
#include <bartbvm/models/scale.hpp>

#include <cmath>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

BARTBVM_INLINE std::string phrase(std::string_view words) { return std::string(words); }
BARTBVM_INLINE std::string phrase(double value) { return significant(value, 10); }

BARTBVM_INLINE std::string phrase(const models::Allocation& allocation) {
  return "Allocation is " + text(allocation.treated) + " treated to " + text(allocation.control) + " control, " +
         (allocation.randomisation == models::Randomisation::blocked ? "in permuted blocks."
                                                                     : "by simple randomisation.");
}

BARTBVM_INLINE std::string phrase(models::Scale scale) {
  if (scale == models::Scale::difference) return "risk difference";
  return scale == models::Scale::log_odds_ratio ? "log odds ratio" : "log risk ratio";
}

BARTBVM_INLINE std::string phrase(const models::NormalPrior& prior) {
  return std::isinf(prior.sd) ? "flat" : "N(" + phrase(prior.mean) + ", " + phrase(prior.sd) + "²)";
}

inline std::string component_phrase(const models::NormalComponent& part) {
  return phrase(models::NormalPrior{part.mean, part.sd});
}
inline std::string component_phrase(const models::BetaComponent& part) {
  return "Beta(" + phrase(part.a) + ", " + phrase(part.b) + ")";
}

template <class Component>
std::string mixture_phrase(const std::vector<Component>& components) {
  if (components.size() == 1) return component_phrase(components[0]);
  const auto weighted = [](const Component& part) { return phrase(part.weight) + " " + component_phrase(part); };
  return joined(mapped(components, weighted), " + ");
}

BARTBVM_INLINE std::string phrase(const models::NormalMixture& prior) { return mixture_phrase(prior.components()); }
BARTBVM_INLINE std::string phrase(const models::BetaMixture& prior) { return mixture_phrase(prior.components()); }

BARTBVM_INLINE std::string phrase(const std::vector<double>& values) {
  return joined(mapped(values, [](double value) { return phrase(value); }));
}

}  // namespace bartbvm::detail
