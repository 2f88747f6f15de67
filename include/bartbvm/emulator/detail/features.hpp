// The few numbers through which a parameter point acts on every design with the same margins.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/design/detail/partition.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/emulator/detail/moments.hpp>
#include <bartbvm/emulator/detail/surfaces.hpp>
#include <bartbvm/emulator/table.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// Plain: each margin's drift (effect - margin) / λ.
// Corrected: for each margin, γ's mean and log spread at the first size and then at the second; and last, the growth.
class Features {
 public:
  Features(const TrainingTable& table, std::vector<double> margins)
      : sizes_(table.sizes), trained_margin_(table.margin), margins_(std::move(margins)) {}

  const std::vector<double>& margins() const { return margins_; }
  bool corrected() const { return sizes_.size() == 2; }
  std::size_t count() const { return corrected() ? 4 * margins_.size() + 1 : margins_.size(); }

  void fill(const Predictions& predicted, Eigen::Index row, double effect, double* features) const {
    const auto bounded = [](double value) { return std::clamp(value, -1e12, 1e12); };  // far past any threshold
    if (!corrected()) {
      const double precision = std::exp(-predicted.responses(row, log_lambda));
      for (std::size_t m = 0; m < margins_.size(); ++m) features[m] = bounded((effect - margins_[m]) * precision);
      return;
    }
    for (std::size_t s = 0; s < 2; ++s) {
      const SizeMoments moments = predicted.moments(row, sizes_, s);
      for (std::size_t m = 0; m < margins_.size(); ++m) {
        const ZLaw law = moments.law(effect, trained_margin_, margins_[m]);
        features[4 * m + 2 * s] = bounded(law.mean);
        features[4 * m + 2 * s + 1] = std::log(bounded(law.spread));
      }
    }
    features[4 * margins_.size()] = predicted.responses(row, growth);
  }

  // Features × points.
  Eigen::MatrixXd of(const Predictions& predicted, const Eigen::VectorXd& effects) const {
    Eigen::MatrixXd features(count(), effects.size());
    for (Eigen::Index i = 0; i < effects.size(); ++i) fill(predicted, i, effects[i], &features(0, i));
    return features;
  }

  // The same, in units of the sd of γ at looks up to `size`.
  Eigen::MatrixXd scaled(Eigen::MatrixXd features, double size) const {
    for (Eigen::Index row = 0; row < features.rows(); ++row) {
      double scale = corrected() ? 1 : std::sqrt(size);
      if (corrected() && row + 1 == features.rows()) {
        scale = 0.3;  // the growth only bends the path between the two sizes
      } else if (corrected() && row % 2 == 0) {
        const double log_spread = row_sum(features, row + 1) / static_cast<double>(features.cols());
        scale = std::sqrt(std::max(1.0, size / sizes_[1])) * std::exp(-log_spread);
      }
      for (Eigen::Index i = 0; i < features.cols(); ++i) features(row, i) *= scale;
    }
    return features;
  }

  // The law of γ for each margin at a look of this size.
  void laws(std::string_view function, const double* features, int size, std::span<ZLaw> laws) const {
    if (!corrected()) {
      for (std::size_t m = 0; m < margins_.size(); ++m) laws[m] = {features[m] * std::sqrt(size), 1};
      return;
    }
    const Interpolation between{Interpolation::position(sizes_, size), 1 + std::exp(features[4 * margins_.size()])};
    for (std::size_t m = 0; m < margins_.size(); ++m, features += 4) {
      laws[m] = between.law(function, size, {features[0], std::exp(features[1])}, {features[2], std::exp(features[3])});
    }
  }

  Partition partition(std::string_view function, const double* features, const Rules& rules, std::size_t look) const {
    std::array<ZLaw, Partition::most_cuts> each;  // a margin makes at least one cut
    laws(function, features, rules.sizes[look], each);
    return rules.partition(look, each);
  }

 private:
  std::vector<int> sizes_;
  double trained_margin_;
  std::vector<double> margins_;
};

}  // namespace bartbvm::detail
