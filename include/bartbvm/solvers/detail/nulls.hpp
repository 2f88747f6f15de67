// The null scenarios that a design's type I error is held to.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/detail/words.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/box.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/solvers/detail/worst_case.hpp>
#include <bartbvm/solvers/type_one_error.hpp>

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

BARTBVM_SET_UP inline std::string describe(const TypeOneError& error) {
  const auto parts = mapped(error.worst, [](const NamedValue& at) { return at.name + " = " + significant(at.value); });
  std::string words = "type I error " + figure_text(error.value) + " at effect " + significant(error.effect) +
                      (parts.empty() ? ", averaged over the prior" : ", worst at " + joined(parts)) + "; by " +
                      describe(error.engine);
  if (error.interval && error.engine != EngineKind::exact)
    words += ", 95% interval " + figure_text(error.interval->lower) + " to " + figure_text(error.interval->upper);
  return words;
}

// Below this, the recursion's absolute error would be a visible share of the target.
inline void check_type_one_error(std::string_view function, double value) {
  if (!(value >= 1e-8 && value < 1)) reject(function, "type_one_error", value, "must lie in [1e-8, 1)");
}

inline void refuse_region(std::string_view function, const Box& region) {
  if (!region.empty()) refuse(function, "region needs the engine and the design prior, not a prepared prior");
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
      : function_(function), stepped_(state_of(prepared).engine().stepped()), threads_(threads) {
    check_threads(function, threads);
    for (const double effect : null_effects(design))
      nulls_.push_back({at_effect(function, prepared, effect, threads), effect});
  }

  Nulls(std::string_view function, const Engine& engine, const DesignPrior& prior, const Design& design,
        const TypeOneErrorOptions& options)
      : function_(function),
        stepped_(engine.stepped()),
        threads_(options.threads),
        region_(options.region),
        effects_(null_effects(design)) {
    check_threads(function, threads_);
    for (const double effect : effects_) {
      if (region_.empty()) {
        nulls_.push_back({prepare_prior(function, engine, prior, {{.effect = effect, .threads = threads_}}), effect});
      } else {
        searches_.emplace_back(function, engine, prior, region_, effect);
      }
    }
  }

  const std::vector<Null>& all() const { return nulls_; }

  bool stepped() const { return stepped_; }

  // Searches the region, if there is one. Returns whether that found a new null.
  BARTBVM_SET_UP bool add_worst(const Rules& rules) {
    const std::size_t before = nulls_.size();
    for (std::size_t i = 0; i < searches_.size(); ++i) {
      const std::vector<double> values = searches_[i].find(rules);
      const auto place =
          tabulated(values.size(), [&](std::size_t j) { return NamedValue{region_[j].name, values[j]}; });
      if (for_any(nulls_, [&](const Null& null) { return null.effect == effects_[i] && null.place == place; }))
        continue;
      nulls_.push_back({searches_[i].prepared_at(values, {{.threads = threads_}}), effects_[i], place});
    }
    return nulls_.size() > before;
  }

  // Over the nulls found so far. An emulator's interval takes time, and so must be asked for.
  BARTBVM_SET_UP TypeOneError error_of(const Design& design, bool interval = false) const {
    TypeOneError error{.value = -1};
    const Null* worst = nullptr;
    Evaluation at_worst;
    for (const Null& null : nulls_) {
      Evaluation result = state_of(null.prepared).evaluate_null(function_, design, {});
      merge_warnings(error.warnings, result.warnings);
      if (rejection_of(result) <= error.value) continue;
      error.value = rejection_of(result);
      worst = &null;
      at_worst = std::move(result);
    }
    error.effect = worst->effect;
    error.worst = worst->place;
    error.engine = at_worst.engine;
    error.error = at_worst.error(rejection_of);
    if (interval && !stepped_) at_worst = with_any_intervals(function_, worst->prepared, design, threads_);
    if (stepped_ || has_intervals(at_worst)) error.interval = at_worst.interval(rejection_of);
    return error;
  }

 private:
  std::string_view function_;
  bool stepped_;
  int threads_;
  Box region_;
  std::vector<double> effects_;
  std::vector<WorstCase> searches_;
  std::vector<Null> nulls_;
};

}  // namespace bartbvm::detail
