// Paths of several effects' posteriors, drawn from a joint emulator's law.
//
// A false claim is rare, and needs some null effect's W to pass a threshold. So paths for a familywise error are drawn
// given that one does, chosen in proportion to its chance. A path then has the weight of the sum of those chances, over
// the number that it passes (Frigessi and Vercellis 1985; Owen, Maximov and Chertkov 2019). The relative error is small
// however rare the claim, and it holds for any rules whose success thresholds are no lower.
#pragma once

#include <bartbvm/emulator/detail/corrected_features.hpp>
#include <bartbvm/engine/detail/joint_predictions.hpp>
#include <bartbvm/engine/detail/sobol_walks.hpp>
#include <bartbvm/method/joint_walk.hpp>
#include <bartbvm/method/power.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace bartbvm::detail {

struct PathSampling {
  std::size_t paths = 0;  // in each of eight replicates
  std::uint64_t seed = 0;
  // Empty; or for each effect at each look, the least success threshold at which a false claim is to be counted.
  std::vector<double> focus{};
  double correlation_shift = 0;  // on Fisher's scale
  bool courses = false;          // whether to draw the patients and dates of a trial in calendar time
};

// One replicate's paths, for one thread. It refers to what it is given, and reads no threshold of the rules.
class JointPaths {
 public:
  std::vector<double> levels;
  double weight = 1;
  Truths truths;
  std::vector<ArmsAtLook> course;

  BARTBVM_SET_UP JointPaths(const JointPredictions& predicted, const JointRules& rules, const PathSampling& sampling,
                            std::size_t replicate)
      : levels(rules.offsets.size()),
        predicted_(&predicted),
        rules_(&rules),
        sampling_(&sampling),
        replicate_(replicate),
        each_(predicted.points.size() / predicted.replicates),
        choice_(predicted.source.prior().dimension(),
                Rng(seed_for(Purpose::walks, sampling.seed), replicate, levels.size())),
        steps_(rules.sizes,
               {predicted.correlations[0].begin() + std::ssize(predicted.correlations[0]) / 2,
                predicted.correlations[0].end()},
               rules.effects(), predicted.source.prior().dimension() + (sampling.focus.empty() ? 0 : 1), sampling.seed,
               replicate),
        walk_(rules.effects(), rules.looks()),
        laws_(levels.size()),
        slabs_(sampling.focus.size()),
        w_(levels.size()) {
    for (std::size_t j = 0; j < rules.effects(); ++j) {
      features_.push_back(features_for(state_of(predicted.priors[j]->prior.emulator), rules.alone[j].margins));
      looks_.push_back(mapped(rules.sizes, [&](int size) { return features_[j]->look(size); }));
    }
    const JointSpace& space = predicted.space();
    if (space.all.timing && sampling.courses) trial_ = predicted.state.model->trial();
    for (const double size : rules.sizes) {
      course.push_back({mapped(space.arms.shares, [&](int share) { return size * share / space.block(); }),
                        std::vector<double>(space.arms.shares.size())});
    }
  }

  // Random bits for the latest path's ties.
  std::uint64_t ties() const { return mix(drawn_ * 8 + replicate_); }

  void next() {
    const std::size_t used = std::min(each_, sampling_->paths);
    const std::size_t row = replicate_ % predicted_->replicates * each_ + drawn_ * used / sampling_->paths;
    const bool moved = drawn_ == 0 || row != row_;
    if (moved) move_to(row);
    if (trial_ && (moved || drawn_ % 256 == 0)) draw_course();
    ++drawn_;
    walk_.walk(steps_.next(), w_);
    if (!slabs_.empty()) focus();
    if (straight_) {
      for (std::size_t at = 0; at < w_.size(); ++at) levels[at] = lines_[at][0] + lines_[at][1] * w_[at];
      return;
    }
    for (std::size_t at = 0; at < w_.size();) {
      for (const Rules& own : rules_->alone) {
        const bool inside = own.margins.size() > 1;
        const std::array values{method::z_at(laws_[at][0], w_[at]), inside ? method::z_at(laws_[at][1], w_[at]) : 0};
        levels[at++] = own.success[0].level(values);
      }
    }
  }

 private:
  // The values of one W that pass a threshold, turned about 0 if need be so that the chance keeps its digits.
  struct Slab {
    Interval values = nowhere;
    double side = 1;
    double below = 0;
    double chance = 0;
  };

  void move_to(std::size_t row) {
    const JointRules& rules = *rules_;
    const std::size_t count = rules.effects();
    row_ = row;
    truths = predicted_->source.truths(rules, predicted_->points[row], predicted_->effects[row]);
    std::vector<double> times(levels.size());
    std::vector<double> features;
    for (std::size_t j = 0; j < count; ++j) {
      features.resize(static_cast<std::size_t>(features_[j]->count()));
      features_[j]->fill(predicted_->priors[j]->prior.predicted, Eigen::Index(row), predicted_->effects[row][j],
                         features.data());
      for (std::size_t k = 0; k < rules.looks(); ++k) {
        times[k * count + j] = features_[j]->time(features.data(), looks_[j][k]);
        for (std::size_t m = 0; m < rules.alone[j].margins.size(); ++m)
          laws_[k * count + j][m] = features_[j]->law(predicted_->function, features.data(), looks_[j][k], m);
      }
    }
    const std::vector<double>& ends = predicted_->correlations[row];
    std::vector<double> correlations(ends.size() / 2);
    for (std::size_t k = 0; k < rules.looks(); ++k) {
      const double along = predicted_->state.correlations.along(rules.sizes[k]);
      for (std::size_t p = 0; p < correlations.size(); ++p) {
        const double own = std::lerp(ends[p], ends[correlations.size() + p], along);
        correlations[p] = own + sampling_->correlation_shift * (1 - own * own);
      }
      walk_.set_look(k, std::span(times).subspan(k * count, count), correlations);
    }
    lay_lines();
    lay_slabs();
  }

  // Under the paper's formula each level is a straight line in its W, which is far quicker to work out.
  void lay_lines() {
    straight_ = true;
    lines_.resize(laws_.size());
    for (std::size_t at = 0; at < laws_.size(); ++at) {
      const ZLaw& law = laws_[at][0];
      const Direction direction = rules_->designs[at % rules_->effects()].direction;
      straight_ = straight_ && direction != Direction::inside && law.warp == nullptr && law.skew == 0 && law.tails == 0;
      const double side = direction == Direction::below ? -1 : 1;
      lines_[at] = {side * law.mean, side * law.spread};
    }
  }

  void lay_slabs() {
    total_ = 0;
    for (std::size_t at = 0; at < slabs_.size(); ++at) {
      Condition passing = rules_->alone[at % rules_->effects()].success[0];
      passing.z[0] = sampling_->focus[at];
      Slab& slab = slabs_[at] = {passing.passing(0, laws_[at])};
      if (!(slab.values.lower < slab.values.upper)) continue;
      slab.side = slab.values.lower > 0 ? -1 : 1;
      const auto [lower, upper] = std::minmax({slab.side * slab.values.lower, slab.side * slab.values.upper});
      slab.below = normal_cdf(lower);
      total_ += slab.chance = normal_cdf(upper) - slab.below;
    }
  }

  // One uniform number picks the slab, and then the place in it.
  void focus() {
    double left = choice_.next() * total_;
    std::size_t at = 0;
    while (at + 1 < slabs_.size() && left >= slabs_[at].chance) left -= slabs_[at++].chance;
    weight = 0;
    if (!(slabs_[at].chance > 0)) return;
    walk_.condition(at, slabs_[at].side * normal_quantile(std::clamp(slabs_[at].below + left, 1e-300, 1 - 1e-16)), w_);
    int passed = 1;
    for (std::size_t other = 0; other < slabs_.size(); ++other)
      passed += other != at && slabs_[other].values.contains(w_[other]) ? 1 : 0;
    weight = total_ / passed;
  }

  void draw_course() {
    Rng rng(seed_for(Purpose::calendars, sampling_->seed), replicate_, drawn_);
    const std::vector<double>& point = predicted_->points[row_];
    try {
      trial_->begin(point, rng);
    } catch (const ImpossibleDraw& error) {
      explain_draw(predicted_->function, error, "the design prior's point", predicted_->space().all, point);
    }
    for (std::size_t k = 0; k < course.size(); ++k) {
      trial_->reach(rules_->sizes[k], k + 1 == course.size());
      course[k] = trial_->seen;
    }
  }

  const JointPredictions* predicted_;
  const JointRules* rules_;
  const PathSampling* sampling_;
  std::size_t replicate_;
  std::size_t each_;  // points in a replicate
  SobolAxis choice_;
  SobolSteps steps_;
  method::JointWalk walk_;
  std::vector<std::unique_ptr<const Features>> features_;
  std::vector<std::vector<Look>> looks_;
  std::vector<std::array<ZLaw, 2>> laws_;  // for each margin
  std::vector<std::array<double, 2>> lines_;
  bool straight_ = false;
  std::vector<Slab> slabs_;
  double total_ = 0;  // of the slabs' chances
  std::vector<double> w_;
  std::unique_ptr<JointTrial> trial_;
  std::size_t drawn_ = 0;
  std::size_t row_ = 0;
};

}  // namespace bartbvm::detail
