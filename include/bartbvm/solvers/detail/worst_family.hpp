// The search for the true effects at which a familywise error is at its worst, and for the thresholds that keep one.
//
// The search is on a rough account of each case, which is quick. Only the cases that come near the worst are then
// worked out finely.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/root.hpp>
#include <bartbvm/design/detail/tally_noise.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/solvers/detail/null_cases.hpp>
#include <bartbvm/solvers/familywise.hpp>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// The rules that decide a familywise type I error.
inline JointRules bound_rules(JointDesign design, const std::vector<std::string>& names) {
  if (!design.binding) {
    design.futility.clear();
    for (EffectRules& own : design.effects) own.futility.clear();
  }
  return {design, names};
}

// Refers to its engine and its prior. All the rules that it is given have the looks, margins and claim of the first.
class WorstFamily {
 public:
  using RulesAt = std::function<JointRules(double)>;

  // `level` is about the error that will be found.
  WorstFamily(std::string_view function, const JointEngine& engine, const DesignPrior& prior, const JointRules& rules,
              double level, int threads)
      : function_(function),
        engine_(&engine),
        prior_(&prior),
        cases_(function, *engine.model, prior, rules),
        level_(level),
        threads_(threads),
        noise_(engine.kind == EngineKind::emulator ? 0.01 : 0.05) {
    check_threads(function, threads);
  }

  // Finds the worst case of these rules.
  void locate(const JointRules& rules) {
    near_worst_.clear();
    search(rules);
    settle(rules);
  }

  // The least x at which the error keeps the target, for rules that grow stricter with x. Absent if none within 40 of
  // `start` crosses it. The worst case moves with the thresholds, so the two are found in turn.
  BARTBVM_SET_UP std::optional<double> least_keeping(const RulesAt& rules_at, double target, double start) {
    const Interval limits{start - 40, start + 40};
    const auto solve = [&](bool rough, double from) {
      const Curve excess = [&](double x) {
        const JointRules rules = rules_at(x);
        const NullCase& at = worst_of(near_worst_, rules, rough);
        const double allowed = account_of(at, rough)->gauge->allowance(target);
        return normal_quantile(std::clamp(error(at, rules, rough).value, 1e-300, 1 - 1e-9)) -
               normal_quantile(std::max(allowed, 1e-299));
      };
      return falling_root(excess, from, limits, rough ? 0.2 : 0.02, {.absolute = rough ? 2e-3 : 5e-5, .relative = 0});
    };
    near_worst_ = {cases_.starts[0]};
    search(rules_at(start));
    std::optional<double> x = solve(true, start);
    for (int round = 0; x && round < 4 && search(rules_at(*x)); ++round) x = solve(true, *x);
    if (!x) return x;
    settle(rules_at(*x));
    return solve(false, *x);
  }

  // Over the cases found so far, roughly.
  double rough_error(const JointRules& rules) { return error(worst_of(near_worst_, rules, true), rules, true).value; }

  // After `locate` or least_keeping. A Simulator's figures are from fresh trials.
  BARTBVM_SET_UP FamilywiseError report(const JointRules& rules) {
    const NullCase& at = worst_of(near_worst_, rules, false);
    JointEvaluation result = account_of(at, false)->scenario->evaluate_null(with_forced(rules, at), level_);
    warn_of_edge(at, rules, result.warnings);
    const AnyJointFigure figure = &JointCharacteristics::familywise_error;
    const bool emulated = engine_->kind == EngineKind::emulator;
    const Estimate found = emulated
                               ? error(at, rules, false)
                               : Estimate{result.familywise_error,
                                          cautious_error(result.familywise_error, static_cast<double>(result.trials))};
    const double half =
        emulated ? result.interval(figure).upper - result.familywise_error : normal_quantile(0.975) * found.error;
    const auto worst = tabulated(at.size(), [&](std::size_t j) {
      return EffectAtWorst{engine_->space().effects[j], is_null(rules.alone[j], at[j]),
                           at[j].forced == 0 ? std::optional(at[j].value) : std::nullopt};
    });
    return {found.value,   worst,       result.warnings,
            engine_->kind, found.error, {std::max(0.0, found.value - half), std::min(1.0, found.value + half)}};
  }

 private:
  struct Account {
    NullCase at;
    bool rough;
    std::shared_ptr<const JointScenario> scenario{};
    std::shared_ptr<JointGauge> gauge{};  // null for a case that the model cannot have
  };

  // Cases that differ only in which effects are forced share a scenario.
  BARTBVM_SET_UP Account* account_of(const NullCase& at, bool rough) {
    const std::vector<double> values = mapped(at, &EffectState::value);
    Account made{at, rough};
    for (Account& kept : accounts_) {
      if (kept.rough != rough || mapped(kept.at, &EffectState::value) != values) continue;
      if (kept.at == at) return &kept;
      if (kept.gauge) made.scenario = kept.scenario;
    }
    const JointEvaluateOptions options{
        .points = rough ? 128 : 1024, .paths = rough ? 8192 : 131'072, .threads = threads_};
    if_possible(at, [&] {
      if (!made.scenario)
        made.scenario = engine_->prepare(function_, *prior_, {options, values, rough, chooser_of(at)});
      made.gauge = made.scenario->gauge(level_);
    });
    return &accounts_.emplace_back(std::move(made));
  }

  // The user's design names the margins. Any other value is the library's choice, which a model may refuse.
  ChosenBy chooser_of(const NullCase& at) const {
    for (std::size_t j = 0; j < at.size(); ++j) {
      if (at[j].value != cases_.starts[0][j].value) return ChosenBy::library;
    }
    return ChosenBy::user;
  }

  bool if_possible(const NullCase& at, const std::function<void()>& work) const {
    try {
      within_model(function_, chooser_of(at), work);
      return true;
    } catch (const EffectOutOfReach&) {
      if (chooser_of(at) == ChosenBy::user) throw;
      return false;
    }
  }

  // It is negative for a case that the model cannot have.
  Estimate error(const NullCase& at, const JointRules& rules, bool rough) {
    Account* const account = account_of(at, rough);
    Estimate found{-1};
    if (account->gauge && !if_possible(at, [&] { found = account->gauge->error(with_forced(rules, at)); }))
      account->gauge.reset();
    return found;
  }

  // A later case must be worse by more than `margin` of the error to replace an earlier.
  const NullCase& worst_of(const std::vector<NullCase>& cases, const JointRules& rules, bool rough, double margin = 0) {
    const NullCase* worst = cases.data();
    double greatest = -1;
    for (const NullCase& at : cases) {
      const double own = cases.size() > 1 ? error(at, rules, rough).value : 0;
      if (own < 0 || own <= greatest * (1 + margin)) continue;
      greatest = own;
      worst = &at;
    }
    return *worst;
  }

  // Where effects borrow from each other, a false claim can grow ever more likely as another effect grows.
  void warn_of_edge(const NullCase& at, const JointRules& rules, std::vector<Warning>& warnings) {
    const NullCase nearer = cases_.drawn_in(at);
    if (nearer == at) return;
    const double outer = error(at, rules, true).value;
    const double gain = outer - error(nearer, rules, true).value;
    if (gain < 4 * noise_ * outer) return;
    warnings.push_back({Warning::Kind::worst_at_edge, gain,
                        "the familywise error is still rising where the search ends, with an effect 12 posterior sds "
                        "from its margin. It is higher at larger effects: simulate the largest that are plausible."});
  }

  // Climbs from the worst start, one effect at a time. Returns whether that found a new case.
  BARTBVM_SET_UP bool search(const JointRules& rules) {
    const std::size_t before = near_worst_.size();
    const auto note = [&](const NullCase& at) {
      if (!is_in(near_worst_, at)) near_worst_.push_back(at);
    };
    for (const NullCase& start : cases_.starts) {
      if (chooser_of(start) == ChosenBy::user || cases_.exhaustive) note(start);
    }
    if (cases_.exhaustive) return near_worst_.size() > before;
    NullCase at = worst_of(cases_.starts, rules, true, noise_);
    for (NullCase last; at != last;) {
      last = at;
      for (std::size_t j = 0; j < at.size(); ++j) {
        std::vector<NullCase> others{at};
        for (const EffectState state : cases_.states[j]) {
          if (state != at[j]) others.emplace_back(at)[j] = state;
        }
        at = worst_of(others, rules, true, noise_);
      }
    }
    note(at);
    return near_worst_.size() > before;
  }

  // Keeps the cases that the rough account cannot tell from the worst. Then it moves the worst one's true effects
  // between the values that the search tried.
  BARTBVM_SET_UP void settle(const JointRules& rules) {
    if (near_worst_.size() > 1) {
      const double least = rough_error(rules) * (1 - 4 * noise_);
      std::erase_if(near_worst_, [&](const NullCase& at) { return error(at, rules, true).value < least; });
    }
    if (cases_.exhaustive) return;
    const NullCase first = worst_of(near_worst_, rules, false);
    NullCase at = first;
    for (const double step : {0.375, 0.1875}) {
      for (std::size_t j = 0; j < at.size(); ++j) {
        if (at[j].forced != 0 || is_null(rules.alone[j], at[j])) continue;
        std::vector<NullCase> others(3, at);
        others[1][j].value -= step * cases_.sds[j];
        others[2][j].value += step * cases_.sds[j];
        std::erase_if(others, [&](const NullCase& other) { return is_null(rules.alone[j], other[j]); });
        at = worst_of(others, rules, false);
        std::erase_if(accounts_, [&](const Account& kept) {
          return !kept.rough && kept.at != at && !is_in(near_worst_, kept.at);
        });
      }
    }
    near_worst_[place_in(near_worst_, first)] = at;
  }

  std::string_view function_;
  const JointEngine* engine_;
  const DesignPrior* prior_;
  NullCases cases_;
  double level_;
  int threads_;
  double noise_;  // of a rough error, as a share of itself
  std::vector<Account> accounts_;
  std::vector<NullCase> near_worst_;
};

}  // namespace bartbvm::detail
