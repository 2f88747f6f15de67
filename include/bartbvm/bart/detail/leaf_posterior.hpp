// The algebra of one tree's leaves, for a number of leaves that may be known at compile time.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <type_traits>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// The steps must be inlined all the way down, or their sums leave the registers. clang's `flatten` goes only one call
// deep, so it needs `always_inline` too; that of g++ goes all the way, but stops at a function which has it.
#ifdef __clang__
#define BARTBVM_UNROLLED [[gnu::flatten, gnu::always_inline]]
#else
#define BARTBVM_UNROLLED
#endif

template <std::size_t... I, class Step>
BARTBVM_UNROLLED inline void for_each_of(std::index_sequence<I...>, [[maybe_unused]] const Step& step) {
  (step(std::integral_constant<std::size_t, I>{}), ...);
}

// Calls step(0), ..., step(count - 1). A count that is a std::integral_constant leaves no loop, and gives each step its
// index as a constant too.
template <class Count, class Step>
BARTBVM_UNROLLED inline void for_each_index(Count count, const Step& step) {
  if constexpr (std::is_integral_v<Count>) {
    for (std::size_t i = 0; i < count; ++i) step(i);
  } else {
    for_each_of(std::make_index_sequence<Count::value>{}, step);
  }
}

#undef BARTBVM_UNROLLED

// The likelihood of a residual r with the leaves integrated out, up to a factor that no tree changes. W holds the leaf
// weights, ridge = (noise sd / leaf sd)², A = W'W + ridge I = L D L' and b = W'r.
struct LeafEvidence {
  double explained = 0;    // b'A⁻¹b
  double determinant = 1;  // det(A / ridge), but for a factor whose logarithm is set aside lest it overflow
  double set_aside = 0;

  // The log of `factor` times the ratio of this likelihood to another, for the price of one logarithm.
  double log_ratio(const LeafEvidence& other, double factor, double noise_variance) const {
    return 0.5 * ((explained - other.explained) / noise_variance - (set_aside - other.set_aside) +
                  std::log(factor * factor * (other.determinant / determinant)));
  }
};

// The normal posterior of one tree's leaves. `leaves` is their number, as for_each_index takes it. LeafRegression keeps
// its own copy of this algebra, since compilers round loops of another form differently and its bits must not change.
class LeafPosterior {
 public:
  void make_room(std::size_t leaves) {
    if (solved_.size() >= leaves) return;
    gram_.resize(leaves * leaves);
    factor_.resize(leaves * leaves);
    solved_.resize(leaves);
    inverse_pivots_.resize(leaves);
  }

  // W'W by rows, of which the lower triangle is read.
  double* gram() { return gram_.data(); }

  // W'r, which factorise overwrites.
  double* scores() { return solved_.data(); }

  template <class Count>
  LeafEvidence factorise(Count leaves, double ridge) {
    const double inverse_ridge = 1 / ridge;
    LeafEvidence evidence;
    for_each_index(leaves, [&](auto a) {
      double* row = &factor_[a * leaves];  // holds L D
      double pivot = gram_[a * leaves + a] + ridge;
      double value = solved_[a];
      for_each_index(a, [&](auto b) {
        double entry = gram_[a * leaves + b];
        for_each_index(b, [&](std::size_t c) { entry -= row[c] * factor_[b * leaves + c] * inverse_pivots_[c]; });
        row[b] = entry;
        pivot -= entry * entry * inverse_pivots_[b];
        value -= entry * solved_[b];
      });
      pivot = std::max(pivot, ridge);  // true of exact arithmetic
      inverse_pivots_[a] = 1 / pivot;
      solved_[a] = value * inverse_pivots_[a];
      evidence.explained += value * solved_[a];
      evidence.determinant *= pivot * inverse_ridge;
      if (evidence.determinant > 1e200) {
        evidence.set_aside += std::log(evidence.determinant);
        evidence.determinant = 1;
      }
    });
    return evidence;
  }

  // All the leaves at once, from the last factorisation and a standard normal deviate(leaf) for each.
  template <class Count, class Deviate>
  void draw(Count leaves, std::vector<double>& values, double noise_variance, const Deviate& deviate) const {
    values.resize(leaves);
    for_each_index(leaves, [&](std::size_t done) {
      const std::size_t a = leaves - 1 - done;
      const double later = later_sum(leaves, values, a);
      values[a] = solved_[a] + std::sqrt(noise_variance * inverse_pivots_[a]) * deviate(a) - later * inverse_pivots_[a];
    });
  }

  // The deviates from which draw would make these values.
  template <class Count>
  void standardise(Count leaves, const std::vector<double>& values, double noise_variance, double* deviates) const {
    for_each_index(leaves, [&](std::size_t a) {
      const double departure = values[a] - solved_[a] + later_sum(leaves, values, a) * inverse_pivots_[a];
      deviates[a] = departure / std::sqrt(noise_variance * inverse_pivots_[a]);
    });
  }

 private:
  template <class Count>
  double later_sum(Count leaves, const std::vector<double>& values, std::size_t a) const {
    double sum = 0;
    for_each_index(leaves, [&](std::size_t b) {
      if (b > a) sum += factor_[b * leaves + a] * values[b];
    });
    return sum;
  }

  std::vector<double> gram_;
  std::vector<double> factor_;
  std::vector<double> solved_;  // D⁻¹ L⁻¹ b
  std::vector<double> inverse_pivots_;
};

}  // namespace bartbvm::detail
