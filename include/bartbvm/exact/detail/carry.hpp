// Carrying a table from one look to its neighbour.
//
// Given its responders, every order of an arm's patients is as likely as any other, whatever the rate. So if x of n + 1
// have responded, the last did so with probability x / (n + 1). The share of the paths to a state that have not stopped
// is carried forward by that alone, and serves every rate.
#pragma once

#include <bartbvm/exact/detail/course.hpp>

#include <Eigen/Core>

#include <cmath>
#include <cstddef>
#include <functional>
#include <vector>

namespace bartbvm::detail {

using Table = std::vector<double>;

// What links x responders of n to x of n + 1, and to x + 1 of n + 1.
struct Links {
  std::vector<double> stay{};
  std::vector<double> rise{};
};

// Fills links that already have n + 1 places.
using Linker = std::function<void(std::size_t arm, int patients, Links&)>;

inline void link_by_order(std::size_t /*arm*/, int patients, Links& links) {
  const double each = 1.0 / (patients + 1);
  for (int x = 0; x <= patients; ++x) {
    links.stay[static_cast<std::size_t>(x)] = (patients + 1 - x) * each;
    links.rise[static_cast<std::size_t>(x)] = (x + 1) * each;
  }
}

enum class Way { forward, back };

// Adds one move's part of `source` to `target`. Going forward the source is the smaller layer, and going back the
// target.
inline void carry_move(const Layer& smaller, const Layer& larger, const Move& move, const Links& links, Way way,
                       const Table& source, Table& target) {
  using Row = Eigen::Map<Eigen::ArrayXd>;
  using ReadRow = Eigen::Map<const Eigen::ArrayXd>;
  const auto width = static_cast<Eigen::Index>(smaller.columns());
  for (std::size_t row = 0; row < smaller.rows(); ++row) {
    const std::size_t small = smaller.offset + row * smaller.columns();
    for (const bool rises : {false, true}) {
      const std::size_t large = larger.offset + row * larger.columns() +
                                (!rises          ? 0
                                 : move.arm == 1 ? 1
                                                 : larger.columns());
      const std::vector<double>& link = rises ? links.rise : links.stay;
      const ReadRow from(&source[way == Way::forward ? small : large], width);
      Row to(&target[way == Way::forward ? large : small], width);
      if (move.arm == 1) {
        to += move.chance * ReadRow(link.data(), width) * from;
      } else {
        to += move.chance * link[row] * from;
      }
    }
  }
}

// From a look to the next, or back to it from the next. Forward, a table includes the chance of its layer. Back, it is
// conditional on its layer.
inline Table carried(const Course& course, std::size_t look, Way way, Table table, const Linker& link = link_by_order) {
  Table next;
  Links links;
  for (int step = 0; step < course.sizes[look + 1] - course.sizes[look]; ++step) {
    const int size = way == Way::forward ? course.sizes[look] + step : course.sizes[look + 1] - 1 - step;
    const Stage& smaller = course.at_size(size);
    const Stage& larger = course.at_size(size + 1);
    next.assign((way == Way::forward ? larger : smaller).states(), 0);
    for (const Move& move : larger.moves) {
      const int patients = smaller.layers[move.from].enrolled[move.arm];
      links.stay.resize(static_cast<std::size_t>(patients) + 1);
      links.rise.resize(links.stay.size());
      link(move.arm, patients, links);
      carry_move(smaller.layers[move.from], larger.layers[move.to], move, links, way, table, next);
    }
    table.swap(next);
    // Sixteen steps cannot take a value from here to a subnormal one, on which arithmetic is a hundred times slower.
    if (size % 16 != 0) continue;
    for (double& value : table) value = std::abs(value) < 1e-200 ? 0 : value;
  }
  return table;
}

// Before any stop, every path goes on.
inline Table unstopped_shares(const Stage& stage) {
  Table shares;
  for (const Layer& layer : stage.layers) shares.insert(shares.end(), layer.states(), layer.chance);
  return shares;
}

}  // namespace bartbvm::detail
