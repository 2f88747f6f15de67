// What `simulate` returns.
#pragma once

#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/detail/tally.hpp>
#include <bartbvm/design/warning.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

namespace bartbvm {

struct ExampleLook {
  int size = 0;
  std::optional<std::string> failure{};  // if the fit failed; the next three are then 0
  double mean = 0;
  double sd = 0;
  double probability = 0;  // of the design's hypothesis
  Decision decision = Decision::none;
};

struct ExampleTrial {
  std::vector<double> point{};
  double effect = 0;
  std::vector<ExampleLook> looks{};  // up to the one at which it ended
};

// The posterior mean at the look where a trial ended, over the trials that had one.
struct EstimateAtStopping {
  Estimate bias{};
  Estimate mean_squared_error{};
  Estimate coverage{};  // by the central 95% posterior interval
};

namespace detail {

// A simulation's tally is a multinomial sample of endings, so the delta method gives any figure's error.
struct TallyNoise {
  TallyLayout layout{};
  std::vector<double> tally{};
  double trials = 0;
  double loss_variance = 0;

  double error(const std::vector<int>& sizes, const AnyFigure& figure) const {
    const double centre = value_of("error", figure, characteristics_of(sizes, layout, tally));
    constexpr double step = 1e-6;
    double variance = 0;
    for (std::size_t i = 0; i < tally.size(); ++i) {
      const bool ending = i < layout.ignoring_futility();
      const double weight = ending ? tally[i] : i == layout.loss() ? loss_variance : tally[i] * (1 - tally[i]);
      if (weight <= 0) continue;
      std::vector<double> moved = tally;
      for (std::size_t j = 0; ending && j < layout.ignoring_futility(); ++j) moved[j] *= 1 - step;
      const double scale = i == layout.loss() ? std::sqrt(weight) : 1;
      moved[i] += step * scale;
      const double slope =
          (value_of("error", figure, characteristics_of(sizes, layout, moved)) - centre) / (step * scale);
      variance += weight * slope * slope;
    }
    return std::sqrt(variance / trials);
  }
};

// Never 0, even if the event was never seen (Agresti and Coull 1998).
inline double cautious_error(double share, double trials) {
  const double moved = (share * trials + 2) / (trials + 4);
  return std::sqrt(moved * (1 - moved) / trials);
}

}  // namespace detail

struct Simulation : Characteristics {
  Design design{};
  std::vector<Warning> warnings{};
  std::string method{};  // the analysis, in words
  std::int64_t trials = 0;
  std::uint64_t seed = 0;
  std::vector<std::int64_t> failed_fits{};       // at each look
  std::optional<EstimateAtStopping> estimate{};  // absent if every trial's last fit failed
  std::vector<ExampleTrial> examples{};
  detail::TallyNoise noise{};  // not part of the interface

  // The Monte Carlo standard error.
  template <Figure F>
  double error(const F& figure) const {
    return noise.error(sizes, figure);
  }
};

inline std::ostream& operator<<(std::ostream& out, const ExampleTrial& trial) {
  using detail::significant;
  detail::TextTable table;
  table.add({"size", "posterior mean", "sd", "P(hypothesis)", "decision"});
  for (const ExampleLook& look : trial.looks) {
    if (look.failure) {
      table.add({detail::text(look.size), "-", "-", "-", "fit failed: " + *look.failure});
    } else {
      table.add({detail::text(look.size), significant(look.mean), significant(look.sd),
                 detail::figure_text(look.probability),
                 look.decision == Decision::success    ? "success"
                 : look.decision == Decision::futility ? "futility"
                                                       : "-"});
    }
  }
  return out << "true effect " << significant(trial.effect) << '\n' << table;
}

inline std::ostream& operator<<(std::ostream& out, const Simulation& result) {
  using detail::significant;
  std::vector<std::string> failures;
  failures.reserve(result.failed_fits.size());
  for (const std::int64_t count : result.failed_fits) failures.push_back(detail::text(count));
  const bool any_failed = std::ranges::any_of(result.failed_fits, [](std::int64_t count) { return count > 0; });
  out << detail::text(result.trials) << " simulated trials; "
      << (any_failed ? "failed fits by look: " + detail::joined(failures) : "no fit failed")
      << "; analysis: " << result.method << '\n';
  const auto cell = [&](const detail::AnyFigure& figure, int decimals) {
    return detail::fixed(result.error(figure), decimals + 1);
  };
  detail::print_result(out, result, {{"Monte Carlo se", cell}}, result.warnings);
  if (result.estimate) {
    const auto show = [](const Estimate& e) { return significant(e.value) + " (se " + significant(e.error, 2) + ")"; };
    out << "estimate at stopping: bias " << show(result.estimate->bias) << ", mean squared error "
        << show(result.estimate->mean_squared_error) << ", 95% coverage " << show(result.estimate->coverage) << '\n';
  }
  for (const ExampleTrial& trial : result.examples) out << "\nexample trial, " << trial;
  return out;
}

}  // namespace bartbvm
