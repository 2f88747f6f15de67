// A design prior as weights on a grid of the arms' rates.
//
// The probability of an ending is smooth in asin √rate, on the scale of that angle's sd, 1 / (2√n). So it is worked out
// at nodes a quarter of an sd apart, and each point of the prior is shared among its ten nearest nodes by Lagrange's
// interpolation. That is good to about 1e-8. The probability is even about both ends of the angle's range, so nodes may
// lie past them.
#pragma once

#include <bartbvm/core/detail/binomial.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/design/detail/tally.hpp>
#include <bartbvm/exact/detail/carry.hpp>
#include <bartbvm/exact/detail/course.hpp>
#include <bartbvm/exact/detail/lattice.hpp>
#include <bartbvm/exact/detail/look_values.hpp>
#include <bartbvm/method/decision.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace bartbvm::detail {

class RateAxis {
 public:
  std::vector<double> nodes;        // rates
  std::size_t width = 1;            // each point has so many nodes
  std::vector<std::size_t> firsts;  // each point's first node
  std::vector<double> weights;      // and its share for each

  // Serves any arm of up to `patients`. Rates with few distinct values are their own nodes.
  RateAxis(const std::vector<double>& rates, int patients) : nodes(rates) {
    std::sort(nodes.begin(), nodes.end());
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
    const double step = 1 / (8 * std::sqrt(patients));
    const auto place = [&, origin = angle_of(nodes.front())](double rate) { return (angle_of(rate) - origin) / step; };
    const std::size_t count = static_cast<std::size_t>(place(nodes.back())) + order;
    if (nodes.size() <= count) {
      for (const double rate : rates)
        firsts.push_back(static_cast<std::size_t>(std::lower_bound(nodes.begin(), nodes.end(), rate) - nodes.begin()));
      weights.assign(rates.size(), 1);
      return;
    }
    width = order;
    for (const double rate : rates) {
      const double along = std::max(0.0, place(rate));
      firsts.push_back(std::min(static_cast<std::size_t>(along), count - order));
      add_lagrange_weights(along - static_cast<double>(firsts.back()) + lead);
    }
    nodes = tabulated(count, [&, origin = angle_of(nodes.front())](std::size_t i) {
      return std::pow(std::sin(origin + (static_cast<double>(i) - lead) * step), 2);
    });
  }

  std::vector<BinomialBand> responders(int patients) const {
    return mapped(nodes, [&](double rate) { return BinomialBand(patients, rate); });
  }

 private:
  static constexpr std::size_t order = 10;
  static constexpr double lead = 4;  // nodes before the gap that a point is in

  static double angle_of(double rate) { return std::asin(std::sqrt(rate)); }

  // For nodes at 0, 1, ..., order - 1.
  void add_lagrange_weights(double x) {
    for (std::size_t j = 0; j < order; ++j) {
      double top = 1;
      double bottom = 1;
      for (std::size_t i = 0; i < order; ++i) {
        if (i == j) continue;
        top *= x - static_cast<double>(i);
        bottom *= static_cast<double>(j) - static_cast<double>(i);
      }
      weights.push_back(top / bottom);
    }
  }
};

// One number for each pair of nodes, with a row for each control node.
using GridValues = std::vector<double>;

class RateGrid {
 public:
  RateGrid(const std::array<std::vector<double>, 2>& rates, std::array<int, 2> patients)
      : control_(rates[0], patients[0]), treated_(rates[1], patients[1]) {}

  GridValues zeros() const { return GridValues(control_.nodes.size() * treated_.nodes.size()); }
  std::size_t weight() const { return control_.weights.size() + treated_.weights.size(); }

  void add_point(GridValues& weights, std::size_t point, double weight) const {
    const std::span<const double> own(&treated_.weights[point * treated_.width], treated_.width);
    for (std::size_t i = 0; i < control_.width; ++i) {
      const std::size_t first = (control_.firsts[point] + i) * treated_.nodes.size() + treated_.firsts[point];
      add_scaled(std::span(weights).subspan(first, own.size()), weight * control_.weights[point * control_.width + i],
                 own);
    }
  }

  // A function of the rates at one of the prior's points.
  double at_point(const GridValues& values, std::size_t point) const {
    const std::span<const double> own(&treated_.weights[point * treated_.width], treated_.width);
    double sum = 0;
    for (std::size_t i = 0; i < control_.width; ++i) {
      const std::size_t first = (control_.firsts[point] + i) * treated_.nodes.size() + treated_.firsts[point];
      sum += control_.weights[point * control_.width + i] * dot(own, std::span(values).subspan(first));
    }
    return sum;
  }

  // The probability of each of a TallyLayout's endings, at each pair of nodes.
  std::vector<GridValues> endings(const Enumeration& all) const {
    TallyLayout layout;
    layout.looks = all.outcomes.size();
    std::vector<GridValues> found(layout.endings(), zeros());
    for (std::size_t k = 0; k < layout.looks; ++k) {
      const bool last = k + 1 == layout.looks;
      const std::array<GridValues*, 4> by_outcome{
          &found[layout.ending(Decision::success, k)], &found[layout.ending(Decision::futility, k)],
          last ? &found[layout.ending(Decision::none, k)] : nullptr, last ? &found[layout.failed()] : nullptr};
      for (const Layer& layer : all.course->at_look(k).layers)
        add_layer(layer, all.outcomes[k], all.shares.looks[k], by_outcome);
    }
    return found;
  }

  // The weighted sum over the nodes of each state's probability, given its layer.
  Table masses(const Stage& stage, const GridValues& weights) const {
    Table table(stage.states());
    for (const Layer& layer : stage.layers) {
      const std::vector<BinomialBand> controls = control_.responders(layer.enrolled[0]);
      const std::vector<BinomialBand> treateds = treated_.responders(layer.enrolled[1]);
      for (std::size_t i = 0; i < controls.size(); ++i) {
        Table row(layer.columns());
        for (std::size_t j = 0; j < treateds.size(); ++j) {
          const auto& [first, chances] = treateds[j];
          add_scaled(std::span(row).subspan(first, chances.size()), weights[i * treateds.size() + j], chances);
        }
        for (std::size_t x = controls[i].first; x < controls[i].end(); ++x) {
          add_scaled(std::span(table).subspan(layer.offset + x * row.size(), row.size()),
                     controls[i].chances[x - controls[i].first], row);
        }
      }
    }
    return table;
  }

 private:
  // Along a row, the states come in a few runs with one outcome each.
  void add_layer(const Layer& layer, const std::vector<Outcome>& outcomes, const Table& shares,
                 const std::array<GridValues*, 4>& by_outcome) const {
    const std::vector<BinomialBand> controls = control_.responders(layer.enrolled[0]);
    const std::vector<BinomialBand> treateds = treated_.responders(layer.enrolled[1]);
    std::vector<double> run(treateds.size());
    for (std::size_t x = 0; x < layer.rows(); ++x) {
      const auto reaches = [x](const BinomialBand& band) { return band.first <= x && x < band.end(); };
      if (!for_any(controls, reaches)) continue;
      const std::size_t row = layer.offset + x * layer.columns();
      for (std::size_t first = 0, end = 0; first < layer.columns(); first = end) {
        while (end < layer.columns() && outcomes[row + end] == outcomes[row + first]) ++end;
        GridValues* const into = by_outcome[static_cast<std::size_t>(outcomes[row + first])];
        if (into == nullptr) continue;
        for (std::size_t j = 0; j < run.size(); ++j) {
          const std::size_t from = std::max(first, treateds[j].first);
          const std::size_t to = std::min(end, treateds[j].end());
          run[j] = from < to ? dot({&shares[row + from], to - from},
                                   {&treateds[j].chances[from - treateds[j].first], to - from})
                             : 0;
        }
        for (std::size_t i = 0; i < controls.size(); ++i) {
          if (!reaches(controls[i])) continue;
          add_scaled(std::span(*into).subspan(i * run.size(), run.size()), controls[i].chances[x - controls[i].first],
                     run);
        }
      }
    }
  }

  RateAxis control_;
  RateAxis treated_;
};

}  // namespace bartbvm::detail
