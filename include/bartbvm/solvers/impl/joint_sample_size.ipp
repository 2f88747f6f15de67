// The bodies of joint_sample_size.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/engine/detail/joint_seam.hpp>
#include <bartbvm/solvers/detail/size_ladder.hpp>
#include <bartbvm/solvers/joint_sample_size.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <ostream>
#include <string_view>
#include <vector>

namespace bartbvm {

namespace detail {

inline double power_of(const JointCharacteristics& result, Power on) {
  return on == Power::any ? result.any_success : on == Power::all ? result.all_success : result.best_wins.value_or(0);
}

BARTBVM_SET_UP BARTBVM_INLINE JointSampleSize joint_sample_size(const JointEngine& engine, const JointDesign& design,
                                                                const DesignPrior& prior,
                                                                const JointSampleSizeOptions& options) {
  constexpr std::string_view function = "sample_size";
  const JointSpace& space = engine.space();
  check_joint_design(function, design, space.effects, space.one_effect_an_arm());
  check_open_probability(function, "target", options.target);
  check_threads(function, options.threads);
  if (options.on == Power::best && !space.one_effect_an_arm())
    refuse(function, "on must be Power::any or Power::all: Power::best needs an arm for each effect");
  const SizeLadder ladder(function, space, design.sizes, options);
  const std::vector<double> values(options.effect ? space.count() : 0, options.effect.value_or(0));
  const auto rough =
      engine.prepare(function, prior, {{.points = 512, .paths = 16'384, .threads = options.threads}, values, true});
  const bool emulated = engine.kind == EngineKind::emulator;
  const auto closer = emulated ? engine.prepare(function, prior,
                                                {{.points = 2048, .paths = 65'536, .threads = options.threads}, values})
                               : nullptr;
  const auto fine = engine.prepare(function, prior, {{.threads = options.threads}, values});
  const auto design_at = [&](int rung) {
    JointDesign made = design;
    made.sizes = ladder.sizes_at(rung);
    return made;
  };
  const auto rules_at = [&](int rung) { return checked_rules(function, space, design_at(rung)); };

  // A size that is too small for the emulator or the calendar has no power.
  const int planned = std::clamp(design.sizes.back() / ladder.step, ladder.lowest, ladder.highest);
  CurvePoint greatest;
  const auto power_at = [&](const JointScenario& scenario, int rung) {
    try {
      const double power = power_of(scenario.estimate(rules_at(rung)), options.on);
      if (power > greatest.y || greatest.x == 0) greatest = {1.0 * rung * ladder.step, power};
      return power;
    } catch (const SizeOutOfReach&) {
      if (rung >= planned) throw;
      return 0.0;
    }
  };
  // Under a Simulator, or under a prior that caps the assurance, the search must not go on to the largest size. It
  // gives up once the power has all but stopped rising over a doubling, by too little to reach the target in ten more.
  CurvePoint last;
  bool hopeless = false;
  const auto roughly_meets = [&](int rung) {
    const double power = hopeless ? 0 : power_at(*rough, rung);
    if (power < options.target && rung >= 16.0 * planned && rung > 1.5 * last.x)
      hopeless = hopeless || 10 * (power - last.y) < options.target - power;
    last = {1.0 * rung, power};
    return power >= options.target;
  };
  std::optional<int> found = ladder.least(roughly_meets, planned, std::max(1, planned / 8));

  // The slope says how many rungs a rough power cannot tell apart. A power is trusted once it is four of its
  // standard errors from the target.
  double slope = 0;
  if (found) {
    const int reach = std::max(1, *found / 10);
    const int below = std::max(ladder.lowest, *found - reach);
    const int above = std::min(ladder.highest, *found + reach);
    slope = (power_at(*rough, above) - power_at(*rough, below)) / std::max(1, above - below);
    const double rough_error = emulated ? 0.0015 : 0.005;
    constexpr double closer_error = 0.0005;
    const auto meets = [&](int rung) {
      double power = power_at(*rough, rung);
      if (std::abs(power - options.target) > 4 * rough_error) return power >= options.target;
      if (closer) power = power_at(*closer, rung);
      if (!closer || std::abs(power - options.target) < 4 * closer_error) power = power_at(*fine, rung);
      return power >= options.target;
    };
    found = ladder.least(meets, *found,
                         std::llround(std::clamp(rough_error / 2 / std::max(slope, 1e-9), 1.0, 1.0 * reach)));
  }
  if (!found) {
    reject(function, "target", options.target,
           (hopeless ? "is out of reach, since the power levels off below it"
                     : "cannot be met at a size up to " + text(ladder.highest * ladder.step)) +
               ": the greatest found is " + significant(greatest.y, 3) + ", at size " + fixed(greatest.x, 0) +
               (greatest.y < 0.1 ? ". Check that the design's direction and margin are those of a benefit" : ""));
  }

  JointSampleSize result{*found * ladder.step, design_at(*found), {0, infinity}, fine->evaluate(rules_at(*found))};
  result.evaluation.design = result.design;
  if (slope > 0) {
    const Interval power =
        result.evaluation.interval([&](const JointCharacteristics& c) { return power_of(c, options.on); });
    const auto size_for = [&](double own) { return ladder.step * std::ceil(*found + (options.target - own) / slope); };
    result.interval = {std::clamp<double>(size_for(power.upper), 0, result.size),
                       std::max<double>(size_for(power.lower), result.size)};
  }
  return result;
}

}  // namespace detail

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const JointSampleSize& result) {
  return out << "size " << detail::text(result.size) << ", 95% interval " << detail::fixed(result.interval.lower, 0)
             << " to " << detail::fixed(result.interval.upper, 0) << '\n'
             << result.design << result.evaluation;
}

}  // namespace bartbvm
