// The bodies of messages.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/models/allocation.hpp>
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
  std::vector<std::string> parts;
  parts.reserve(components.size());
  for (const Component& part : components) parts.push_back(phrase(part.weight) + " " + component_phrase(part));
  return joined(parts, " + ");
}

BARTBVM_INLINE std::string phrase(const models::NormalMixture& prior) { return mixture_phrase(prior.components()); }
BARTBVM_INLINE std::string phrase(const models::BetaMixture& prior) { return mixture_phrase(prior.components()); }

BARTBVM_INLINE std::string phrase(const std::vector<double>& values) {
  std::vector<std::string> parts;
  parts.reserve(values.size());
  for (const double value : values) parts.push_back(phrase(value));
  return joined(parts);
}

}  // namespace bartbvm::detail
