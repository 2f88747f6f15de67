// The few numbers through which a parameter point acts on every design with the same margins. This is where the plain
// formula and the corrected one part ways: integration, evaluation and the solvers see only `Features`.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/correction.hpp>
#include <bartbvm/method/detail/partition.hpp>
#include <bartbvm/method/other_margins.hpp>
#include <bartbvm/method/power.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <memory>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

class Features {
 public:
  virtual ~Features() = default;

  virtual Eigen::Index count() const = 0;

  // Writes the count() features of one predicted point.
  virtual void fill(const Predictions& predicted, Eigen::Index row, double effect, double* features) const = 0;

  // What turns one row of `features` (features × points) into units of the sd of γ, at looks up to `size`.
  virtual double scale(const Eigen::MatrixXd& features, Eigen::Index row, double size) const = 0;

  // The law of γ at a look of this size, for the margin with this index.
  virtual ZLaw law(std::string_view function, const double* features, int size, std::size_t margin) const = 0;

  Partition partition(std::string_view function, const double* features, const Rules& rules, std::size_t look) const {
    return rules.partition(look,
                           [&](std::size_t margin) { return law(function, features, rules.sizes[look], margin); });
  }

 protected:
  // Far past any threshold, and small enough to square and sum.
  static double bounded(double value) { return std::clamp(value, -1e12, 1e12); }
};

// Each margin's drift.
class PlainFeatures final : public Features {
 public:
  explicit PlainFeatures(std::vector<double> margins) : margins_(std::move(margins)) {}

  Eigen::Index count() const override { return std::ssize(margins_); }

  void fill(const Predictions& predicted, Eigen::Index row, double effect, double* features) const override {
    const double lambda = std::exp(predicted.responses(row, log_lambda));
    for (const double margin : margins_) *features++ = bounded(method::drift(effect, margin, lambda));
  }

  double scale(const Eigen::MatrixXd&, Eigen::Index, double size) const override { return method::mean_z(1, size); }

  ZLaw law(std::string_view, const double* features, int size, std::size_t margin) const override {
    return {method::mean_z(features[margin], size), 1};
  }

 private:
  std::vector<double> margins_;
};

// For each margin, γ's mean and log spread at the first training size and then at the second; and last, the growth.
class CorrectedFeatures final : public Features {
 public:
  CorrectedFeatures(const TrainingTable& table, std::vector<double> margins)
      : sizes_(table.sizes), trained_margin_(table.margin), margins_(std::move(margins)) {}

  Eigen::Index count() const override { return 4 * std::ssize(margins_) + 1; }

  void fill(const Predictions& predicted, Eigen::Index row, double effect, double* features) const override {
    const std::array moments{predicted.moments(row, sizes_, 0), predicted.moments(row, sizes_, 1)};
    for (const double margin : margins_) {
      for (const SizeMoments& at_size : moments) {
        const ZLaw own = at_size.law(effect, trained_margin_, margin);
        *features++ = bounded(own.mean);
        *features++ = std::log(bounded(own.spread));
      }
    }
    *features = predicted.responses(row, growth);
  }

  double scale(const Eigen::MatrixXd& features, Eigen::Index row, double size) const override {
    if (row + 1 == count()) return 0.3;  // the growth only bends the path between the two sizes
    if (row % 2 == 1) return 1;
    const double log_spread = row_sum(features, row + 1) / static_cast<double>(features.cols());
    return std::sqrt(std::max(1.0, size / sizes_[1])) * std::exp(-log_spread);
  }

  ZLaw law(std::string_view function, const double* features, int size, std::size_t margin) const override {
    const double* own = features + 4 * margin;
    return method::Interpolation(function, sizes_, 1 + std::exp(features[count() - 1]), size)
        .law({own[0], std::exp(own[1])}, {own[2], std::exp(own[3])});
  }

 private:
  std::vector<int> sizes_;
  double trained_margin_;
  std::vector<double> margins_;
};

inline std::unique_ptr<const Features> features_for(const TrainingTable& table, const std::vector<double>& margins) {
  if (method::is_corrected(table.sizes)) return std::make_unique<CorrectedFeatures>(table, margins);
  return std::make_unique<PlainFeatures>(margins);
}

}  // namespace bartbvm::detail
