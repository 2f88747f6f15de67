// The bodies of exact.hpp, and of detail/enumerated_prior.hpp behind it.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/any_figure.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/detail/real_predictive.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/tally.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/engine/detail/enumerated_prior.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/evaluate.hpp>
#include <bartbvm/engine/exact.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/exact/detail/carry.hpp>
#include <bartbvm/exact/detail/count_bounds.hpp>
#include <bartbvm/exact/detail/count_model.hpp>
#include <bartbvm/exact/detail/course.hpp>
#include <bartbvm/exact/detail/look_values.hpp>
#include <bartbvm/exact/detail/rate_checks.hpp>
#include <bartbvm/exact/detail/rate_grid.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/prior/detail/effect_setter.hpp>
#include <bartbvm/prior/detail/prior_points.hpp>
#include <bartbvm/prior/detail/prior_sample.hpp>
#include <bartbvm/simulate/detail/look_reader.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

BARTBVM_INLINE std::shared_ptr<const Engine> exact_engine(const TrialModel& model, CountModel counts) {
  if (counts.allocation) counts.allocation->check("Exact");
  if (const auto& timing = model.model.space().timing) {
    if (timing->shapes_data())
      refuse(
          "Exact",
          "each look must see a fixed number of outcomes, so sizes must count them, with no `dates`. Use a Simulator");
    counts.rates = [timing, own = counts.rates](Point truth) { return own(timing->own(truth)); };
    counts.draw = [timing, own = counts.draw](Point truth, int size, Rng& rng) {
      return own(timing->own(truth), size, rng);
    };
  }
  return std::make_shared<const ExactEngine>(model, std::move(counts));
}

BARTBVM_INLINE ExactEngine::ExactEngine(TrialModel model, CountModel counts)
    : Engine(EngineKind::exact), lattice(std::move(counts)), model_(std::move(model)) {}

BARTBVM_INLINE PreparedPrior ExactEngine::prepare(std::string_view function, const DesignPrior& prior,
                                                  const Preparation& how) const {
  const PriorPoints source(function, prior, space(), how.effect, how.chooser);
  return PreparedPrior(std::make_shared<const EnumeratedPrior>(
      function, *this, sample_of(source, how.points, how.seed, how.threads), how.chooser));
}

BARTBVM_INLINE EnumeratedPrior::EnumeratedPrior(std::string_view function, const ExactEngine& engine,
                                                PriorSample sample, ChosenBy chooser)
    : PreparedState(engine), lattice(engine.lattice), sample_(std::move(sample)), scenario_(sample_.scenario->words()) {
  within_model(function, chooser, [&] {
    for (Eigen::Index i = 0; i < sample_.points.rows(); ++i) {
      const std::array<double, 2> rates =
          checked_rates(function, lattice.model, engine.space(), values_in_row(sample_.points, i));
      for (std::size_t arm = 0; arm < 2; ++arm) rates_[arm].push_back(rates[arm]);
    }
  });
  if (!lattice.model.ready_made)
    check_accrue_agrees(function, lattice.model, engine.space(), values_in_row(sample_.points, 0));
}

BARTBVM_INLINE std::optional<PreparedPrior> EnumeratedPrior::at_effect(std::string_view function, double effect,
                                                                       int /*threads*/) const {
  if (sample_.all_at(effect)) return std::nullopt;
  return PreparedPrior(std::make_shared<const EnumeratedPrior>(function, static_cast<const ExactEngine&>(engine()),
                                                               sample_at(function, engine().space(), sample_, effect),
                                                               ChosenBy::user));
}

// Arms are rounded up to a power of two, so that a search over sizes shares a few grids.
BARTBVM_INLINE std::shared_ptr<const EnumeratedPrior::Spread> EnumeratedPrior::spread(std::string_view function,
                                                                                      const Rules& rules) const {
  const auto course = lattice.course(function, rules.sizes);
  const std::vector<Layer>& layers = course->at_look(rules.looks() - 1).layers;
  const auto rounded = [](int patients) {
    return static_cast<int>(std::bit_ceil(static_cast<unsigned>(std::max(patients, 32))));
  };
  const std::array patients{rounded(layers.front().enrolled[0]), rounded(layers.back().enrolled[1])};
  std::vector<double> key = rules.margins;
  key.insert(key.end(), {rules.hypothesis.lower, rules.hypothesis.upper, 1.0 * patients[0], 1.0 * patients[1]});
  return spreads_.at(std::move(key), [&] {
    auto made = std::make_shared<Spread>(Spread{{rates_, patients}});
    made->effects = unrounded_effects(rules.margins);
    made->whole = made->grid.zeros();
    const std::size_t each = made->effects.size() / static_cast<std::size_t>(sample_.replicates);
    for (std::size_t first = 0; first < made->effects.size(); first += each) {
      for (const bool truth : {false, true}) {
        made->parts.push_back(made->weighed(
            [&](double effect) { return holds(rules.hypothesis, effect) == truth ? 1 : 0; }, first, first + each));
        add_scaled(made->whole, 1 / static_cast<double>(sample_.replicates), made->parts.back());
      }
    }
    return made;
  });
}

BARTBVM_INLINE Evaluation EnumeratedPrior::tallied(std::string_view function, const Rules& rules, const Loss& loss,
                                                   bool in_time) const {
  const TallyLayout layout(rules, static_cast<bool>(loss));
  const auto on_grid = spread(function, rules);
  const std::vector<GridValues> endings = on_grid->grid.endings(*lattice.enumerated(function, rules));
  const std::vector<GridValues> pressing_on =
      layout.ignoring ? on_grid->grid.endings(*lattice.enumerated(function, rules.without_futility()))
                      : std::vector<GridValues>();
  const auto endings_at = [&](std::size_t point, std::span<double> own) {
    for (std::size_t e = 0; e < own.size(); ++e) own[e] = on_grid->grid.at_point(endings[e], point);
  };
  std::vector<Warning> none;  // its calendar moves no look
  const EndMoments ends = in_time ? calendars_.ends(function, rules, endings_at, infinity, none) : EndMoments{};
  const auto replicates = static_cast<std::size_t>(sample_.replicates);
  const std::size_t each = on_grid->effects.size() / replicates;
  std::vector<Characteristics> scramblings;
  std::vector<double> whole(layout.size());
  for (std::size_t r = 0; r < replicates; ++r) {
    std::vector<double> tally(layout.size());
    for (const bool truth : {false, true}) {
      const GridValues& weights = on_grid->parts[2 * r + (truth ? 1 : 0)];
      for (std::size_t e = 0; e < endings.size(); ++e) tally[layout.first(truth) + e] = dot(endings[e], weights);
      for (std::size_t k = 0; k < layout.looks && layout.ignoring; ++k)
        tally[layout.ignoring_futility()] += dot(pressing_on[layout.ending(Decision::success, k)], weights);
    }
    for (std::size_t e = 0; e < endings.size() && layout.losing; ++e) {
      const Decision decision = e < layout.looks       ? Decision::success
                                : e < 2 * layout.looks ? Decision::futility
                                                       : Decision::none;
      const std::size_t look = decision == Decision::none ? layout.looks - 1 : e % layout.looks;
      const auto lost = [&](double effect) { return checked_loss(function, loss, effect, decision, look); };
      tally[layout.loss()] += dot(endings[e], on_grid->weighed(lost, r * each, (r + 1) * each));
    }
    scramblings.push_back(ends.characteristics(rules.sizes, layout, tally));
    add_scaled(whole, 1 / static_cast<double>(replicates), tally);
  }
  Evaluation result{ends.characteristics(rules.sizes, layout, whole)};
  result.scramblings = std::move(scramblings);
  return result;
}

BARTBVM_INLINE Evaluation EnumeratedPrior::evaluate(std::string_view function, const Design& design,
                                                    const EvaluateOptions& options) const {
  const Rules rules(function, design, Prediction::taken);
  check_design_in_time(function, engine().space(), design);
  Evaluation result = tallied(function, rules, options.loss, true);
  result.design = design;
  result.method = "Exact enumeration; analysis: " + engine().analysis();
  result.engine = EngineKind::exact;
  result.scenario = scenario_;
  result.scenario_values = sample_.scenario;
  const auto all = lattice.enumerated(function, rules);
  for (std::size_t k = 0; k < rules.looks(); ++k) {
    if (lattice.model.ready_made || !is_in(all->outcomes[k], Outcome::failed)) continue;
    const auto on_grid = spread(function, rules);
    Table reached = on_grid->grid.masses(all->course->at_look(k), on_grid->whole);
    for (std::size_t i = 0; i < reached.size(); ++i) reached[i] *= all->outcomes[k][i] == Outcome::failed ? 1 : 0;
    const double failed = dot(reached, all->shares.looks[k]);
    if (failed >= worst_case_limit) merge_warnings(result.warnings, {failed_fits_warning(failed)});
  }
  if (const auto real = with_real_predictive(function, design);
      real && (lattice.model.priors || lattice.model.predict)) {
    const Evaluation other = tallied(function, Rules(function, *real, Prediction::taken), {});
    warn_of_predictive(result.warnings, result, [&](Decision decision, std::size_t look) {
      const AnyFigure figure = cumulative_figure(decision, look);
      return Estimate{*figure(other) - *figure(result)};
    });
  }
  return result;
}

BARTBVM_INLINE Evaluation EnumeratedPrior::evaluate_null(std::string_view function, const Design& design,
                                                         const EvaluateOptions& options) const {
  return evaluate(function, design, options);
}

BARTBVM_INLINE double EnumeratedPrior::success(std::string_view function, const Rules& rules) const {
  return tallied(function, rules, {}).assurance;
}

BARTBVM_INLINE double EnumeratedPrior::assurance(std::string_view function, const Design& design, double /*target*/,
                                                 const Loss& /*loss*/) const {
  return success(function, Rules(function, design, Prediction::taken));
}

BARTBVM_INLINE std::unique_ptr<Gauge> EnumeratedPrior::gauge(std::string_view function, const Rules& /*rules*/,
                                                             double /*level*/) const {
  struct Enumerating final : Gauge {
    std::string_view function;
    const EnumeratedPrior* prior;

    Enumerating(std::string_view name, const EnumeratedPrior* prepared) : function(name), prior(prepared) {}
    double rejection(const Rules& rules) override { return prior->success(function, rules.as_bound()); }
  };
  return std::make_unique<Enumerating>(function, this);
}

BARTBVM_INLINE EffectBounds EnumeratedPrior::bounds(std::string_view function, const Design& design) const {
  EffectBounds found{.warnings = evaluate(function, design, {}).warnings, .engine = EngineKind::exact};
  const auto all = lattice.enumerated(function, Rules(function, design, Prediction::taken));
  for (std::size_t k = 0; k < design.sizes.size(); ++k)
    found.looks.push_back(look_bounds(function, lattice.model, *all, k, {average(rates_[0]), average(rates_[1])}));
  return found;
}

}  // namespace bartbvm::detail
