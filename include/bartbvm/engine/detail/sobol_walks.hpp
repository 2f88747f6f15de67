// Scrambled Sobol points as the steps of several effects' walks.
//
// Sobol points are best in their first dimensions. So the steps are turned until those are the directions in which the
// Ws vary most: the principal components over the looks, times those over the effects. Any turn gives the same law.
#pragma once

#include <bartbvm/core/detail/cholesky.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/prior/detail/sobol.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// The eigenvectors and eigenvalues of MᵀM, for a lower triangle M, by Hestenes' method: pairs of columns are turned
// until all are orthogonal.
struct PrincipalAxes {
  std::vector<std::vector<double>> axes;
  std::vector<double> variances;

  template <class Entry>
  PrincipalAxes(std::size_t size, const Entry& entry) : axes(size, std::vector<double>(size)) {
    std::vector<std::vector<double>> columns = axes;
    for (std::size_t j = 0; j < size; ++j) {
      axes[j][j] = 1;
      for (std::size_t i = j; i < size; ++i) columns[j][i] = entry(i, j);
    }
    for (int sweep = 0; sweep < 8; ++sweep) {
      for (std::size_t i = 0; i < size; ++i) {
        for (std::size_t j = i + 1; j < size; ++j) {
          const double overlap = dot(columns[i], columns[j]);
          if (std::abs(overlap) < 1e-9) continue;
          const double angle = std::atan2(2 * overlap, sum_of_squares(columns[i]) - sum_of_squares(columns[j])) / 2;
          turn(columns[i], columns[j], angle);
          turn(axes[i], axes[j], angle);
        }
      }
    }
    variances = mapped(columns, sum_of_squares);
  }

 private:
  static void turn(std::vector<double>& a, std::vector<double>& b, double angle) {
    const double c = std::cos(angle);
    const double s = std::sin(angle);
    for (std::size_t i = 0; i < a.size(); ++i) a[i] = c * a[i] + s * std::exchange(b[i], c * b[i] - s * a[i]);
  }
};

// Φ⁻¹ to 3e-5, by a straight line between 4,096 knots, but for the outer hundredths.
inline void to_normal(std::span<float> normals, std::span<const double> units) {
  constexpr int knots = 4096;
  static const std::vector<float> table = tabulated(
      knots + 1, [](int i) { return static_cast<float>(normal_quantile(std::clamp(i, 1, knots - 1) / 4096.0)); });
  for (std::size_t i = 0; i < units.size(); ++i) {
    const int cell = static_cast<int>(units[i] * knots);
    const float* const ends = table.data() + cell;
    normals[i] = ends[0] + static_cast<float>(units[i] * knots - cell) * (ends[1] - ends[0]);
    if (std::abs(units[i] - 0.5) > 0.49) normals[i] = static_cast<float>(normal_quantile(units[i]));
  }
}

class SobolSteps {
 public:
  // `correlations` is a packed triangle that is typical of the effects. The first axes may belong to a design prior.
  BARTBVM_SET_UP SobolSteps(const std::vector<int>& sizes, std::vector<double> correlations, std::size_t effects,
                            std::size_t first_axis, std::uint64_t seed, std::uint64_t replicate)
      : effects_(effects), one_(sizes.size() * effects), normals_(one_.size()), turned_(one_.size()) {
    Cholesky factor(effects);
    for (std::size_t j = 0; j < effects; ++j) correlations[packed(j, j)] = 1;
    for (double ridge = 0; !factor.factor(correlations, ridge);) ridge += 0.1;
    const PrincipalAxes across(effects, [&](std::size_t i, std::size_t j) { return factor.root(i, j); });
    const PrincipalAxes along(sizes.size(), [&](std::size_t k, std::size_t step) {
      return std::sqrt((sizes[step] - (step > 0 ? sizes[step - 1] : 0.0)) / sizes[k]);
    });
    for (const std::vector<double>& axis : across.axes) across_.insert(across_.end(), axis.begin(), axis.end());
    for (const std::vector<double>& axis : along.axes) along_.insert(along_.end(), axis.begin(), axis.end());
    places_ = tabulated(normals_.size(), [](std::size_t place) { return place; });
    sort_few(places_, [&](std::size_t place) {
      return -std::round(1e6 * along.variances[place / effects] * across.variances[place % effects]);
    });
    axes_ = tabulated(places_.size(), [&](std::size_t axis) {
      return SobolAxis(first_axis + axis, Rng(seed_for(Purpose::walks, seed), replicate, axis));
    });
  }

  // Independent standard normal values, look after look.
  std::span<const double> next() {
    if (drawn_ % batch == 0) draw_batch();
    for (std::size_t place = 0; place < one_.size(); ++place) one_[place] = normals_[place][drawn_ % batch];
    ++drawn_;
    return one_;
  }

 private:
  // Paths are drawn so many at a time, in single precision, so that turning them fills the vector registers.
  static constexpr std::size_t batch = 32;
  using Batch = std::array<float, batch>;

  void draw_batch() {
    std::array<double, batch> units{};
    for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
      SobolAxis& own = axes_[axis];
      for (double& unit : units) unit = own.next();
      to_normal(normals_[places_[axis]], units);
    }
    const std::size_t looks = one_.size() / effects_;
    for (std::size_t k = 0; k < looks; ++k) {
      for (std::size_t j = 0; j < effects_; ++j)
        turned_[k * effects_ + j] = mixed(&across_[j], effects_, &normals_[k * effects_], 1);
    }
    for (std::size_t k = 0; k < looks; ++k) {
      for (std::size_t j = 0; j < effects_; ++j)
        normals_[k * effects_ + j] = mixed(&along_[k], looks, &turned_[j], effects_);
    }
  }

  // The sum of `count` batches that lie `stride` apart, with weights that lie `count` apart.
  static Batch mixed(const double* weights, std::size_t count, const Batch* batches, std::size_t stride) {
    Batch sum{};
    for (std::size_t i = 0; i < count; ++i) {
      const auto weight = static_cast<float>(weights[i * count]);
      for (std::size_t path = 0; path < batch; ++path) sum[path] += weight * batches[i * stride][path];
    }
    return sum;
  }

  std::size_t effects_;
  std::size_t drawn_ = 0;
  std::vector<double> one_;
  std::vector<Batch> normals_, turned_;
  std::vector<double> across_, along_;  // the axes, one after another
  std::vector<std::size_t> places_;     // of each Sobol axis among the components
  std::vector<SobolAxis> axes_;
};

}  // namespace bartbvm::detail
