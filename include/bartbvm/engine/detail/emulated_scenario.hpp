// A joint emulator behind the seam.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/engine/detail/joint_paths.hpp>
#include <bartbvm/engine/detail/joint_seam.hpp>
#include <bartbvm/engine/detail/joint_warnings.hpp>
#include <bartbvm/engine/detail/threshold_moves.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// Thresholds may move this far, on the z scale, and still be read on the same paths.
inline constexpr double path_slack = 0.1;

inline std::vector<double> focus_for(const JointRules& rules, Truths truths) {
  return tabulated(rules.offsets.size(), [&](std::size_t at) {
    return has(truths.hold, at % rules.effects()) ? infinity : rules.success[at] - rules.offsets[at] - path_slack;
  });
}

class EmulatedScenario final : public JointScenario {
 public:
  EmulatedScenario(std::string_view function, const JointState& state, const DesignPrior& prior,
                   const JointPreparation& how)
      : predicted_(function, state, prior, how), options_(how.options) {}

  JointEvaluation evaluate(const JointRules& rules) const override {
    return evaluated(rules, sampling(options_.paths));
  }

  JointEvaluation evaluate_null(const JointRules& rules, double /*level*/) const override {
    PathSampling focused = sampling(std::min(options_.paths, 16'384));
    focused.focus = focus_for(rules, truths(rules));
    return evaluated(rules, focused);
  }

  JointCharacteristics estimate(const JointRules& rules) const override {
    return wholes({rules}, sampling(options_.paths))[0];
  }

  std::unique_ptr<JointGauge> gauge(double /*level*/) const override { return std::make_unique<Gauge>(*this); }

 private:
  static constexpr std::size_t parts = KeptLevels::parts;

  // It draws its paths anew when a threshold falls below them, or rises so far that few of them are of use.
  class Gauge final : public JointGauge {
   public:
    explicit Gauge(const EmulatedScenario& scenario) : scenario_(&scenario) {}

    Estimate error(const JointRules& rules) override {
      const Truths truths = scenario_->truths(rules);
      const std::vector<double> wanted = focus_for(rules, truths);
      bool serves = !focus_.empty();
      for (std::size_t at = 0; serves && at < wanted.size(); ++at)
        serves = wanted[at] == focus_[at] || (wanted[at] >= focus_[at] - path_slack && wanted[at] < focus_[at] + 0.3);
      if (!serves) kept_ = scenario_->kept(rules, focus_ = wanted);
      return kept_.false_claims(rules, truths);
    }

   private:
    const EmulatedScenario* scenario_;
    std::vector<double> focus_;
    KeptLevels kept_;
  };

  PathSampling sampling(int paths) const {
    return {(static_cast<std::size_t>(paths) + parts - 1) / parts, options_.seed};
  }

  // Where every effect is set, they are the same at each point.
  Truths truths(const JointRules& rules) const {
    return predicted_.source.truths(rules, predicted_.points[0], predicted_.effects[0]);
  }

  KeptLevels kept(const JointRules& rules, const std::vector<double>& focus) const {
    PathSampling focused = sampling(options_.paths);
    focused.focus = focus;
    KeptLevels made{std::vector<float>(parts * focused.paths * focus.size()),
                    std::vector<float>(parts * focused.paths)};
    parallel_for(parts, options_.threads, [&](std::size_t part) {
      JointPaths paths(predicted_, rules, focused, part);
      for (std::size_t i = part * focused.paths; i < (part + 1) * focused.paths; ++i) {
        paths.next();
        made.weights[i] = static_cast<float>(paths.weight);
        for (std::size_t at = 0; at < focus.size(); ++at)
          made.levels[i * focus.size() + at] = static_cast<float>(paths.levels[at]);
      }
    });
    return made;
  }

  // Each replicate's tally for each of some rules, which share their paths. One more sum follows each: that of the
  // paths whose calendar moved a look that the trial held. Training has seen a last look cut short, at its own sizes.
  std::vector<std::vector<std::vector<double>>> tallies(const std::vector<JointRules>& all,
                                                        const PathSampling& how) const {
    const JointTally tally = tally_for(predicted_.space(), all[0]);
    const bool last_is_trained = all[0].sizes.back() <= predicted_.state.table().sizes.back();
    std::vector sums(all.size(), std::vector(parts, std::vector<double>(tally.size() + 1)));
    parallel_for(parts, options_.threads, [&](std::size_t part) {
      JointPaths paths(predicted_, all[0], how, part);
      JointEnding ending;
      for (std::size_t i = 0; i < how.paths; ++i) {
        paths.next();
        for (std::size_t r = 0; r < all.size(); ++r) {
          all[r].run(paths.levels.data(), paths.ties(), ending);
          tally.add(ending, paths.truths, paths.course, paths.weight, sums[r][part]);
          bool moved = false;
          for (std::size_t k = 0; how.courses && k <= ending.last; ++k)
            moved = moved || paths.course[k].delayed ||
                    (paths.course[k].cut_short && (k + 1 < paths.course.size() || !last_is_trained));
          sums[r][part].back() += moved ? 1 : 0;
        }
      }
    });
    return sums;
  }

  static std::vector<double> total_of(const std::vector<std::vector<double>>& by_part) {
    std::vector<double> total(by_part[0].size());
    for (const std::vector<double>& part : by_part) add_scaled(total, 1, part);
    return total;
  }

  std::vector<JointCharacteristics> wholes(const std::vector<JointRules>& all, const PathSampling& how) const {
    const JointTally tally = tally_for(predicted_.space(), all[0]);
    return mapped(tallies(all, how), [&](const std::vector<std::vector<double>>& by_part) {
      return tally.characteristics(total_of(by_part), static_cast<double>(parts * how.paths));
    });
  }

  BARTBVM_SET_UP JointEvaluation evaluated(const JointRules& rules, PathSampling how) const {
    how.courses = predicted_.space().all.timing != nullptr;
    const JointTally tally = tally_for(predicted_.space(), rules);
    const std::vector<std::vector<double>> by_part = tallies({rules}, how)[0];
    const auto paths = static_cast<double>(how.paths);
    std::vector<double> mean = total_of(by_part);
    scale_by(mean, 1 / (parts * paths));
    JointNoise noise{
        mapped(by_part, [&](const std::vector<double>& part) { return tally.characteristics(part, paths); }),
        std::vector<double>(parts, 1.0 / parts)};
    if (options_.intervals) {
      for (std::vector<double>& draw : drawn_changes(rules, how)) {
        add_scaled(draw, 1, mean);
        noise.draws.push_back(tally.characteristics(draw, 1));
      }
    }
    const JointState& state = predicted_.state;
    JointEvaluation result{tally.characteristics(mean, 1)};
    result.method = describe_training(state.table());
    if (state.emulators.size() > 1) result.method += "; and " + text(state.emulators.size() - 1) + " more like it";
    result.scenario = predicted_.scenario->words();
    result.table_mark = state.mark();
    result.scenario_values = predicted_.scenario;
    result.noise = std::make_shared<const JointNoise>(std::move(noise));
    warn_of_each_effect(predicted_, rules, result.warnings);
    warn_of_correlations(predicted_, result.warnings);
    warn_of_shared_parameters(predicted_, result.warnings);
    warn_of_moved_share(mean.back(), result.warnings);
    return result;
  }

  // The changes in the mean tally under draws of the emulator's error. A draw is too small to show on a few paths, so
  // it is magnified to the slack, taken both ways, and scaled back.
  BARTBVM_SET_UP std::vector<std::vector<double>> drawn_changes(const JointRules& rules, PathSampling how) const {
    constexpr std::size_t draws = 32;
    how.paths = std::min<std::size_t>(how.paths, 512);
    const std::size_t count = rules.effects();
    std::vector<std::vector<ThresholdMoves>> moves;
    for (std::size_t j = 0; j < count; ++j) {
      std::size_t same = 0;
      while (predicted_.priors[same] != predicted_.priors[j] || rules.designs[same] != rules.designs[j]) ++same;
      moves.push_back(same < j ? moves[same]
                               : threshold_moves(predicted_.function, *predicted_.priors[j], rules.designs[j], draws,
                                                 options_.threads));
    }
    std::vector<JointRules> moved;
    std::vector<double> magnified;
    for (std::size_t d = 0; d < draws; ++d) {
      double largest = 1e-12;
      for (const std::vector<ThresholdMoves>& own : moves) {
        for (std::size_t k = 0; k < rules.looks(); ++k)
          largest = std::max({largest, std::abs(own[d].success[k]), std::abs(own[d].futility[k])});
      }
      magnified.push_back(path_slack / largest);
      for (const double factor : {magnified[d], -magnified[d]}) {
        JointRules& changed = moved.emplace_back(rules);
        for (std::size_t at = 0; at < changed.offsets.size(); ++at) {
          const ThresholdMoves& own = moves[at % count][d];
          changed.offsets[at] -= factor * own.success[at / count];
          changed.futility[at] += factor * (own.futility[at / count] - own.success[at / count]);
        }
      }
    }
    const auto sums = tallies(moved, how);
    const auto paths = static_cast<double>(parts * how.paths);
    const std::vector<double> by_correlation = correlation_slopes(rules, how);
    const double correlation_error = predicted_.state.correlations.error_at(predicted_.points[0]);
    Rng rng(seed_for(Purpose::correlations, 0));
    return tabulated(draws, [&](std::size_t d) {
      std::vector<double> change = total_of(sums[2 * d]);
      add_scaled(change, -1, total_of(sums[2 * d + 1]));
      scale_by(change, 1 / (2 * magnified[d] * paths));
      add_scaled(change, rng.normal() * correlation_error, by_correlation);
      return change;
    });
  }

  std::vector<double> correlation_slopes(const JointRules& rules, PathSampling how) const {
    constexpr double step = 0.1;
    how.correlation_shift = step;
    std::vector<double> slopes = total_of(tallies({rules}, how)[0]);
    how.correlation_shift = -step;
    add_scaled(slopes, -1, total_of(tallies({rules}, how)[0]));
    scale_by(slopes, 1 / (2 * step * static_cast<double>(parts * how.paths)));
    return slopes;
  }

  JointPredictions predicted_;
  JointEvaluateOptions options_;
};

class JointEmulatorEngine final : public JointEngine {
 public:
  explicit JointEmulatorEngine(const JointEmulator& emulator)
      : JointEngine(EngineKind::emulator, state_of(emulator).model), emulator_(emulator) {}

  const JointState* emulated() const override { return &state_of(emulator_); }

  std::unique_ptr<JointScenario> prepare(std::string_view function, const DesignPrior& prior,
                                         const JointPreparation& how) const override {
    // A path has up to 801 dimensions of its own.
    check_count(function, "the design prior's dimension", static_cast<long long>(prior.dimension()), 0, 2800);
    return std::make_unique<EmulatedScenario>(function, state_of(emulator_), prior, how);
  }

 private:
  JointEmulator emulator_;
};

}  // namespace bartbvm::detail
