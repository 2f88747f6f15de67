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
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/engine/detail/at_effect.hpp>
#include <bartbvm/engine/detail/evaluate_prepared.hpp>
#include <bartbvm/engine/detail/prepared_state.hpp>
#include <bartbvm/engine/detail/scorer.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/solvers/detail/near_target.hpp>
#include <bartbvm/solvers/detail/size_search.hpp>
#include <bartbvm/solvers/sample_size.hpp>

#include <algorithm>
#include <cmath>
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

// A corrected emulator is not asked about tiny trials, far below its training sizes, unless the answer is there.
inline int first_size_to_try(const Emulator& emulator, const Design& design) {
  if (!emulator.corrected()) return 1;
  const std::vector<int>& trained = emulator.table().sizes;
  return static_cast<int>(std::min<double>(trained.back(), 1.0 * trained[0] * design.sizes.back() / design.sizes[0]));
}

// Far past its training sizes, a corrected emulator magnifies the noise in its shift without bound. That must not be
// allowed to carry the assurance past its limit.
inline int last_size_to_try(const Emulator& emulator, const SampleSizeOptions& options, double limit) {
  if (!emulator.corrected() || limit > options.target) return options.largest;
  return static_cast<int>(std::min<double>(options.largest, 2.0 * emulator.table().sizes.back()));
}

// A corrected emulator refuses looks too far outside its training sizes, and a search may step there on its way to an
// answer nearer in. Such a trial counts as -infinity if it is too small and +infinity if too large, which turns it
// back.
inline double within_reach(const Emulator& emulator, const Design& design,
                           const std::function<double(const Design&)>& figure) {
  try {
    return figure(design);
  } catch (const SizeOutOfReach&) {
    if (design.sizes.front() < emulator.table().sizes[0]) return -infinity;
    if (design.sizes.back() > emulator.table().sizes.back()) return infinity;
    throw;
  }
}

[[noreturn]] inline void refuse_target(std::string_view function, const SampleSizeOptions& options, double limit,
                                       int best_size, double best) {
  const std::string figure = options.effect ? "power" : "assurance";
  const std::string most = significant(best, 5) + ", at size " + text(best_size);
  reject(function, "target", options.target,
         limit > options.target
             ? "cannot be met within largest = " + text(options.largest) + ": the greatest " + figure + " is " + most +
                   ", and its limit as the size grows is " + significant(limit)
             : "is out of reach: as the size grows, " + figure + " tends to the limit " + significant(limit) +
                   " (the greatest found is " + most + ")");
}

// The ends are the sizes at which the upper and the lower end of the assurance's own interval meet the target.
inline Interval size_interval(std::string_view function, const PreparedPrior& prepared, const Design& design,
                              int blocks, const SampleSizeOptions& options) {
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
        [&](int count) { return within_reach(prepared.emulator(), resized(design, count, options.block), figure); },
        options.target, fewest, options.largest / options.block);
    const std::optional<int> found = search.from(blocks, 1.01, 2);
    if (!found || std::isinf(search.at(*found))) return infinity;
    return std::isinf(search.at(std::max(fewest, *found - 1))) ? 0.0 : static_cast<double>(*found * options.block);
  };
  const double size = blocks * options.block;
  return {std::min(size, end(&Interval::upper)), std::max(size, end(&Interval::lower))};
}

}  // namespace detail

BARTBVM_INLINE SampleSize sample_size(const PreparedPrior& prior, const Design& design,
                                      const SampleSizeOptions& options) {
  constexpr std::string_view function = "sample_size";
  detail::check_size_options(function, design, options);
  const PreparedPrior prepared =
      options.effect ? detail::at_effect(function, prior, *options.effect, options.threads) : prior;
  const auto fewest = static_cast<int>(design.sizes.size());
  SampleSize result{.limit = detail::limiting_assurance(prepared, detail::Rules(function, design))};
  const int most =
      std::max(fewest, detail::last_size_to_try(prepared.emulator(), options, result.limit) / options.block);
  const auto sized = [&](int blocks) { return detail::resized(design, blocks, options.block); };
  const auto assurance = [&](const Design& candidate) {
    const detail::Rules rules(function, candidate);
    const double scored = detail::Scorer(function, prepared, rules).score(rules).success;
    return detail::assurance_against(options.target, scored, function, prepared, candidate);
  };
  detail::SizeSearch search(
      [&](int blocks) { return detail::within_reach(prepared.emulator(), sized(blocks), assurance); }, options.target,
      fewest, most);

  const int start = detail::first_size_to_try(prepared.emulator(), design) / options.block;
  std::optional<int> blocks = search.from(std::clamp(start, fewest, most), 1.2);
  if (!blocks) {
    const int peak = search.peak();
    if (!search.meets(peak))
      detail::refuse_target(function, options, result.limit, peak * options.block, assurance(sized(peak)));
    blocks = search.from(peak, 1.2);
  }
  const int count = search.settle(blocks.value_or(most));
  // At the edge of the emulator's reach nothing shows that one block fewer fails, so its refusal stands.
  if (count > fewest && std::isinf(search.at(count - 1))) assurance(sized(count - 1));
  result.size = count * options.block;
  result.design = sized(count);
  result.evaluation = detail::evaluate_prepared(function, prepared, result.design,
                                                {.intervals = options.intervals, .threads = options.threads});
  if (options.intervals) result.interval = detail::size_interval(function, prepared, design, count, options);
  return result;
}

BARTBVM_INLINE SampleSize sample_size(const Emulator& emulator, const Design& design, const DesignPrior& prior,
                                      const SampleSizeOptions& options) {
  detail::check_size_options("sample_size", design, options);
  const PrepareOptions setting{.effect = options.effect, .threads = options.threads};
  return sample_size(detail::prepare_prior("sample_size", emulator, prior, setting), design, options);
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const SampleSize& result) {
  out << "size " << detail::text(result.size);
  if (result.interval) {
    out << " (" << detail::fixed(result.interval->lower, 0) << " to " << detail::fixed(result.interval->upper, 0)
        << " from the emulator's uncertainty)";
  }
  return out << '\n' << result.design << '\n' << result.evaluation;
}

}  // namespace bartbvm
