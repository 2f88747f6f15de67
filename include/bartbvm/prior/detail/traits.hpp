// The numbers by which two design priors are compared. Words would not do: they keep six digits, and no table's rows.
#pragma once

#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/scenario_values.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/detail/text_hash.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/prior/detail/block.hpp>
#include <bartbvm/prior/detail/law.hpp>
#include <bartbvm/prior/detail/law_part.hpp>
#include <bartbvm/prior/detail/marginal_access.hpp>
#include <bartbvm/prior/marginal.hpp>

#include <cmath>
#include <cstddef>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// A number in [0.5, 1.5) that stands for a name, so that a sum over parameters does not depend on their order. It is 0
// for the one that is set apart.
inline double name_weight(std::string_view name, std::string_view apart) {
  if (name == apart) return 0;
  return 0.5 + static_cast<double>(mix(text_hash(name)) >> 12U) * 0x1p-52;
}

inline Traits constant_traits(double value) { return {{value}}; }

// Quantiles out to four sds, with the cdf at each, which pins the weight of an atom; and the place of any lighter
// atoms. The scores miss 0, where the quantile of two equal atoms would hang on rounding.
inline Traits marginal_traits(const Marginal& marginal) {
  if (marginal.support().lower == marginal.support().upper) return constant_traits(marginal.support().lower);
  const Law& law = MarginalAccess::law(marginal);
  const double spread = marginal.quantile(normal_cdf(1)) - marginal.quantile(normal_cdf(-1));
  const double middle = marginal.quantile(normal_cdf(0.125));
  Traits traits;
  for (int step = -16; step < 16; ++step) {
    const double probability = normal_cdf((step + 0.5) / 4);
    const double value = marginal.quantile(probability);
    traits.push_back({value, spread + std::abs(value - middle)});
    traits.push_back({law.has_atom_at(value) ? law.cdf(value) : probability, 1});
  }
  Trait atoms;
  for (const LawPart& part : law.parts) {
    if (part.support.lower != part.support.upper) continue;
    atoms.value += part.weight * part.support.lower;
    atoms.spread += part.weight * std::abs(part.support.lower);
  }
  traits.push_back(atoms);
  return traits;
}

// A user's own joint prior shows only its values, so those at a fixed set of random numbers are summed.
inline std::vector<Traits> sampled_traits(const PriorBlock& block) {
  std::vector<Traits> traits(block.names.size(), Traits(1));
  std::vector<double> unit(block.dimension);
  std::vector<double> values(block.names.size());
  const int draws = block.dimension == 0 ? 1 : 256;
  Rng rng;
  for (int draw = 0; draw < draws; ++draw) {
    for (double& u : unit) u = rng.uniform();
    block.transform(unit, values);
    const double weight = draw == 0 ? 1 : 0.5 + rng.uniform();
    for (std::size_t k = 0; k < values.size(); ++k) {
      traits[k][0].value += weight * values[k];
      traits[k][0].spread += std::abs(values[k]) / draws;
    }
  }
  return traits;
}

// One list for each of the block's names.
inline std::vector<Traits> traits_of(const PriorBlock& block, std::string_view apart) {
  if (block.traits) return block.traits(apart);
  return block.marginals.empty() ? sampled_traits(block) : mapped(block.marginals, marginal_traits);
}

}  // namespace bartbvm::detail
