// The bodies of mixtures.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/models/mixtures.hpp>
#include <bartbvm/models/normal_prior.hpp>

#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <limits>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// Drops the components of weight 0, so that they change nothing, not even the rounding.
template <class Component>
std::vector<Component> weighted_components(std::string_view function, std::vector<Component> components) {
  double total = 0;
  for (std::size_t k = 0; k < components.size(); ++k) {
    check_probability(function, element("components", k) + ".weight", components[k].weight);
    total += components[k].weight;
  }
  // Published weights are rounded.
  if (!(std::abs(total - 1) <= 0.011)) reject(function, "the sum of the weights", total, "must be 1");
  std::erase_if(components, [](const Component& component) { return component.weight == 0; });
  for (Component& component : components) component.weight /= total;
  return components;
}

}  // namespace bartbvm::detail

namespace bartbvm::models {

BARTBVM_INLINE NormalMixture::NormalMixture() : NormalMixture(0, std::numeric_limits<double>::infinity()) {}
BARTBVM_INLINE NormalMixture::NormalMixture(double mean, double sd)
    : NormalMixture(std::vector{NormalComponent{1, mean, sd}}) {}
BARTBVM_INLINE NormalMixture::NormalMixture(const NormalPrior& prior) : NormalMixture(prior.mean, prior.sd) {}
BARTBVM_INLINE NormalMixture::NormalMixture(std::initializer_list<NormalComponent> components)
    : NormalMixture(std::vector(components)) {}

BARTBVM_INLINE NormalMixture::NormalMixture(const std::vector<NormalComponent>& components)
    : components_(detail::weighted_components(name, components)) {
  for (std::size_t k = 0; k < components.size(); ++k) {
    const auto [weight, mean, sd] = components[k];
    NormalPrior{mean, sd}.check(name, detail::element("components", k));
    if (weight > 0 && components_.size() > 1 && std::isinf(sd * sd)) {
      detail::reject(name, detail::element("components", k) + ".sd", sd,
                     "must be finite in a mixture: the data could never give a flat component any weight");
    }
  }
}

BARTBVM_INLINE BetaMixture::BetaMixture() : BetaMixture(1, 1) {}
BARTBVM_INLINE BetaMixture::BetaMixture(double a, double b) : BetaMixture(std::vector{BetaComponent{1, a, b}}) {}
BARTBVM_INLINE BetaMixture::BetaMixture(std::initializer_list<BetaComponent> components)
    : BetaMixture(std::vector(components)) {}

BARTBVM_INLINE BetaMixture::BetaMixture(const std::vector<BetaComponent>& components)
    : components_(detail::weighted_components(name, components)) {
  for (std::size_t k = 0; k < components.size(); ++k) {
    for (const auto& [field, shape] : {std::pair{".a", components[k].a}, std::pair{".b", components[k].b}}) {
      if (!(shape >= 1e-6 && shape <= 1e7)) {
        detail::reject(name, detail::element("components", k) + field, shape, "must lie in [1e-6, 1e7]");
      }
    }
  }
}

BARTBVM_INLINE BetaMixture BetaMixture::robust(double weight, double a, double b) const {
  detail::check_probability("BetaMixture::robust", "weight", weight);
  if (weight == 0) return *this;
  std::vector<BetaComponent> all = components_;
  for (BetaComponent& component : all) component.weight *= 1 - weight;
  all.push_back({weight, a, b});
  return BetaMixture(all);
}

}  // namespace bartbvm::models
