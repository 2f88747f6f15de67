// The bodies of mcmc.hpp.
#pragma once

#include <bartbvm/analysis/detail/find_mode.hpp>
#include <bartbvm/analysis/detail/log_posterior.hpp>
#include <bartbvm/analysis/detail/mcmc_chain.hpp>
#include <bartbvm/analysis/detail/mcmc_run.hpp>
#include <bartbvm/analysis/detail/mcmc_target.hpp>
#include <bartbvm/analysis/detail/newton.hpp>
#include <bartbvm/analysis/mcmc.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/random.hpp>

#include <cstddef>
#include <ostream>
#include <string>
#include <string_view>
#include <variant>

namespace bartbvm {

namespace detail {

BARTBVM_INLINE void check_mcmc(std::string_view function, const Mcmc& options) {
  check_count(function, "chains", options.chains, 1, 64);
  check_count(function, "burn_in", options.burn_in, 50, 1'000'000);
  check_count(function, "draws", options.draws, 100, 1'000'000);
  check_open_probability(function, "target_acceptance", options.target_acceptance);
}

// The chains start from Laplace's normal. A peak at a kink or an edge has none, but can still be sampled.
BARTBVM_INLINE McmcDraws sample_from_mode(LogPosterior& posterior, const mcmc::Target& target, const Mcmc& options,
                                          Rng& rng) {
  const std::size_t dimension = posterior.dimension();
  ModeSearch search(dimension);
  const SearchEnd end = find_mode("sample_posterior", posterior, search);
  if (end == SearchEnd::non_finite_start || end == SearchEnd::unidentified || end == SearchEnd::no_finite_mode) {
    return {.fit = search_failure(end)};
  }
  mcmc::Frame frame(search.point());
  for (std::size_t k = 0; k < dimension && end == SearchEnd::mode; ++k) search.curvature().axis(k, frame.axis(k));
  return mcmc::sample(target, frame, options, rng);
}

}  // namespace detail

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const McmcDraws& run) {
  if (!run.effect.empty()) {
    detail::TextTable table;
    table.add({"", "mean", "sd", "effective size", "R-hat"});
    const auto add = [&](const std::string& name, const DrawSummary& summary) {
      table.add({name, detail::significant(summary.mean), detail::significant(summary.sd),
                 detail::fixed(summary.effective_size, 0), detail::fixed(summary.r_hat, 3)});
    };
    add("effect", run.effect_summary);
    for (std::size_t j = 0; j < run.parameter_summaries.size(); ++j) {
      add(detail::element("p", j), run.parameter_summaries[j]);
    }
    out << table << detail::text(run.effect.size()) << " draws, " << detail::text(run.divergences) << " divergent\n";
  }
  if (const auto* failure = std::get_if<FitFailure>(&run.fit)) out << "Failed: " << failure->reason << '\n';
  return out;
}

}  // namespace bartbvm
