// Analysis priors that may be mixtures: `{0, 0.5}` is one distribution, `{{0.8, 0, 0.5}, {0.2, 0, 5}}` a mixture.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/normal.hpp>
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

struct NormalComponent {
  double weight = 1;
  double mean = 0;
  double sd = 1;
};

class NormalMixture {
 public:
  // Flat.
  NormalMixture() : NormalMixture(0, std::numeric_limits<double>::infinity()) {}
  NormalMixture(double mean, double sd) : NormalMixture(std::vector<NormalComponent>{{1, mean, sd}}) {}
  NormalMixture(const NormalPrior& prior) : NormalMixture(prior.mean, prior.sd) {}
  NormalMixture(std::initializer_list<NormalComponent> components) : NormalMixture(std::vector(components)) {}

  explicit NormalMixture(const std::vector<NormalComponent>& components)
      : components_(detail::weighted_components(name, components)) {
    for (std::size_t k = 0; k < components.size(); ++k) {
      const auto [weight, mean, sd] = components[k];
      detail::check_normal_prior(name, detail::element("components", k), {mean, sd});
      if (weight > 0 && components_.size() > 1 && std::isinf(sd * sd)) {
        detail::reject(name, detail::element("components", k) + ".sd", sd,
                       "must be finite in a mixture: the data could never give a flat component any weight");
      }
    }
  }

  const std::vector<NormalComponent>& components() const { return components_; }

 private:
  static constexpr std::string_view name = "NormalMixture";

  std::vector<NormalComponent> components_;
};

struct BetaComponent {
  double weight = 1;
  double a = 1;
  double b = 1;
};

class BetaMixture {
 public:
  // Uniform.
  BetaMixture() : BetaMixture(1, 1) {}
  BetaMixture(double a, double b) : BetaMixture(std::vector<BetaComponent>{{1, a, b}}) {}
  BetaMixture(std::initializer_list<BetaComponent> components) : BetaMixture(std::vector(components)) {}

  explicit BetaMixture(const std::vector<BetaComponent>& components)
      : components_(detail::weighted_components(name, components)) {
    for (std::size_t k = 0; k < components.size(); ++k) {
      for (const auto& [field, shape] : {std::pair{".a", components[k].a}, std::pair{".b", components[k].b}}) {
        if (!(shape >= 1e-6 && shape <= 1e7)) {
          detail::reject(name, detail::element("components", k) + field, shape, "must lie in [1e-6, 1e7]");
        }
      }
    }
  }

  // (1 - weight) × this + weight × Beta(a, b), which gives way when the data conflict with it.
  BetaMixture robust(double weight, double a = 1, double b = 1) const {
    detail::check_probability("BetaMixture::robust", "weight", weight);
    if (weight == 0) return *this;
    std::vector<BetaComponent> all = components_;
    for (BetaComponent& component : all) component.weight *= 1 - weight;
    all.push_back({weight, a, b});
    return BetaMixture(all);
  }

  const std::vector<BetaComponent>& components() const { return components_; }

 private:
  static constexpr std::string_view name = "BetaMixture";

  std::vector<BetaComponent> components_;
};

}  // namespace bartbvm::models
