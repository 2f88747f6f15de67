// The bodies of dirichlet.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/scenario_values.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/prior/detail/block.hpp>
#include <bartbvm/prior/detail/names.hpp>
#include <bartbvm/prior/dirichlet.hpp>
#include <bartbvm/prior/entry.hpp>
#include <bartbvm/prior/marginal.hpp>

#include <boost/math/distributions/beta.hpp>

#include <cstddef>
#include <iterator>
#include <numeric>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm {

BARTBVM_INLINE PriorEntry dirichlet(const std::vector<std::string>& names, const std::vector<double>& concentrations) {
  detail::check_prior_names("dirichlet", names);
  if (names.size() < 2) detail::reject("dirichlet", "names.size()", names.size(), "must be at least 2");
  detail::check_one_for_each("dirichlet", "concentrations.size()", std::ssize(concentrations), std::ssize(names));
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (!(concentrations[k] > 0 && concentrations[k] <= 1e9)) {
      detail::reject("dirichlet", detail::element("concentrations", k), concentrations[k], "must lie in (0, 1e9]");
    }
  }

  // Stick breaking: category k takes a beta(its concentration, the later ones') share of what is left.
  std::vector<Marginal> shares;
  for (auto own = concentrations.begin(); own + 1 != concentrations.end(); ++own) {
    const double later = std::accumulate(own + 1, concentrations.end(), 0.0);
    shares.emplace_back(boost::math::beta_distribution<double, detail::InDouble>(*own, later));
  }
  const auto transform = [shares](std::span<const double> unit, std::span<double> values) {
    double left = 1;
    for (std::size_t k = 0; k < shares.size(); ++k) {
      const double share = shares[k].quantile(unit[k]);
      values[k] = left * share;
      left *= 1 - share;
    }
    values.back() = left;
  };
  const double total = std::accumulate(concentrations.begin(), concentrations.end(), 0.0);
  // Each name's marginal is a beta law, which its own concentration and the total fix.
  const auto traits = [concentrations, total](std::string_view /*apart*/) {
    return detail::mapped(concentrations, [&](double own) { return detail::Traits{{own}, {total}}; });
  };
  return PriorEntry(detail::PriorBlock{.names = names,
                                       .text = "dirichlet(" + detail::number_list(concentrations) + ')',
                                       .dimension = shares.size(),
                                       .transform = transform,
                                       .support = std::vector(names.size(), Interval{0, 1}),
                                       .traits = traits});
}

}  // namespace bartbvm
