// The report's curves against the effect, and what their captions must admit.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/engine/detail/emulated_prior.hpp>
#include <bartbvm/engine/power_curve.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/files/detail/csv_number.hpp>
#include <bartbvm/method/lambda.hpp>
#include <bartbvm/prior/detail/effect_setter.hpp>
#include <bartbvm/report/detail/axis.hpp>
#include <bartbvm/report/detail/markup.hpp>
#include <bartbvm/report/detail/study.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace bartbvm::detail {

// The multiples of a round step that lie within `wanted`, and any more that it takes to cover `needed`.
inline std::vector<double> round_effects(Interval wanted, Interval needed) {
  const double step = round_step((wanted.upper - wanted.lower) / 64);
  const double first = std::min(std::ceil(wanted.lower / step - 1e-6), std::floor(needed.lower / step + 1e-6));
  const double last = std::max(std::floor(wanted.upper / step + 1e-6), std::ceil(needed.upper / step - 1e-6));
  return tabulated(static_cast<int>(last - first) + 1, [&](int i) {
    const double steps = first + i;
    return step < 1 ? steps / std::round(1 / step) : steps * step;  // 3 / 10.0 is 0.3, and 3 × 0.1 is not
  });
}

// From an emulator's own account, or else from the last look of the first design that has one.
BARTBVM_SET_UP inline double typical_lambda(const ReportInputs& in, const PreparedPrior& prepared,
                                            const std::vector<StudiedDesign>& all) {
  if (const Emulator* emulator = in.engine.emulator()) {
    const int size = emulator->table().sizes.back();
    return method::lambda_of(emulated(prepared).prior.mean_posterior_sd(in.function, size), size);
  }
  for (const StudiedDesign& studied : all) {
    const std::vector<LookBounds>& looks = studied.bounds.looks;
    if (!looks.empty() && looks.back().posterior_sd > 0)
      return method::lambda_of(looks.back().posterior_sd, looks.back().size);
  }
  return 1;
}

// Always from each margin to a power of about 0.9. Within any training points' effects, they go on to where the power
// levels off, and over as much of the design prior as lies near.
BARTBVM_SET_UP inline std::vector<double> curve_effects(const ReportInputs& in, const PreparedPrior& prepared,
                                                        const std::vector<StudiedDesign>& all) {
  if (!in.options.effects.empty()) return in.options.effects;
  const Interval likely = likely_effects(prepared);
  const double lambda = typical_lambda(in, prepared, all);
  Interval needed = empty_range;
  Interval wanted = empty_range;
  for (const NamedDesign& named : in.designs) {
    const Rules rules(in.function, named.design, Prediction::taken);
    const double sd = method::posterior_sd(lambda, rules.sizes.back());
    for (const double margin : rules.margins) cover(needed, margin);
    for (const Condition& condition : rules.success) {
      if (condition.direction == Direction::inside) continue;
      const double z = std::isinf(condition.z.back()) ? 2 : std::max(condition.z.back(), 0.0);
      const double towards = condition.direction == Direction::above ? sd : -sd;
      cover(needed, rules.margins[condition.margin] + towards * (z + 1.3));
      // A small trial's posterior is often much narrower at the margin than beyond it.
      cover(wanted, rules.margins[condition.margin] + towards * (z + (in.engine.kind == EngineKind::exact ? 4 : 2.3)));
    }
    for (const double end : {likely.lower, likely.upper})
      cover(wanted, std::clamp(end, rules.margins[0] - 8 * sd, rules.margins[0] + 8 * sd));
  }
  Interval trained;
  if (const Emulator* emulator = in.engine.emulator()) {
    trained = needed;
    for (const TrainingRow& row : emulator->table().rows) cover(trained, row.effect);
  }
  for (const double end : {needed.lower, needed.upper}) cover(wanted, end);
  wanted = round_axis(wanted, 7).range;
  return round_effects({std::max(wanted.lower, trained.lower), std::min(wanted.upper, trained.upper)}, needed);
}

// One curve a design. Each effect is prepared once, for all of them.
BARTBVM_SET_UP inline std::vector<PowerCurve> report_curves(const ReportInputs& in, const std::vector<double>& effects,
                                                            const std::vector<Design>& designs) {
  std::vector<PowerCurve> curves(designs.size(), {effects, std::vector<Evaluation>(effects.size())});
  const ChosenBy chooser = in.options.effects.empty() ? ChosenBy::library : ChosenBy::user;
  parallel_for(effects.size(), in.engine.loop_threads(in.options.threads), [&](std::size_t i) {
    std::optional<PreparedPrior> prepared;
    for (std::size_t d = 0; d < designs.size(); ++d) {
      try {
        if (!prepared) prepared = in.for_curves(effects[i], chooser);
        curves[d].results[i] = in.evaluated(*prepared, designs[d]);
        curves[d].results[i].scramblings = {};
      } catch (const OutOfReach&) {
        if (!prepared) return;  // the effect is out of reach; otherwise only this design's sizes are
      }
    }
  });
  return curves;
}

// What a caption must add about a plot's curves.
class CurveCaveats {
 public:
  void add(const Evaluation& result) {
    (is_missing(result) ? gaps_ : drawn_) = true;
    for (const Warning& warning : result.warnings) kinds_.insert(warning.kind);
  }

  bool drawn() const { return drawn_; }

  std::string words() const {
    std::string all;
    for (const Warning::Kind kind : kinds_)
      put(all, all.empty() ? " Do not rely on the faint stretches, marked ×: {}" : "; {}", {cause(kind)});
    put(all, "{}{}", {all.empty() ? "" : ".", gaps_ ? " A curve is left out where it cannot be evaluated." : ""});
    return all;
  }

 private:
  static const char* cause(Warning::Kind kind) {
    using Kind = Warning::Kind;
    if (kind == Kind::plain_formula) return "the training runs contradict the plain formula";
    if (kind == Kind::not_normal) return "the z value is too discrete or irregular";
    if (kind == Kind::outside_box) return "the parameters leave the training box";
    if (kind == Kind::outside_sizes) return "a look is far from any training size";
    if (kind == Kind::not_measured) return "the method's error was not measured";
    if (kind == Kind::imprecise) return "training fell short of its precision";
    if (kind == Kind::correlated_looks) return "no one clock fits the looks";
    if (kind == Kind::other_margin) return "the margin is not the one trained on";
    if (kind == Kind::suspect_model) return "the model looks mistaken";
    if (kind == Kind::few_points) return "the training points are too few";
    if (kind == Kind::approximate_predictive) return "predictive() differs from the real rule";
    if (kind == Kind::moved_looks) return "the calendar skips or delays a look";
    return kind == Kind::failed_fits ? "many fits failed" : "the engine warns there";
  }

  std::set<Warning::Kind> kinds_;
  bool gaps_ = false;
  bool drawn_ = false;
};

}  // namespace bartbvm::detail
