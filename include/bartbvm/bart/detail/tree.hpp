// The shape of one soft tree: its prior, and the proposals that change it.
#pragma once

#include <bartbvm/core/random.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

namespace bartbvm::detail {

// The prior gives a larger tree a probability far below 1e-15.
inline constexpr std::size_t most_leaves = 32;

struct TreeNode {
  int variable = -1;  // -1 at a leaf
  int depth = 0;
  double cut = 0;

  bool splits() const { return variable >= 0; }
};

// Nodes in preorder: a split is followed by its left subtree, then its right.
using TreeShape = std::vector<TreeNode>;

inline std::size_t leaf_count(const TreeShape& tree) { return (tree.size() + 1) / 2; }

// A split whose children are both leaves.
inline bool is_twig(const TreeShape& tree, std::size_t i) {
  return tree[i].splits() && !tree[i + 1].splits() && !tree[i + 2].splits();
}

inline std::size_t twig_count(const TreeShape& tree) {
  std::size_t count = 0;
  for (std::size_t i = 0; i < tree.size(); ++i) count += is_twig(tree, i) ? 1U : 0U;
  return count;
}

// Calls visit(node index, leaf, new leaf) for each split in order. This numbers the leaves: a split's left child keeps
// its number, and its right child takes the next one unused.
template <class Visit>
void for_each_split(const TreeShape& tree, const Visit& visit) {
  std::array<std::size_t, most_leaves> waiting;  // by depth; written before it is read
  std::size_t leaf = 0;
  std::size_t newest = 0;
  for (std::size_t i = 0; i < tree.size(); ++i) {
    if (!tree[i].splits()) continue;
    const auto depth = static_cast<std::size_t>(tree[i].depth);
    if (i > 0 && !tree[i - 1].splits()) leaf = waiting[depth];
    waiting[depth + 1] = ++newest;
    visit(i, leaf, newest);
  }
}

// One past the last node of the subtree at `node`.
inline std::size_t subtree_end(const TreeShape& tree, std::size_t node) {
  std::size_t end = node + 1;
  while (end < tree.size() && tree[end].depth > tree[node].depth) ++end;
  return end;
}

// Of any node but the root.
inline std::size_t parent_of(const TreeShape& tree, std::size_t node) {
  std::size_t parent = node - 1;
  while (tree[parent].depth >= tree[node].depth) --parent;
  return parent;
}

struct CutRange {
  double low = 0;
  double high = 1;

  double width() const { return high - low; }
};

// What the ancestors of a node leave of [0, 1] for its own variable.
inline CutRange cut_range(const TreeShape& tree, std::size_t node) {
  CutRange range;
  std::size_t child = node;
  for (std::size_t i = node; i-- > 0;) {
    if (tree[i].depth >= tree[child].depth) continue;
    if (tree[i].variable == tree[node].variable) {
      if (child == i + 1) {
        range.high = std::min(range.high, tree[i].cut);
      } else {
        range.low = std::max(range.low, tree[i].cut);
      }
    }
    child = i;
  }
  return range;
}

// The prior density of the cuts on one variable; 0 if one is out of its range.
inline double cut_density(const TreeShape& tree, int variable) {
  double volume = 1;
  for (std::size_t i = 0; i < tree.size(); ++i) {
    if (tree[i].variable != variable) continue;
    const CutRange range = cut_range(tree, i);
    if (!(tree[i].cut > range.low && tree[i].cut < range.high)) return 0;
    volume *= range.width();
  }
  return 1 / volume;
}

// Each proposal changes `tree` and returns its prior ratio times its Hastings ratio, or 0 where there is no such move.
class TreeProposals {
 public:
  // `cumulative_shares` are the running sums of the variables' split probabilities, in any unit.
  TreeProposals(double root_split, const std::vector<double>& cumulative_shares, Rng& rng)
      : root_split_(root_split), cumulative_shares_(cumulative_shares), rng_(rng) {}

  // Changes a tree only at its tips, at one cut, or as a whole.
  double any(TreeShape& tree) {
    const double u = rng_.uniform();
    if (u < 0.3) return grow(tree);
    if (u < 0.6) return prune(tree);  // as likely as its reverse, so the two chances cancel
    return u < 0.85 ? move_cut(tree) : fresh(tree);
  }

  // Changes a tree at any depth, so that a split which is no longer needed can leave from above ones that are.
  double any_at_any_depth(TreeShape& tree) {
    const double u = rng_.uniform();
    if (u < 0.25) return insert(tree);
    if (u < 0.5) return remove(tree);  // as likely as its reverse
    if (u < 0.6) return regraft(tree);
    return u < 0.95 ? move_cut(tree) : fresh(tree);
  }

  // Puts a new split above any node, with a new leaf on either side.
  double insert(TreeShape& tree) {
    if (leaf_count(tree) == most_leaves) return 0;
    const double before = density(tree);
    const auto places = static_cast<double>(2 * tree.size());
    const std::size_t node = attach(tree, TreeNode{});
    const double width = draw_rule(tree, node);
    return density(tree) / before * places * width / static_cast<double>(leaf_count(tree));
  }

  // Takes out any leaf with its parent, whose other child moves up.
  double remove(TreeShape& tree) {
    if (tree.size() == 1) return 0;
    const double before = density(tree);
    const auto leaves = static_cast<double>(leaf_count(tree));
    const std::size_t leaf = any_leaf(tree);
    const double width = cut_range(tree, parent_of(tree, leaf)).width();
    detach(tree, leaf);
    return density(tree) / before * leaves / (static_cast<double>(2 * tree.size()) * width);
  }

  // Removes a split and inserts it again with the same rule. This move is its own reverse.
  double regraft(TreeShape& tree) {
    if (leaf_count(tree) < 3) return 0;
    const double before = density(tree);
    attach(tree, detach(tree, any_leaf(tree)));
    return density(tree) / before;
  }

  double grow(TreeShape& tree) {
    const std::size_t leaves = leaf_count(tree);
    if (leaves == most_leaves) return 0;
    const std::size_t node = any_leaf(tree);
    split(tree, node);
    return split_odds(tree[node].depth) * static_cast<double>(leaves) / static_cast<double>(twig_count(tree));
  }

  double prune(TreeShape& tree) {
    const std::size_t twigs = twig_count(tree);
    if (twigs == 0) return 0;
    const std::size_t node = choose(twigs, [&](std::size_t i) { return is_twig(tree, i); });
    tree[node].variable = -1;
    const auto left = tree.begin() + static_cast<std::ptrdiff_t>(node + 1);
    tree.erase(left, left + 2);
    return static_cast<double>(twigs) / (split_odds(tree[node].depth) * static_cast<double>(leaf_count(tree)));
  }

  // A symmetric step whose scale varies widely, since the data may pin a cut down or leave it free.
  double move_cut(TreeShape& tree) {
    if (tree.size() == 1) return 0;
    const std::size_t node = choose(leaf_count(tree) - 1, [&](std::size_t i) { return tree[i].splits(); });
    const double before = cut_density(tree, tree[node].variable);
    const double scale = rng_.uniform();
    tree[node].cut += cut_range(tree, node).width() * (0.005 + 0.4 * scale * scale * scale) * rng_.normal();
    const double after = cut_density(tree, tree[node].variable);
    return before > 0 ? after / before : 0;
  }

  double fresh(TreeShape& tree) {
    tree.assign(1, TreeNode{});
    for (std::size_t i = 0; i < tree.size(); ++i) {
      if (rng_.uniform() >= split_probability(tree[i].depth)) continue;
      if (leaf_count(tree) == most_leaves) return 0;
      split(tree, i);
    }
    return 1;
  }

 private:
  double split_probability(int depth) const { return root_split_ / ((1 + depth) * (1 + depth)); }

  // The prior odds of a twig against a leaf. The density of its rule cancels with that of proposing it.
  double split_odds(int depth) const {
    const double child_stays = 1 - split_probability(depth + 1);
    return split_probability(depth) * child_stays * child_stays / (1 - split_probability(depth));
  }

  // The prior density of the shape and the cuts. The variables' chances cancel with those of proposing them.
  double density(const TreeShape& tree) const {
    double chance = 1;
    double volume = 1;
    for (std::size_t i = 0; i < tree.size(); ++i) {
      const double splits = split_probability(tree[i].depth);
      chance *= tree[i].splits() ? splits : 1 - splits;
      if (!tree[i].splits()) continue;
      const CutRange range = cut_range(tree, i);
      if (!(tree[i].cut > range.low && tree[i].cut < range.high)) return 0;
      volume *= range.width();
    }
    return chance / volume;
  }

  // Gives a node a variable and a cut from the prior. Returns the width of the cut's range.
  double draw_rule(TreeShape& tree, std::size_t node) {
    const auto& shares = cumulative_shares_;
    const auto found = std::lower_bound(shares.begin(), shares.end() - 1, rng_.uniform() * shares.back());
    tree[node].variable = static_cast<int>(found - shares.begin());
    const CutRange range = cut_range(tree, node);
    tree[node].cut = range.low + range.width() * rng_.uniform();
    return range.width();
  }

  void split(TreeShape& tree, std::size_t node) {
    draw_rule(tree, node);
    tree.insert(tree.begin() + static_cast<std::ptrdiff_t>(node + 1), 2, TreeNode{.depth = tree[node].depth + 1});
  }

  // Puts `rule` above a random node, with a new leaf on a random side. Returns the rule's index.
  std::size_t attach(TreeShape& tree, TreeNode rule) {
    const auto place = static_cast<std::size_t>(rng_.below(static_cast<int>(2 * tree.size())));
    const std::size_t node = place / 2;
    const std::size_t end = subtree_end(tree, node);
    rule.depth = tree[node].depth;
    for (std::size_t i = node; i < end; ++i) ++tree[i].depth;
    tree.insert(tree.begin() + static_cast<std::ptrdiff_t>(place % 2 == 0 ? node : end), {.depth = rule.depth + 1});
    tree.insert(tree.begin() + static_cast<std::ptrdiff_t>(node), rule);
    return node;
  }

  // Takes out a leaf and its parent. Returns the parent.
  static TreeNode detach(TreeShape& tree, std::size_t leaf) {
    const std::size_t parent = parent_of(tree, leaf);
    const std::size_t end = subtree_end(tree, parent);
    const TreeNode rule = tree[parent];
    for (std::size_t i = parent; i < end; ++i) --tree[i].depth;
    tree.erase(tree.begin() + static_cast<std::ptrdiff_t>(leaf));
    tree.erase(tree.begin() + static_cast<std::ptrdiff_t>(parent));
    return rule;
  }

  std::size_t any_leaf(const TreeShape& tree) {
    return choose(leaf_count(tree), [&](std::size_t i) { return !tree[i].splits(); });
  }

  // One of the `count` nodes that qualify, uniformly.
  template <class Qualifies>
  std::size_t choose(std::size_t count, const Qualifies& qualifies) {
    int remaining = rng_.below(static_cast<int>(count));
    for (std::size_t i = 0;; ++i) {
      if (qualifies(i) && remaining-- == 0) return i;
    }
  }

  double root_split_;
  const std::vector<double>& cumulative_shares_;
  Rng& rng_;
};

}  // namespace bartbvm::detail
