// The numbers in a report's tables.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/table_mark.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/detail/words.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/evaluate.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/prior/detail/effect_setter.hpp>
#include <bartbvm/report/detail/markup.hpp>
#include <bartbvm/report/detail/units.hpp>
#include <bartbvm/report/report_options.hpp>
#include <bartbvm/simulate/detail/look_reader.hpp>
#include <bartbvm/solvers/detail/subjects.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

inline constexpr int most_report_designs = 24;  // as many as there are pens

// What the engine refuses is left with no looks, and the page gives the reason in its place.
struct StudiedDesign {
  Evaluation result{};
  EffectBounds bounds{};
  std::string refusal{};
  Evaluation null{};  // at the margin where success is likeliest, with no non-binding futility stops
  double null_effect = 0;
  std::string null_refusal{};
};

inline bool is_missing(const Evaluation& result) { return result.sizes.empty(); }

// The central 95% of the design prior's effects.
inline Interval likely_effects(const PreparedPrior& prepared) {
  const Eigen::VectorXd& effects = state_of(prepared).sample().effects;
  return central_interval({effects.data(), effects.data() + effects.size()}, 0.95);
}

struct ReportInputs {
  std::string_view function;
  const Engine& engine;
  const DesignPrior& prior;
  const std::vector<NamedDesign>& designs;
  const ReportOptions& options;

  int curve_points() const { return std::clamp(options.points / 64, 64, 4096); }

  // A plot cannot show more, and a Simulator has several hundred points to run.
  static constexpr double curve_error = 0.01;

  const Timing* timing() const { return engine.space().timing.get(); }
  Units units() const { return {engine.space(), options.names}; }
  bool corrected_emulator() const { return engine.emulator() != nullptr && engine.emulator()->corrected(); }
  bool plain_emulator() const { return engine.emulator() != nullptr && !engine.emulator()->corrected(); }

  PreparedPrior for_tables(std::optional<double> effect) const {
    return prepare_prior(function, engine, prior, {{effect, options.points, options.seed, options.threads}});
  }

  PreparedPrior for_curves(std::optional<double> effect, ChosenBy chooser) const {
    return prepare_prior(function, engine, prior, {{effect, curve_points(), options.seed, 1}, chooser, curve_error});
  }

  Evaluation evaluated(const PreparedPrior& prepared, const Design& design) const {
    return evaluate_prepared(function, prepared, design, {.threads = options.threads});
  }

  // A design is also found without its non-binding futility stops, as its type I error is reckoned.
  const std::string* name_of(const Design& design) const {
    auto found = std::ranges::find(designs, design, &NamedDesign::design);
    if (found == designs.end())
      found = std::ranges::find(designs, design, [](const NamedDesign& named) { return as_bound(named.design); });
    return found == designs.end() ? nullptr : &found->name;
  }
};

// Evidence left over from an earlier design or engine would vouch for figures that it never saw.
inline void check_evidence(const ReportInputs& in, const std::string& name, const Design& design, EngineKind kind,
                           TableMark mark) {
  if (in.name_of(design) == nullptr) refuse(in.function, name + " must be for one of the report's designs");
  if (kind != in.engine.kind)
    refuse(in.function,
           name + " must be of the report's engine, " + describe(in.engine.kind) + ", and is of " + describe(kind));
  if (kind == EngineKind::emulator && mark != mark_of(in.engine.emulator()->table()))
    refuse(in.function, name + " must be of the report's emulator, and its training table is another");
}

inline void check_design_names(std::string_view function, const std::vector<std::string>& names) {
  check_count(function, "designs.size()", static_cast<long long>(names.size()), 1, most_report_designs);
  check_names(function, "designs", names);
}

BARTBVM_SET_UP inline void check_report_inputs(const ReportInputs& in) {
  const auto& [function, engine, prior, designs, options] = in;
  check_design_names(function, mapped(designs, &NamedDesign::name));
  for (const auto& [name, design] : designs) {
    check_design(filled("{}: design \"{}\"", {function, name}), design);
    check_design_in_time(filled("{}: design \"{}\"", {function, name}), engine.space(), design);
    // This refuses a predictive threshold that has nothing to refer to.
    const Rules rules(function, design, engine.stepped() ? Prediction::taken : Prediction::refused);
  }
  if (options.costs) check_costs(function, *options.costs, in.timing() != nullptr);
  if (options.accrual) check_accrual(function, *options.accrual, in.timing() != nullptr);
  if (options.cross_validation &&
      (engine.emulator() == nullptr || options.cross_validation->emulator.table() != engine.emulator()->table()))
    refuse(function, "cross_validation must be of the report's emulator, and its training table is another");
  for (std::size_t i = 0; i < options.checks.size(); ++i) {
    if (options.checks[i].check.rows.empty())
      refuse(function, filled("checks[{}].check must be a result of check(), and has no rows", {i}));
    check_evidence(in, element("checks", i), options.checks[i].check.design, options.checks[i].check.engine,
                   options.checks[i].check.table_mark);
  }
  for (std::size_t i = 0; i < options.deviations.size(); ++i) {
    check_evidence(in, element("deviations", i), options.deviations[i].design, EngineKind::emulator,
                   options.deviations[i].table_mark);
  }
  const std::vector<double>& effects = options.effects;
  if (!effects.empty()) check_count(function, "effects.size()", static_cast<long long>(effects.size()), 2, 1000);
  for (std::size_t i = 0; i < effects.size(); ++i) {
    check_finite(function, element("effects", i), effects[i]);
    if (i > 0 && effects[i] <= effects[i - 1])
      reject(function, element("effects", i), effects[i], "must be above the one before: effects must increase");
  }
}

BARTBVM_SET_UP inline std::vector<StudiedDesign> study_designs(const ReportInputs& in, const PreparedPrior& prepared) {
  std::vector<StudiedDesign> all(in.designs.size());
  std::map<double, PreparedPrior> nulls;  // by margin
  for (std::size_t i = 0; i < all.size(); ++i) {
    const Design& design = in.designs[i].design;
    StudiedDesign& studied = all[i];
    try {
      studied.bounds = state_of(prepared).bounds(in.function, design);
      studied.result = with_any_intervals(in.function, prepared, design, in.options.threads);
    } catch (const SizeOutOfReach& error) {
      studied.refusal = error.cause();
      continue;
    }
    try {
      for (const double margin : null_effects(design)) {
        if (!nulls.contains(margin)) nulls.emplace(margin, in.for_tables(margin));
        Evaluation other = with_any_intervals(in.function, nulls.at(margin), as_bound(design), in.options.threads);
        if (is_missing(studied.null) || other.assurance > studied.null.assurance) {
          std::swap(studied.null, other);
          studied.null_effect = margin;
        }
        // Doubt about either margin is doubt about the worse of the two.
        merge_warnings(studied.null.warnings, other.warnings);
      }
    } catch (const OutOfReach& error) {
      studied.null = {};
      studied.null_refusal = error.cause();
    }
  }
  return all;
}

}  // namespace bartbvm::detail
