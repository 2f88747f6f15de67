// Thousands of integration points reduced to a few dozen weighted nodes.
//
// A point acts on a design through a few features, and nearly all their variation is along one curve: the drift. The
// points are cut into cells. Each cell gets a Gauss rule along its main axis, and its nodes' features are the
// polynomial regression on that axis. Cells are cut further until little variance is left off those curves.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/gauss_rule.hpp>
#include <bartbvm/core/detail/lists.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// A point's place in the nodes of its cell.
struct Share {
  std::size_t first_node = 0;
  std::size_t count = 0;
  std::array<double, most_gauss_nodes> parts{};  // they sum to 1
};

struct Reduction {
  std::vector<double> masses{};  // a node's weight, counted in points
  std::vector<int> groups{};     // a node's group: no cell mixes two
  std::vector<Share> shares{};   // one a point

  std::size_t size() const { return masses.size(); }

  // Adds to `nodes` (quantities × nodes) the part of each node's mean that comes from the points `first` onwards, whose
  // quantities are the columns of `values`.
  void project(const Eigen::MatrixXd& values, std::size_t first, Eigen::MatrixXd& nodes) const {
    for (Eigen::Index i = 0; i < values.cols(); ++i) {
      const Share& share = shares[first + static_cast<std::size_t>(i)];
      for (std::size_t j = 0; j < share.count; ++j) {
        const std::size_t node = share.first_node + j;
        add_scaled(column_of(nodes, static_cast<Eigen::Index>(node)), share.parts[j] / masses[node],
                   column_of(values, i));
      }
    }
  }

  Eigen::MatrixXd project(const Eigen::MatrixXd& values) const {
    Eigen::MatrixXd nodes = Eigen::MatrixXd::Zero(values.rows(), static_cast<Eigen::Index>(size()));
    project(values, 0, nodes);
    return nodes;
  }

  // The first so many points, and as many later ones as give each cell two for each of its nodes.
  std::vector<Eigen::Index> sample(std::size_t first_points) const {
    std::vector<Eigen::Index> points;
    std::vector<std::size_t> taken(size());
    for (std::size_t i = 0; i < shares.size(); ++i) {
      if (taken[shares[i].first_node]++ < 2 * shares[i].count || i < first_points)
        points.push_back(static_cast<Eigen::Index>(i));
    }
    return points;
  }

  // For a sample of the points: its `project` gives each node a mean of the points near it. The weights are the squares
  // of the parts, since a part can be negative, and a sample's might sum to nothing.
  Reduction smoother(std::span<const Eigen::Index> points) const {
    Reduction made{.masses = std::vector<double>(size())};
    for (const Eigen::Index i : points) {
      Share& share = made.shares.emplace_back(shares[static_cast<std::size_t>(i)]);
      for (std::size_t j = 0; j < share.count; ++j)
        made.masses[share.first_node + j] += share.parts[j] = share.parts[j] * share.parts[j] + 1e-9;
    }
    return made;
  }
};

// The widest cell on which 1, 2, ... nodes integrate a normal distribution function to about 1e-6.
inline constexpr std::array<double, most_gauss_nodes> cell_widths{1e-4, 0.25, 0.9, 1.7, 2.6, 3.6};

// Ignoring a variance v moves a normal probability by at most v / 8, so this costs at most 1e-4.
inline constexpr double allowed_residual = 8e-4;

// The centred columns' coordinates on the direction in which they vary most, by power iteration.
inline std::vector<double> along_main_axis(const Eigen::MatrixXd& centred) {
  const Eigen::Index features = centred.rows();
  Eigen::MatrixXd scatter = Eigen::MatrixXd::Zero(features, features);
  for (Eigen::Index i = 0; i < centred.cols(); ++i) {
    for (Eigen::Index f = 0; f < features; ++f) add_scaled(column_of(scatter, f), centred(f, i), column_of(centred, i));
  }
  Eigen::Index widest = 0;
  for (Eigen::Index f = 1; f < features; ++f) widest = scatter(f, f) > scatter(widest, widest) ? f : widest;
  if (!(scatter(widest, widest) > 1e-24)) return std::vector<double>(static_cast<std::size_t>(centred.cols()));
  std::vector<double> axis(static_cast<std::size_t>(features));
  axis[static_cast<std::size_t>(widest)] = 1;
  for (int iteration = 0; iteration < 12; ++iteration) {
    axis = tabulated(features, [&](Eigen::Index f) { return dot(column_of(scatter, f), axis); });
    scale_by(axis, 1 / std::sqrt(sum_of_squares(axis)));
  }
  return tabulated(centred.cols(), [&](Eigen::Index i) { return dot(column_of(centred, i), axis); });
}

struct Cell {
  std::vector<Eigen::Index> members;
  Eigen::MatrixXd basis{};     // nodes × members; empty if the cell is too wide to have a rule
  double residual = 0;         // the sum of squares off the curve
  std::vector<double> side{};  // to cut the cell, part the members where this is negative

  Cell(const Eigen::MatrixXd& features, std::vector<Eigen::Index> given) : members(std::move(given)) {
    Eigen::MatrixXd centred(features.rows(), static_cast<Eigen::Index>(members.size()));
    for (Eigen::Index i = 0; i < centred.cols(); ++i)
      centred.col(i) = features.col(members[static_cast<std::size_t>(i)]) - features.col(members[0]);
    centre_rows(centred);
    side = along_main_axis(centred);
    const auto [lowest, highest] = std::ranges::minmax(side);
    const double width = highest - lowest;
    if (width > cell_widths.back()) {
      const double pieces = std::ceil(width / cell_widths.back());
      for (double& position : side) position -= lowest + width * std::floor(pieces / 2) / pieces;
      return;
    }
    std::size_t wanted = 1;
    while (cell_widths[wanted - 1] < width) ++wanted;
    for (double& position : side) position = (position - lowest) * (2 / std::max(width, 1e-9)) - 1;
    basis = lagrange_basis(side, gauss_nodes(side, wanted));
    remove_curve(centred);
    for (Eigen::Index i = 0; i < centred.cols(); ++i) residual += sum_of_squares(column_of(centred, i));
    side = along_main_axis(centred);
  }

  // The basis is orthogonal over the members, so each node's part can be fitted and removed in turn.
  void remove_curve(Eigen::MatrixXd& centred) const {
    for (Eigen::Index j = 0; j < basis.rows(); ++j) {
      std::vector<double> node(static_cast<std::size_t>(centred.rows()));
      for (Eigen::Index i = 0; i < centred.cols(); ++i) add_scaled(node, basis(j, i), column_of(centred, i));
      scale_by(node, 1 / row_sum(basis, j));
      for (Eigen::Index i = 0; i < centred.cols(); ++i) add_scaled(column_of(centred, i), -basis(j, i), node);
    }
  }

  std::array<std::vector<Eigen::Index>, 2> halves() const {
    std::array<std::vector<Eigen::Index>, 2> parts;
    for (std::size_t i = 0; i < members.size(); ++i) parts[side[i] < 0 ? 0 : 1].push_back(members[i]);
    if (parts[0].empty()) parts[0].swap(parts[1]);
    if (parts[1].empty()) {  // rounding put every member on one side
      parts[1].push_back(parts[0].back());
      parts[0].pop_back();
    }
    return parts;
  }
};

BARTBVM_SET_UP inline std::vector<Cell> cut_into_cells(const Eigen::MatrixXd& features,
                                                       std::vector<std::vector<Eigen::Index>> pending, double allowed) {
  std::vector<Cell> cells;
  double residual = 0;
  while (true) {
    while (!pending.empty()) {
      Cell cell(features, std::move(pending.back()));
      pending.pop_back();
      if (cell.basis.size() == 0) {
        for (auto& half : cell.halves()) pending.push_back(std::move(half));
        continue;
      }
      residual += cell.residual;
      cells.push_back(std::move(cell));
    }
    const auto worst = static_cast<std::size_t>(std::ranges::max_element(cells, {}, &Cell::residual) - cells.begin());
    if (residual <= allowed || cells[worst].members.size() < 2) return cells;
    if (worst + 1 < cells.size()) std::swap(cells[worst], cells.back());
    residual -= cells.back().residual;
    for (auto& half : cells.back().halves()) pending.push_back(std::move(half));
    cells.pop_back();
  }
}

// `features` is features × points, in units of one sd of γ. `groups` gives each point a 0 or a 1. Each group is held
// to the accuracy on its own, so that a rate within the rarer one is as good as any other figure.
BARTBVM_SET_UP inline Reduction reduce(const Eigen::MatrixXd& features, const std::vector<int>& groups) {
  Reduction reduction;
  reduction.shares.resize(groups.size());
  for (const int group : {0, 1}) {
    std::vector<std::vector<Eigen::Index>> starts;
    double count = 0;
    for (std::size_t i = 0; i < groups.size(); ++i) {
      if (groups[i] != group) continue;
      if (starts.empty() || groups.size() <= 16) starts.emplace_back();  // so few points are their own nodes
      starts.back().push_back(static_cast<Eigen::Index>(i));
      ++count;
    }
    if (starts.empty()) continue;
    for (const Cell& cell : cut_into_cells(features, std::move(starts), allowed_residual * count)) {
      for (std::size_t i = 0; i < cell.members.size(); ++i) {
        Share& share = reduction.shares[static_cast<std::size_t>(cell.members[i])];
        share = {.first_node = reduction.size(), .count = static_cast<std::size_t>(cell.basis.rows())};
        std::copy_n(&cell.basis(0, static_cast<Eigen::Index>(i)), share.count, share.parts.begin());
      }
      for (Eigen::Index j = 0; j < cell.basis.rows(); ++j) {
        reduction.masses.push_back(row_sum(cell.basis, j));
        reduction.groups.push_back(group);
      }
    }
  }
  return reduction;
}

}  // namespace bartbvm::detail
