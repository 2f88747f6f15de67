// The bodies of sample_size.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/solvers/detail/size_search.hpp>
#include <bartbvm/solvers/sample_size.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm {

namespace detail {

inline void check_size_options(std::string_view function, const Design& design, const SampleSizeOptions& options) {
  check_design(function, design);
  check_open_probability(function, "target", options.target);
  check_count(function, "block", options.block, 1, 1'000'000);
  check_count(function, "largest", options.largest, static_cast<long long>(design.sizes.size()) * options.block,
              1'000'000'000);
  check_open_probability(function, "level", options.level);
  check_threads(function, options.threads);
}

// A corrected emulator is not asked about tiny trials, far below its training sizes, unless the answer is there. Nor is
// a Simulator, whose fits may fail there.
inline int first_size_to_try(const Engine& engine, const Design& design) {
  if (engine.kind == EngineKind::simulator) return design.sizes.back();
  if (engine.emulator() == nullptr || !engine.emulator()->corrected()) return 1;
  const std::vector<int>& trained = engine.emulator()->table().sizes;
  return static_cast<int>(std::min<double>(trained.back(), 1.0 * trained[0] * design.sizes.back() / design.sizes[0]));
}

// Where the limit is below the target, only a hump at a small size can meet it. Far past its training sizes, a
// corrected emulator magnifies the noise in its shift without bound, which must not be taken for one. The other engines
// grow slow.
inline int last_size_to_try(const Engine& engine, const Design& design, const SampleSizeOptions& options,
                            double limit) {
  const Emulator* const emulator = engine.emulator();
  if (limit > options.target || (emulator != nullptr && !emulator->corrected())) return options.largest;
  const int scale = emulator != nullptr ? emulator->table().sizes.back() : std::max(design.sizes.back(), 100);
  return static_cast<int>(std::min<double>(options.largest, 2.0 * scale));
}

// A corrected emulator refuses looks too far outside its training sizes, and Exact a trial that is too large. A search
// may step there on its way to an answer nearer in. Such a trial counts as -infinity if it is too small and +infinity
// if too large, which turns it back.
inline double within_reach(const Engine& engine, const Design& design,
                           const std::function<double(const Design&)>& figure) {
  try {
    return figure(design);
  } catch (const SizeOutOfReach&) {
    if (engine.emulator() == nullptr) return infinity;
    const std::vector<int>& trained = engine.emulator()->table().sizes;
    if (design.sizes.front() < trained.front()) return -infinity;
    if (design.sizes.back() > trained.back()) return infinity;
    throw;
  }
}

[[noreturn]] inline void refuse_target(std::string_view function, const SampleSizeOptions& options, double limit,
                                       int best_size, double best, bool held_by_model) {
  const std::string figure = options.effect ? "power" : "assurance";
  const std::string most = significant(best, 5) + ", at size " + text(best_size);
  reject(function, "target", options.target,
         limit > options.target
             ? "cannot be met within " +
                   (held_by_model ? "the model's patients or latest date, " : std::string("largest = ")) +
                   text(options.largest) + ": the greatest " + figure + " is " + most +
                   ", and its limit as the size grows is " + significant(limit)
             : "is out of reach: as the size grows, " + figure + " tends to the limit " + significant(limit) +
                   " (the greatest found is " + most + ")" +
                   (limit < 0.05 ? ". Check that the design's direction and margin are those of a benefit" : ""));
}

// The ends are the sizes at which the upper and the lower end of the assurance's own interval meet the target.
BARTBVM_SET_UP inline Interval size_interval(std::string_view function, const PreparedPrior& prepared,
                                             const Design& design, int blocks, const SampleSizeOptions& options) {
  std::map<int, Interval> known;
  const auto fewest = static_cast<int>(design.sizes.size());
  const auto end = [&](double Interval::* side) {
    const auto figure = [&](const Design& sized) {
      const int size = sized.sizes.back();
      if (!known.contains(size)) {
        known[size] = evaluate_prepared(function, prepared, sized, {.intervals = true, .threads = options.threads})
                          .interval(&Characteristics::assurance, options.level);
      }
      return known[size].*side;
    };
    SizeSearch search(
        [&](int count) {
          return within_reach(state_of(prepared).engine(), resized(design, count, options.block), figure);
        },
        options.target, fewest, options.largest / options.block);
    const std::optional<int> found = search.from(blocks, 1.01, 2);
    if (!found || std::isinf(search.at(*found))) return infinity;
    return std::isinf(search.at(std::max(fewest, *found - 1))) ? 0.0 : static_cast<double>(*found * options.block);
  };
  const double size = blocks * options.block;
  return {std::min(size, end(&Interval::upper)), std::max(size, end(&Interval::lower))};
}

// The sizes at which a line of the sketch's slope, through the answer, is within Monte Carlo error of the target.
BARTBVM_SET_UP inline Interval noisy_size_interval(const SampleSize& result, SizeSearch& sketch, int fewest,
                                                   const SampleSizeOptions& options) {
  const int blocks = result.size / options.block;
  const int lower = std::max(fewest, blocks - 1 - blocks / 8);
  const int upper = blocks + 1 + blocks / 8;
  const double slope = (sketch.at(upper) - sketch.at(lower)) / (upper - lower);
  if (!(slope > 0) || std::isinf(slope)) return {0, infinity};
  const double half =
      -normal_quantile((1 - options.level) / 2) * result.evaluation.error(&Characteristics::assurance) / slope;
  return {std::max(0.0, blocks - std::ceil(half)) * options.block, (blocks + std::ceil(half)) * options.block};
}

// The assurance at a number of blocks. Thresholds that cross only because a tiny trial's looks are rounded give none.
inline std::function<double(int)> assurance_by_blocks(std::string_view function, const PreparedPrior& prepared,
                                                      const Design& design, const SampleSizeOptions& options) {
  return [=](int blocks) {
    const Engine& engine = state_of(prepared).engine();
    const Design sized = resized(design, blocks, options.block);
    for (std::size_t k = 0; k < sized.sizes.size() && engine.stepped(); ++k) {
      if (thresholds_cross(function, sized, k)) return 0.0;
    }
    return within_reach(engine, sized, [&](const Design& own) {
      return state_of(prepared).assurance(function, own, options.target, {});
    });
  };
}

// The first number of blocks from `first` towards `last` that meets the target, or that fails it if `meeting` is false.
BARTBVM_SET_UP inline std::optional<int> scan_sizes(const std::function<double(int)>& assurance, int first, int last,
                                                    bool meeting, const SampleSizeOptions& options) {
  const int step = last < first ? -1 : 1;
  for (int left = std::abs(last - first) + 1; left > 0;) {
    std::vector<double> values(std::min(static_cast<std::size_t>(left), 2 * thread_count(options.threads)));
    parallel_for(values.size(), options.threads,
                 [&](std::size_t i) { values[i] = assurance(first + step * static_cast<int>(i)); });
    for (const double value : values) {
      if ((value >= options.target) == meeting) return first;
      first += step;
      --left;
    }
  }
  return std::nullopt;
}

inline std::optional<int> steady_size(const std::function<double(int)>& assurance, int blocks,
                                      const SampleSizeOptions& options) {
  const int last = std::min(2 * blocks, options.largest / options.block);
  if (const double at_last = assurance(last); at_last < options.target || std::isinf(at_last)) return std::nullopt;
  return (scan_sizes(assurance, last, blocks, false, options).value_or(blocks - 1) + 1) * options.block;
}

}  // namespace detail

BARTBVM_INLINE SampleSize sample_size(const PreparedPrior& prior, const Design& design,
                                      const SampleSizeOptions& options) {
  constexpr std::string_view function = "sample_size";
  SampleSizeOptions limited = options;
  if (const auto& timing = state_of(prior).engine().space().timing)
    limited.largest = std::min(limited.largest, timing->largest_size());
  detail::check_size_options(function, design, limited);
  const PreparedPrior prepared =
      limited.effect ? detail::at_effect(function, prior, *limited.effect, limited.threads) : prior;
  const detail::Engine& engine = state_of(prepared).engine();
  const auto fewest = static_cast<int>(design.sizes.size());
  SampleSize result{.limit = detail::limiting_assurance(function, prepared, design)};
  const int most = std::max(fewest, detail::last_size_to_try(engine, design, limited, result.limit) / limited.block);
  const auto sized = [&](int blocks) { return detail::resized(design, blocks, limited.block); };
  const auto start_for = [&](const PreparedPrior& own) {
    return std::clamp(detail::first_size_to_try(state_of(own).engine(), design) / limited.block, fewest, most);
  };

  const auto assurance = detail::assurance_by_blocks(function, prepared, design, limited);
  detail::SizeSearch search(assurance, limited.target, fewest, most);
  std::optional<detail::SizeSearch> sketch;
  std::optional<int> blocks;
  if (const std::optional<PreparedPrior> rough = state_of(prepared).sketch(function, design)) {
    sketch.emplace(detail::assurance_by_blocks(function, *rough, design, limited), limited.target, fewest, most);
    const std::optional<int> start = sketch->from(start_for(*rough), 1.2);
    blocks = search.from(start ? *start : sketch->peak(), 1.02, 2);
  } else {
    blocks = search.from(start_for(prepared), 1.2);
  }
  // Where only sizes out of reach count as meeting the target, the engine's refusal stands.
  if (blocks && std::isinf(search.at(*blocks)))
    state_of(prepared).assurance(function, sized(*blocks), limited.target, {});
  // A saw-tooth can meet the target at any size below a crossing.
  if (engine.kind == EngineKind::exact)
    blocks = detail::scan_sizes(assurance, fewest, blocks.value_or(most), true, limited);
  if (!blocks) {
    const int peak = search.peak();
    if (!search.meets(peak)) {
      detail::refuse_target(function, limited, result.limit, peak * limited.block,
                            state_of(prepared).assurance(function, sized(peak), limited.target, {}),
                            limited.largest < options.largest);
    }
    blocks = search.from(peak, 1.2);
  }
  const int count = engine.stepped() ? blocks.value_or(most) : search.settle(blocks.value_or(most));
  // At the edge of an emulator's reach nothing shows that one block fewer fails, so its refusal stands.
  if (!engine.stepped() && count > fewest && std::isinf(search.at(count - 1)))
    state_of(prepared).assurance(function, sized(count - 1), limited.target, {});

  result.size = count * limited.block;
  result.design = sized(count);
  result.evaluation = detail::evaluate_prepared(function, prepared, result.design,
                                                {.intervals = limited.intervals, .threads = limited.threads});
  if (!limited.intervals) return result;
  if (engine.kind == EngineKind::exact) {
    result.steady_size = detail::steady_size(assurance, count, limited);
  } else {
    result.interval = sketch ? detail::noisy_size_interval(result, *sketch, fewest, limited)
                             : detail::size_interval(function, prepared, design, count, limited);
  }
  return result;
}

BARTBVM_INLINE SampleSize sample_size(const AnyEngine& engine, const Design& design, const DesignPrior& prior,
                                      const SampleSizeOptions& options) {
  detail::check_size_options("sample_size", design, options);
  const PrepareOptions setting{.effect = options.effect, .threads = options.threads};
  return sample_size(detail::prepare_prior("sample_size", state_of(engine), prior, {setting}), design, options);
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const SampleSize& result) {
  out << "size " << detail::text(result.size);
  if (result.interval) {
    out << " (" << detail::fixed(result.interval->lower, 0) << " to " << detail::fixed(result.interval->upper, 0)
        << (result.evaluation.noise ? " from Monte Carlo error)" : " from the emulator's uncertainty)");
  }
  if (result.steady_size) {
    out << "; from " << detail::text(*result.steady_size) << ", every larger size tried meets the target too";
  } else if (result.evaluation.engine == EngineKind::exact) {
    out << "; a larger size may miss the target";
  }
  return out << '\n' << result.design << '\n' << result.evaluation;
}

}  // namespace bartbvm
