// Moving a design's success thresholds together until it keeps a type I error.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/design/threshold.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/solvers/calibrate.hpp>
#include <bartbvm/solvers/detail/nulls.hpp>
#include <bartbvm/solvers/detail/rewrite.hpp>
#include <bartbvm/solvers/detail/shaped.hpp>
#include <bartbvm/solvers/detail/worst_null.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string_view>
#include <utility>

namespace bartbvm::detail {

inline void check_calibrate_options(const CalibrateOptions& options) {
  check_type_one_error("calibrate", options.type_one_error);
  if (options.shape && options.adjust != Adjust::all_looks)
    refuse("calibrate", "adjust must be Adjust::all_looks with a shape, which gives every look its threshold");
}

inline bool moves(const Design& design, std::size_t look, Adjust adjust) {
  const Threshold& threshold = design.success[look];
  return std::isfinite(threshold.z()) && !threshold.is_predictive() &&
         (adjust == Adjust::all_looks || look + 1 == design.sizes.size());
}

// Predictive thresholds keep their meaning, and so follow the last one.
inline Design shifted(const Design& old, double shift, Adjust adjust) {
  Design design = old;
  for (std::size_t k = 0; k < old.sizes.size(); ++k) {
    if (moves(old, k, adjust)) design.success[k] = z(old.success[k].z() + shift);
  }
  follow_last_success(old, design);
  return design;
}

// Refers to its nulls. Some threshold of the design must move.
class Calibrator {
 public:
  BARTBVM_SET_UP Calibrator(std::string_view function, Nulls& nulls, Design design, double target, Adjust adjust,
                            std::optional<BoundaryShape> shape = {})
      : function_(function),
        nulls_(&nulls),
        design_(std::move(design)),
        target_(target),
        adjust_(adjust),
        shape_(std::move(shape)),
        rules_(function, design_, Prediction::taken) {
    for (std::size_t k = 0; k < design_.sizes.size() && !shape_; ++k) {
      if (moves(design_, k, adjust)) anchor_ = design_.success[k].z();
    }
  }

  // The shift that gives the largest error not above the target, or nothing if no shift crosses the target. The worst
  // point of a region moves with the thresholds, so the two are found in turn. So are the shift and the predictive
  // probabilities of kept trials, which are for one last threshold; in case those go round in a circle, the later turns
  // only raise the shift.
  BARTBVM_SET_UP std::optional<double> shift() {
    double last = -normal_quantile(target_);
    if (nulls_->all().empty()) nulls_->add_worst(rules_at(last));
    const bool follows =
        rules_.predicts() && state_of(nulls_->all()[0].prepared).engine().kind == EngineKind::simulator;
    for (int round = 0; round < 20; ++round) {
      const std::optional<double> found = WorstNull(function_, *nulls_, rules_at(last), target_)
                                              .least_threshold([&](double z) -> const Rules& { return rules_at(z); },
                                                               target_, last, {anchor_ - farthest, anchor_ + farthest});
      if (!found) return std::nullopt;
      const double before = std::exchange(last, follows && round > 3 ? std::max(*found, last) : *found);
      if (round > 0 && std::abs(last - before) < 1e-9) return last - anchor_;
      const bool stale = follows && (round == 0 || std::abs(last - before) > 0.01);
      if (!nulls_->add_worst(rules_at(last)) && !stale) return last - anchor_;
    }
    fail(function_, "the search did not converge: the worst point of the region keeps moving");
  }

  // For when there is no shift. Refuses a target that even the strictest thresholds break, and otherwise gives the
  // error of the most lenient.
  BARTBVM_SET_UP double greatest_error() {
    const WorstNull worst(function_, *nulls_, rules_at(-normal_quantile(target_)), target_);
    if (const double least = worst(rules_at(anchor_ + farthest)); least > worst.allowance(target_)) {
      reject(function_, "type_one_error", target_,
             "cannot be met: the success thresholds that do not move already give " + significant(least));
    }
    return worst(rules_at(anchor_ - farthest));
  }

  // With a shape, the shift is its constant.
  Design moved(double shift) const {
    return shape_ ? shaped(function_, design_, *shape_, shift) : shifted(design_, shift, adjust_);
  }

  static constexpr double farthest = 100;

 private:
  // With the last threshold that moves at this z value. The thresholds may cross on the way.
  const Rules& rules_at(double z) {
    rules_.set_own_thresholds(function_, moved(z - anchor_));
    return rules_;
  }

  std::string_view function_;
  Nulls* nulls_;
  Design design_;
  double target_;
  Adjust adjust_;
  std::optional<BoundaryShape> shape_;
  Rules rules_;
  double anchor_ = 0;
};

}  // namespace bartbvm::detail
