// The null scenarios that a design's type I error is held to.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/engine/detail/at_effect.hpp>
#include <bartbvm/engine/detail/evaluate_prepared.hpp>
#include <bartbvm/engine/detail/prepared_state.hpp>
#include <bartbvm/engine/detail/scorer.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/box.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/solvers/detail/worst_case.hpp>
#include <bartbvm/solvers/type_one_error.hpp>

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline std::string describe(const TypeOneError& error) {
  const auto parts = mapped(error.worst, [](const NamedValue& at) { return at.name + " = " + significant(at.value); });
  return "type I error " + figure_text(error.value) + " at effect " + significant(error.effect) +
         (parts.empty() ? ", averaged over the prior" : ", worst at " + joined(parts));
}

// Below this, the recursion's absolute error would be a visible share of the target.
inline void check_type_one_error(std::string_view function, double value) {
  if (!(value >= 1e-8 && value < 1)) reject(function, "type_one_error", value, "must lie in [1e-8, 1)");
}

inline void refuse_region(std::string_view function, const Box& region) {
  if (!region.empty()) refuse(function, "region needs the emulator and the design prior, not a prepared prior");
}

// The nulls that a design is held to. With a region they grow, as each search adds the worst point that it finds.
class Nulls {
 public:
  struct Null {
    PreparedPrior prepared;
    double effect = 0;
    std::vector<NamedValue> place{};
  };

  Nulls(std::string_view function, const PreparedPrior& prepared, const Design& design, int threads)
      : function_(function), threads_(threads) {
    check_threads(function, threads);
    for (const double effect : null_effects(design))
      nulls_.push_back({at_effect(function, prepared, effect, threads), effect});
  }

  Nulls(std::string_view function, const Emulator& emulator, const DesignPrior& prior, const Design& design,
        const TypeOneErrorOptions& options)
      : function_(function), threads_(options.threads), region_(options.region), effects_(null_effects(design)) {
    check_threads(function, threads_);
    for (const double effect : effects_) {
      if (region_.empty()) {
        nulls_.push_back({prepare_prior(function, emulator, prior, {.effect = effect, .threads = threads_}), effect});
      } else {
        searches_.emplace_back(function, emulator, prior, region_, effect);
      }
    }
  }

  const std::vector<Null>& all() const { return nulls_; }

  TypeOneError error_of(const Design& design) {
    for (std::size_t i = 0; i < searches_.size(); ++i) add_worst(i, Rules(function_, design));
    TypeOneError error{.value = -1};
    for (const Null& null : nulls_) {
      const Evaluation result = evaluate_prepared(function_, null.prepared, design, {});
      merge_warnings(error.warnings, result.warnings);
      const double value = result.assurance_ignoring_futility.value_or(result.assurance);
      if (value <= error.value) continue;
      error.value = value;
      error.effect = null.effect;
      error.worst = null.place;
    }
    return error;
  }

 private:
  void add_worst(std::size_t search, const Rules& rules) {
    const std::vector<double> values = searches_[search].find(rules);
    const auto place = tabulated(values.size(), [&](std::size_t j) { return NamedValue{region_[j].name, values[j]}; });
    for (const Null& null : nulls_) {
      if (null.effect == effects_[search] && null.place == place) return;
    }
    nulls_.push_back(
        {searches_[search].prepared_at(values, PrepareOptions{}.points, threads_), effects_[search], place});
  }

  std::string_view function_;
  int threads_;
  Box region_;
  std::vector<double> effects_;
  std::vector<WorstCase> searches_;
  std::vector<Null> nulls_;
};

// The greatest type I error over the nulls found so far, for rules that differ only in their thresholds.
class WorstNull {
 public:
  WorstNull(std::string_view function, const Nulls& nulls, const Rules& rules) {
    for (const Nulls::Null& null : nulls.all()) scorers_.emplace_back(function, null.prepared, rules);
  }

  double operator()(const Rules& rules) const {
    double worst = 0;
    for (const Scorer& scorer : scorers_) worst = std::max(worst, scorer.rejection(rules));
    return worst;
  }

 private:
  std::vector<Scorer> scorers_;
};

}  // namespace bartbvm::detail
