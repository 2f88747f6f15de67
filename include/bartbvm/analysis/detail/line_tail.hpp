// The effect's tail probability from MCMC draws, by Rao-Blackwellisation.
//
// Counting draws is useless at a threshold of 0.995: ten of 2,000 lie beyond it. Instead, pass a line through a draw,
// in the direction in which the effect varies, and integrate the posterior along it. That is the exact tail given the
// other coordinates, and its mean over draws is the tail. It is smooth, and in one dimension has no sampling error.
#pragma once

#include <bartbvm/analysis/detail/mcmc_target.hpp>
#include <bartbvm/core/detail/lists.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <span>
#include <vector>

namespace bartbvm::detail::mcmc {

class LineTail {
 public:
  // Its argument is the distance from the draw, in units of about one posterior sd.
  using Line = std::function<LinePoint(double)>;

  // False, and nothing added, if the posterior cannot be followed along the line.
  bool add(const Line& line) {
    const std::size_t first = cells_.size();
    const LinePoint draw = line(0);
    if (!draw.finite()) return false;
    march(line, draw, 1);
    march(line, draw, -1);
    const std::span<Cell> added = std::span(cells_).subspan(first);
    double total = 0;
    for (const Cell& cell : added) total += cell.mass;
    if (!(total > 0) || std::isinf(total)) {
      cells_.resize(first);
      return false;
    }
    for (Cell& cell : added) cell.mass /= total;
    newest_ = first;
    ++lines_;
    return true;
  }

  int lines() const { return lines_; }

  // P(effect > x) on the line last added.
  double newest(double x) const { return above(std::span(cells_).subspan(newest_), x); }

  // P(effect > x). Past one half it comes from the other tail, which keeps it monotone as it rounds to 1.
  double operator()(double x) const {
    const double upper = above(cells_, x) / lines_;
    if (upper < 0.5) return upper;
    double lower = 0;
    for (const Cell& cell : cells_) lower += cell.mass * (1 - cell.share_above(x));
    return 1 - lower / lines_;
  }

 private:
  // A stretch of a line on which the effect and the log density are both taken as linear.
  struct Cell {
    double lower = 0, upper = 0;  // the effect at its ends
    double rise = 0;              // of the log density, from lower to upper
    double mass = 0;

    double share_above(double x) const {
      if (x >= upper) return 0;
      if (x <= lower) return 1;
      const double part = (upper - x) / (upper - lower);
      return std::abs(rise) < 1e-8 ? part : std::expm1(-rise * part) / std::expm1(-rise);
    }
  };

  static double above(std::span<const Cell> cells, double x) {
    double sum = 0;
    for (const Cell& cell : cells) sum += cell.mass * cell.share_above(x);
    return sum;
  }

  // Steps are a quarter of the local sd, and lengthen once the density is below e^-10 of its top. They halve where a
  // parabola predicts the next point badly, as at a kink or an edge.
  void march(const Line& line, const LinePoint& draw, double sign) {
    LinePoint here = draw;
    double top = draw.log_density;
    double distance = 0;
    double step = 0.25;
    for (int calls = 0; calls < 400 && distance < 1e6; ++calls) {
      const double depth = top - here.log_density;
      if (depth > 600) return;
      const double coarse = std::max(1.0, depth / 10);
      step = std::min({step, std::max(0.25, 0.08 * std::min(coarse, 4.0) * distance),
                       0.25 * coarse / std::sqrt(std::abs(here.curvature) + 1e-300)});
      const LinePoint next = line(sign * (distance + step));
      const double rise = next.log_density - here.log_density;
      const double surprise = std::abs(rise - step * (sign * here.slope + step * here.curvature / 2));
      const bool can_halve = step > 1e-6 && (depth < 40 || step > 0.01);
      if (!next.finite() || (surprise > 0.02 * coarse * coarse * coarse && can_halve)) {
        if (!can_halve) return;
        step /= 2;
        continue;
      }
      add_cell(here, next, step, draw.log_density);
      here = next;
      top = std::max(top, here.log_density);
      distance += step;
      step *= 2;
    }
  }

  // The integral of the exponential through both ends, corrected for the curvature between them.
  void add_cell(const LinePoint& from, const LinePoint& to, double width, double reference) {
    const double rise = std::clamp(to.log_density - from.log_density, -600.0, 600.0);
    const double bulge = std::clamp(-(from.curvature + to.curvature) * width * width / 24, -0.1, 0.1);
    const double mass =
        width * std::exp(from.log_density - reference + bulge) * (rise == 0 ? 1 : std::expm1(rise) / rise);
    cells_.push_back(from.effect <= to.effect ? Cell{from.effect, to.effect, rise, mass}
                                              : Cell{to.effect, from.effect, -rise, mass});
  }

  std::vector<Cell> cells_;
  std::size_t newest_ = 0;
  int lines_ = 0;
};

// `parameters` holds the draws of each parameter, and `effects` the effect at each, which must not be constant.
inline LineTail rao_blackwell_tail(const AlongLine& along, const std::vector<std::vector<double>>& parameters,
                                   std::span<const double> effects) {
  const std::size_t count = effects.size();
  const auto n = static_cast<double>(count);
  std::vector<double> sorted(effects.begin(), effects.end());
  std::ranges::sort(sorted);
  const double low = sorted[count / 100];
  const double high = sorted[count - 1 - count / 100];

  // The regression of the parameters on the effect, clipped so that a long tail cannot steer it. For a normal
  // posterior and a linear effect, every line in this direction has the same tail.
  double mean = 0;
  for (const double effect : effects) mean += std::clamp(effect, low, high) / n;
  double variance = std::numeric_limits<double>::min();
  std::vector<double> direction(parameters.size());
  for (std::size_t k = 0; k < count; ++k) {
    const double score = std::clamp(effects[k], low, high) - mean;
    variance += score * score / n;
    for (std::size_t i = 0; i < direction.size(); ++i)
      direction[i] += score * (parameters[i][k] - parameters[i][0]) / n;
  }
  for (double& component : direction) component /= std::sqrt(variance);

  // Add lines until both 1% tails have a standard error of 3% of their size. The golden ratio spreads them over the
  // chains wherever that happens.
  LineTail tail;
  struct Moments {
    double sum = 0, squares = 0;
  };
  Moments lower;
  Moments upper;
  for (int k = 0; k < 600; ++k) {
    const auto index = static_cast<std::size_t>(std::fmod(k * 0.6180339887498949, 1.0) * n);
    const auto draw = mapped(parameters, [&](const std::vector<double>& draws) { return draws[index]; });
    if (!tail.add([&](double distance) { return along(draw, direction, distance); })) continue;
    const double lines = tail.lines();
    const auto precise = [lines](Moments& moments, double value) {
      moments.sum += value;
      moments.squares += value * value;
      return moments.squares - moments.sum * moments.sum / lines < std::pow(0.03 * moments.sum, 2);
    };
    const bool lower_done = precise(lower, 1 - tail.newest(low));
    const bool upper_done = precise(upper, tail.newest(high));
    if (lower_done && upper_done && lines >= 40) break;
  }
  return tail;
}

}  // namespace bartbvm::detail::mcmc
