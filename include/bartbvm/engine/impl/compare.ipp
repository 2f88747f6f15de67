// The bodies of compare.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/compare.hpp>
#include <bartbvm/engine/detail/compared_figures.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/evaluate.hpp>
#include <bartbvm/engine/prepare.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm {

namespace detail {

inline std::size_t position_of(std::string_view what, const std::vector<std::string>& names, std::string_view name) {
  if (!is_in(names, name)) reject("Comparison::at", what, name, "must be one of " + joined(names));
  return place_in(names, name);
}

inline void add_name(std::string_view list, std::vector<std::string>& names, const std::string& name) {
  if (is_in(names, name))
    reject("compare", element(list, names.size()) + ".name", std::string_view(name), "must differ from the others");
  names.push_back(name);
}

inline Comparison empty_comparison(const Engine& engine, const std::vector<NamedDesign>& designs,
                                   const CompareOptions& options) {
  const bool timed = engine.space().timing != nullptr;
  if (designs.empty()) reject("compare", "designs.size()", 0, "must be at least 1");
  if (options.costs) check_costs("compare", *options.costs, timed);
  if (options.accrual) check_accrual("compare", *options.accrual, timed);
  Comparison comparison{.costs = options.costs, .accrual = options.accrual};
  for (const auto& [name, design] : designs) {
    check_design("compare, design " + text(name), design);
    add_name("designs", comparison.designs, name);
  }
  comparison.results.resize(designs.size());
  return comparison;
}

inline void add_prior(Comparison& comparison, const std::string& name, const PreparedPrior& prepared,
                      const std::vector<NamedDesign>& designs, const CompareOptions& options) {
  add_name("priors", comparison.priors, name);
  const EvaluateOptions each{.intervals = options.intervals, .loss = options.loss, .threads = options.threads};
  for (std::size_t d = 0; d < designs.size(); ++d)
    comparison.results[d].push_back(evaluate_prepared("compare", prepared, designs[d].design, each));
}

inline std::string compared_cell(const Evaluation& result, const NamedFigure& named) {
  const std::optional<double> value = named.figure(result);
  if (!value) return "-";
  std::string cell = figure_text(*value, named.decimals);
  if (result.draws.empty() && !result.noise) return cell;
  const Interval interval = result.interval(named.figure);
  if (interval.lower == interval.upper) return cell;
  return cell + " (" + figure_text(interval.lower, named.decimals) + " to " +
         figure_text(interval.upper, named.decimals) + ")";
}

}  // namespace detail

BARTBVM_INLINE const Evaluation& Comparison::at(std::string_view design, std::string_view prior) const {
  return results[detail::position_of("design", designs, design)][detail::position_of("prior", priors, prior)];
}

BARTBVM_INLINE Comparison compare(const AnyEngine& engine, const std::vector<NamedDesign>& designs,
                                  const std::vector<NamedPrior>& priors, const CompareOptions& options) {
  Comparison comparison = detail::empty_comparison(state_of(engine), designs, options);
  if (priors.empty()) detail::reject("compare", "priors.size()", 0, "must be at least 1");
  for (const auto& [name, prior, effect] : priors) {
    const PrepareOptions setting{.effect = effect, .threads = options.threads};
    detail::add_prior(comparison, name, detail::prepare_prior("compare", state_of(engine), prior, {setting}), designs,
                      options);
  }
  return comparison;
}

BARTBVM_INLINE Comparison compare(const PreparedPrior& prepared, const std::vector<NamedDesign>& designs,
                                  const CompareOptions& options) {
  Comparison comparison = detail::empty_comparison(state_of(prepared).engine(), designs, options);
  detail::add_prior(comparison, std::string(detail::only_prior), prepared, designs, options);
  return comparison;
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const Comparison& comparison) {
  detail::TextTable table;
  for (std::size_t p = 0; p < comparison.priors.size(); ++p) {
    if (p > 0) table.add({});
    std::vector<std::string> row{comparison.priors[p]};
    for (std::size_t d = 0; d < comparison.designs.size(); ++d) {
      row.push_back(comparison.designs[d]);
      for (const Warning& warning : comparison.results[d][p].warnings)
        out << comparison.designs[d] << ", " << comparison.priors[p] << ": " << warning << '\n';
    }
    table.add(row);
    for (const detail::NamedFigure& named : detail::compared_figures(comparison)) {
      row = {"  " + named.name};
      for (const auto& results : comparison.results) row.push_back(detail::compared_cell(results[p], named));
      if (std::any_of(row.begin() + 1, row.end(), [](const std::string& cell) { return cell != "-"; })) table.add(row);
    }
  }
  if (!comparison.results.empty() && !comparison.results[0].empty())
    out << "By " << comparison.results[0][0].engine << '\n';
  return out << table;
}

}  // namespace bartbvm
