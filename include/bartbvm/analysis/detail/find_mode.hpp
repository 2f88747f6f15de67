// The whole search for a posterior's mode, as Laplace and MCMC run it, and the reasons that it gives for failing.
#pragma once

#include <bartbvm/analysis/detail/derivatives.hpp>
#include <bartbvm/analysis/detail/kinks.hpp>
#include <bartbvm/analysis/detail/log_posterior.hpp>
#include <bartbvm/analysis/detail/newton.hpp>
#include <bartbvm/analysis/detail/ridge_path.hpp>
#include <bartbvm/concepts/posterior.hpp>

#include <string_view>
#include <vector>

namespace bartbvm::detail {

// The reasons hold no numbers, so that equal causes can be counted together.
inline FitFailure search_failure(SearchEnd end) {
  switch (end) {
    case SearchEnd::non_finite_start:
      return {
          "non-finite likelihood, prior or derivative at the start (all zeros unless the model has one); "
          "give the model a `start` where they are finite"};
    case SearchEnd::non_finite_edge:
      return {
          "non-finite likelihood right beside the best point found: the posterior peaks at the edge of a parameter's "
          "range, is unbounded, or overflows under separation; use a log or logit scale and a proper log_prior"};
    case SearchEnd::unidentified:
      return {
          "unidentified model: the posterior is flat in some direction, because a parameter is redundant or the data "
          "cannot fix it (an empty cell, separation); remove it or give it a proper log_prior. If there is a mode, "
          "give the model a `start` near it"};
    case SearchEnd::no_finite_mode:
      return {
          "no finite mode: the posterior keeps rising as a parameter grows, as with separation or no events under a "
          "flat prior; give the model a proper log_prior. If there is a mode, give the model a `start` near it"};
    case SearchEnd::kinked:
      return {
          "kinked posterior: the curvature at the mode misses kinks beside it, as from abs, so gives no sd; use Mcmc"};
    default:
      return {
          "the search for the mode did not converge: the posterior may not be smooth, or not proper; try a `start`, "
          "a proper log_prior, or Mcmc"};
  }
}

// Newton's method from the model's start. A search that fails is tried again along the ridge path, and one that did
// not go smoothly is tested for kinks.
inline SearchEnd find_mode(std::string_view function, LogPosterior& posterior, ModeSearch& search) {
  const ModeSearch::Objective objective = [&posterior](Expansion& at) { posterior.expand(at); };
  posterior.copy_start(function, search.point());
  const SearchEnd end = search.run(objective);
  if (end == SearchEnd::non_finite_start || (end == SearchEnd::mode && search.went_smoothly())) return end;
  std::vector<double> start(posterior.dimension());
  posterior.copy_start(function, start);
  if (end == SearchEnd::unidentified && enclosed_by_kinks(objective, search.best())) return SearchEnd::kinked;
  if (end != SearchEnd::mode && !follow_ridge_path(objective, start, search)) return end;
  return mode_hides_kinks(objective, search) ? SearchEnd::kinked : SearchEnd::mode;
}

}  // namespace bartbvm::detail
