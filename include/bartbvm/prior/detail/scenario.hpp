// The scenario that a result records: its model, its design prior, and any effect that was set.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/scenario_values.hpp>
#include <bartbvm/prior/detail/bound_prior.hpp>
#include <bartbvm/prior/detail/effect_rounding.hpp>
#include <bartbvm/prior/detail/effect_search.hpp>
#include <bartbvm/prior/detail/traits.hpp>

#include <cstddef>
#include <optional>
#include <vector>

namespace bartbvm::detail {

BARTBVM_SET_UP inline ScenarioValues scenario_of(const BoundPrior& prior, const ParameterSpace& space) {
  ScenarioValues scenario{.model = space.description, .names = space.names};
  const std::optional<std::size_t> leader = leading_mover(space, prior.moves_effect());
  scenario.traits.resize(space.names.size());
  scenario.nuisance_traits.resize(space.names.size());
  bool effect_varies = false;
  for (const BoundBlock& block : prior.blocks()) {
    scenario.entries.push_back({block.prior->names, block.prior->text});
    const std::vector<Traits> traits = traits_of(*block.prior, {});
    const bool holds_leader = leader && traits.size() > 1 && is_in(block.parameters, *leader);
    const std::vector<Traits> nuisance = holds_leader ? traits_of(*block.prior, space.names[*leader]) : traits;
    for (std::size_t k = 0; k < traits.size(); ++k) {
      const std::size_t j = block.parameters[k];
      const auto& support = block.prior->support;
      const bool constant = support.empty() ? block.prior->dimension == 0 : support[k].lower == support[k].upper;
      effect_varies = effect_varies || (prior.moves_effect()[j] && !constant);
      scenario.traits[j] = traits[k];
      scenario.nuisance_traits[j] = nuisance[k];
    }
  }
  // So a prior of constants is the same scenario as an `effect` option that gives the same trials.
  if (!effect_varies && is_in(prior.moves_effect(), true))
    scenario.effect = Trait{space.true_effect(prior.typical()), 0, size_of_effect_terms(space, prior.typical())};
  return scenario;
}

inline ScenarioValues with_effect(ScenarioValues scenario, std::size_t moved_parameter, double effect) {
  scenario.effect = Trait{effect};
  scenario.replaced = scenario.names[moved_parameter];
  return scenario;
}

}  // namespace bartbvm::detail
