// The few numbers through which a parameter point acts on every design with the same margins. This is where the plain
// formula and the corrected one part ways: integration, evaluation and the solvers see only `Features`.
#pragma once

#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/spline.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/method/assurance.hpp>
#include <bartbvm/method/power.hpp>
#include <bartbvm/method/shape.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// What a look's size means to an emulator, whatever the parameters. Laws point to its warp, so it must outlive them.
struct Look {
  double size = 1;
  // The spline's weights on the sizes analysed. Outside those, the first go on straight and the second stay as at the
  // end.
  std::vector<double> weights{};
  std::vector<double> held_weights{};
  std::vector<double> log_spans{};  // how much of log n falls in each gap between those sizes; the end gaps are open
  std::optional<Warp> warp{};
};

// The bend is a spline in √n, in which the plain formula's mean is a straight line.
inline Spline spline_in_root(std::span<const int> sizes) {
  return Spline(mapped(sizes, [](int size) { return std::sqrt(size); }));
}

class Features {
 public:
  virtual ~Features() = default;

  virtual Eigen::Index count() const = 0;

  // Writes the count() features of one predicted point.
  virtual void fill(const Predictions& predicted, Eigen::Index row, double effect, double* features) const = 0;

  // What turns one row of `features` (features × points) into units of the sd of γ, at looks up to `size`.
  virtual double scale(const Eigen::MatrixXd& features, Eigen::Index row, double size) const = 0;

  virtual Look look(double size) const = 0;

  // The law of γ at a look, for the margin with this index.
  virtual ZLaw law(std::string_view function, const double* features, const Look& look, std::size_t margin) const = 0;

  // The look's time on the walk's clock.
  virtual double time(const double* features, const Look& look) const = 0;

  std::vector<Look> looks(const Rules& rules) const {
    return mapped(rules.sizes, [&](int size) { return look(size); });
  }

  // How the rules end at each column of `nodes`.
  Eigen::MatrixXd endings(std::string_view function, const Rules& rules, const Eigen::MatrixXd& nodes,
                          double clock_power = 1) const {
    const std::vector<Look> all = looks(rules);
    return method::endings_by_node(all.size(), nodes.cols(), [&](Eigen::Index node, std::size_t k) {
      const double* own = &nodes(0, node);
      const double at = time(own, all[k]);
      return method::TimedPartition{
          clock_power == 1 ? at : std::pow(at, clock_power),
          rules.partition(k, [&](std::size_t margin) { return law(function, own, all[k], margin); })};
    });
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

  Look look(double size) const override { return {size}; }

  ZLaw law(std::string_view, const double* features, const Look& look, std::size_t margin) const override {
    return {method::mean_z(features[margin], look.size), 1};
  }

  double time(const double*, const Look& look) const override { return look.size; }

 private:
  std::vector<double> margins_;
};

}  // namespace bartbvm::detail
