// The features of a corrected emulator.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/spline.hpp>
#include <bartbvm/emulator/detail/features.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/method/clock.hpp>
#include <bartbvm/method/correction.hpp>
#include <bartbvm/method/power.hpp>
#include <bartbvm/method/shape.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// For each margin, γ's mean and log spread at the first size and then at the last; and then the growth. A learnt law
// adds each size's skew and tails, each gap's speed and the log spread's bends; and for each margin, its share of the
// warp and the mean's bends. A bend is what method::Interpolation leaves at a size between the ends.
class CorrectedFeatures final : public Features {
 public:
  CorrectedFeatures(const EmulatorState& state, std::vector<double> margins)
      : sizes_(state.sizes()),
        spline_(spline_in_root(sizes_)),
        learnt_(state.learnt.has_value()),
        warps_(learnt_ ? state.learnt->warps : std::vector<Warp>()),
        trained_margin_(state.table.margin),
        margins_(std::move(margins)),
        between_(sizes_.size() - 2),
        growth_(4 * margins_.size()),
        skews_(growth_ + 1),
        tails_(skews_ + sizes_.size()),
        speeds_(tails_ + sizes_.size()),
        spread_bends_(speeds_ + sizes_.size() - 1) {}

  Eigen::Index count() const override {
    return static_cast<Eigen::Index>(learnt_ ? shape_share(margins_.size()) : skews_);
  }

  void fill(const Predictions& predicted, Eigen::Index row, double effect, double* features) const override {
    const std::array ends{predicted.moments(row, sizes_, 0), predicted.moments(row, sizes_, sizes_.size() - 1)};
    for (std::size_t m = 0; m < margins_.size(); ++m) {
      for (std::size_t end = 0; end < 2; ++end) {
        const ZLaw own = ends[end].law(effect, trained_margin_, margins_[m]);
        features[4 * m + 2 * end] = bounded(own.mean);
        features[4 * m + 2 * end + 1] = std::log(bounded(own.spread));
        if (learnt_) features[shape_share(m)] = own.warp_share;
      }
    }
    features[growth_] = predicted.responses(row, growth);
    if (!learnt_) return;
    for (std::size_t s = 0; s < sizes_.size(); ++s) {
      features[skews_ + s] = predicted.at(row, Quantity::skew, s);
      features[tails_ + s] = predicted.at(row, Quantity::tails, s);
      if (s > 0) features[speeds_ + s - 1] = std::exp(std::min(predicted.at(row, Quantity::log_speed, s), 3.0));
    }
    const ZLaw first = ends[0].law(effect, trained_margin_, trained_margin_);
    const ZLaw last = ends[1].law(effect, trained_margin_, trained_margin_);
    const double ratio = predicted.information_ratio(row);
    for (std::size_t s = 1; s <= between_; ++s) {
      const method::Interpolation between("", sizes_, ratio, sizes_[s]);
      const ZLaw straight = between.law(first, last);
      // Both are 1 / the posterior sd, which is how fast the mean moves with the effect and with the margin.
      const double straight_rate = ends[0].sds_above(1, 0) * std::sqrt(between.information());
      const double rate = straight_rate * std::exp(-predicted.at(row, Quantity::lambda_bend, s));
      const double bend = (effect - trained_margin_) * rate + predicted.at(row, Quantity::shift, s) - straight.mean;
      features[spread_bends_ + s - 1] = predicted.at(row, Quantity::log_spread, s) - std::log(straight.spread);
      for (std::size_t m = 0; m < margins_.size(); ++m)
        features[shape_share(m) + s] = bounded(bend + (trained_margin_ - margins_[m]) * (rate - straight_rate));
    }
  }

  // A look feels only the sizes next to it, so each set of bends, skews or speeds weighs as about one feature.
  double scale(const Eigen::MatrixXd& features, Eigen::Index row, double size) const override {
    const auto place = static_cast<std::size_t>(row);
    const double share = 1 / std::sqrt(sizes_.size() - 1);
    if (place == growth_) return 0.3;  // the growth only bends the path between the two ends
    const bool is_share = place >= shape_share(0) && (place - shape_share(0)) % (between_ + 1) == 0;
    if (is_share && warps_.empty()) return 0.05;  // of a skew, which is small
    if (place > growth_) return share * (place < tails_ ? 0.5 : place >= speeds_ && place < spread_bends_ ? 0.05 : 1);
    if (row % 2 == 1) return 1;
    const double log_spread = row_sum(features, row + 1) / static_cast<double>(features.cols());
    return std::sqrt(std::max(1.0, size / sizes_.back())) * std::exp(-log_spread);
  }

  Look look(double size) const override {
    if (!learnt_) return {size};
    const double inside = std::clamp<double>(size, sizes_.front(), sizes_.back());
    Look made{size, spline_.weights(std::sqrt(size)), spline_.weights(std::sqrt(inside))};
    for (std::size_t s = 1; s < sizes_.size(); ++s) {
      const double reached =
          std::clamp<double>(size, s == 1 ? 0 : sizes_[s - 1], s + 1 == sizes_.size() ? infinity : sizes_[s]);
      made.log_spans.push_back(std::log(reached / sizes_[s - 1]));
    }
    if (!warps_.empty()) made.warp.emplace();
    for (std::size_t s = 0; s < warps_.size(); ++s)
      add_scaled(made.warp->coefficients, made.held_weights[s], warps_[s].coefficients);
    return made;
  }

  ZLaw law(std::string_view function, const double* features, const Look& look, std::size_t margin) const override {
    const double* own = features + 4 * margin;
    ZLaw made = method::Interpolation(function, sizes_, 1 + std::exp(features[growth_]), look.size)
                    .law({own[0], std::exp(own[1])}, {own[2], std::exp(own[3])});
    if (!learnt_) return made;
    made.mean += dot({features + shape_share(margin) + 1, between_}, std::span(look.weights).subspan(1));
    made.spread *= std::exp(dot({features + spread_bends_, between_}, std::span(look.held_weights).subspan(1)));
    made.warp = look.warp ? &*look.warp : nullptr;
    made.warp_share = features[shape_share(margin)];
    made.skew = made.warp_share * dot({features + skews_, sizes_.size()}, look.held_weights);
    made.tails = made.warp_share * dot({features + tails_, sizes_.size()}, look.held_weights);
    return made;
  }

  double time(const double* features, const Look& look) const override {
    if (!learnt_) return look.size;
    double log_time = 0;
    for (std::size_t k = 0; k < look.log_spans.size(); ++k)
      log_time += std::max(features[speeds_ + k], method::least_speed) * look.log_spans[k];
    return std::exp(std::clamp(log_time, -100.0, 100.0));
  }

 private:
  // The margin's bends of the mean follow it.
  std::size_t shape_share(std::size_t margin) const { return spread_bends_ + between_ + margin * (between_ + 1); }

  std::vector<int> sizes_;
  Spline spline_;
  bool learnt_;
  std::vector<Warp> warps_;
  double trained_margin_;
  std::vector<double> margins_;
  std::size_t between_;                                         // the number of sizes between the ends
  std::size_t growth_, skews_, tails_, speeds_, spread_bends_;  // where those features start
};

inline std::unique_ptr<const Features> features_for(const EmulatorState& state, const std::vector<double>& margins) {
  if (method::is_corrected(state.table.sizes)) return std::make_unique<CorrectedFeatures>(state, margins);
  return std::make_unique<PlainFeatures>(margins);
}

}  // namespace bartbvm::detail
