// The ready-made models' settings in words, for the report.
#pragma once

#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/models/allocation.hpp>
#include <bartbvm/models/mixtures.hpp>
#include <bartbvm/models/normal_prior.hpp>
#include <bartbvm/models/scale.hpp>

#include <cmath>
#include <concepts>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline std::string in_words(std::string_view words) { return std::string(words); }
inline std::string in_words(double value) { return significant(value, 10); }

inline std::string in_words(const models::Allocation& allocation) {
  return "Allocation is " + text(allocation.treated) + " treated to " + text(allocation.control) + " control, " +
         (allocation.randomisation == models::Randomisation::blocked ? "in permuted blocks."
                                                                     : "by simple randomisation.");
}

inline std::string in_words(models::Scale scale) {
  if (scale == models::Scale::difference) return "risk difference";
  return scale == models::Scale::log_odds_ratio ? "log odds ratio" : "log risk ratio";
}

inline std::string in_words(const models::NormalPrior& prior) {
  return std::isinf(prior.sd) ? "flat" : "N(" + in_words(prior.mean) + ", " + in_words(prior.sd) + "²)";
}

inline std::string in_words(const models::NormalComponent& part) {
  return in_words(models::NormalPrior{part.mean, part.sd});
}
inline std::string in_words(const models::BetaComponent& part) {
  return "Beta(" + in_words(part.a) + ", " + in_words(part.b) + ")";
}

template <class Mixture>
  requires std::same_as<Mixture, models::NormalMixture> || std::same_as<Mixture, models::BetaMixture>
std::string in_words(const Mixture& mixture) {
  if (mixture.components().size() == 1) return in_words(mixture.components()[0]);
  std::vector<std::string> parts;
  parts.reserve(mixture.components().size());
  for (const auto& part : mixture.components()) parts.push_back(in_words(part.weight) + " " + in_words(part));
  return joined(parts, " + ");
}

template <class Number>
std::string in_words(const std::vector<Number>& values) {
  std::vector<std::string> parts;
  parts.reserve(values.size());
  for (const Number value : values) parts.push_back(in_words(static_cast<double>(value)));
  return joined(parts);
}

template <class... Parts>
std::string sentences(const Parts&... parts) {
  std::string all;
  (all.append(in_words(parts)), ...);
  return all;
}

}  // namespace bartbvm::detail
