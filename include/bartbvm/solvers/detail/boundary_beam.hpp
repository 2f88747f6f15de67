// The best single boundary through fixed looks.
//
// Counts are whole, so the boundary that multipliers induce misses some limit or wastes some error. A beam of the most
// promising beginnings goes forward through the looks. Each is judged as the whole design in which a pattern follows
// it.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/exact/detail/carry.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/solvers/detail/boundary_mixture.hpp>
#include <bartbvm/solvers/detail/count_boundaries.hpp>
#include <bartbvm/solvers/detail/look_order.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <set>
#include <tuple>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// Refers to its boundaries and its mixture.
class BoundaryBeam {
 public:
  BoundaryBeam(const CountBoundaries& boundaries, const BoundaryMixture& mixture, std::vector<Cut> pattern)
      : all_(&boundaries),
        mixture_(&mixture),
        pattern_(std::move(pattern)),
        induced_(pattern_ == mixture.induced),
        stakes_(boundaries.stakes()),
        going_on_(boundaries.looks()) {
    const std::size_t last = all_->looks() - 1;
    going_on_[last].assign(figures(), Table(all_->weights(last).likeliest.size()));
    going_on_[last][0] = all_->weights(last).cost(Decision::none);
    for (std::size_t k = last; k > 0; --k) {
      for (std::size_t f = 0; f < figures(); ++f) {
        const auto followed = [&](std::size_t i) { return value(f, k, i, all_->order(k).decision(i, pattern_[k])); };
        going_on_[k - 1].push_back(
            carried(all_->course(), k - 1, Way::back, tabulated(going_on_[k][f].size(), followed)));
      }
    }
  }

  // Its cost is infinite if none was found that keeps the limits. None is sought that costs `to_beat` or more.
  BARTBVM_SET_UP Boundary best(std::size_t width, double to_beat) {
    to_beat_ = to_beat;
    std::vector<Beginning> beam{{{},
                                 std::vector(all_->ledgers(), unstopped_shares(all_->course().at_look(0))),
                                 std::vector<double>(figures())}};
    for (std::size_t k = 0; k < all_->looks() && figures() > 1; ++k) {
      std::vector<Choice> choices;
      for (std::size_t b = 0; b < beam.size(); ++b) add_choices(beam[b], b, choices);
      if (k + 1 == all_->looks()) break;
      std::sort(choices.begin(), choices.end());
      std::set<std::uint64_t> cells;
      std::set<double> merits;  // equal merits are of cuts that differ only where no trial comes
      std::vector<Beginning> next;
      for (const bool crowding : {false, true}) {
        for (const Choice& choice : choices) {
          if (next.size() < width && (cells.insert(choice.cell).second || crowding) &&
              merits.insert(choice.merit).second)
            next.push_back(extended(beam[choice.from], choice.cut));
        }
      }
      beam.swap(next);
    }
    return best_;
  }

  // After `best`, the boundary seen that breaks the limits least.
  const Boundary& nearest() const { return nearest_; }

 private:
  struct Beginning {
    std::vector<Cut> cuts;
    std::vector<Table> shares;    // at the next look, by ledger
    std::vector<double> stopped;  // each figure's sum over the trials that have stopped
  };

  // Choices with nearly the same excesses share a cell, and the best of each cell is taken before any other.
  struct Choice {
    double merit;
    std::size_t from;
    Cut cut;
    std::uint64_t cell;

    bool operator<(const Choice& other) const {
      return std::tie(merit, from, cut) < std::tie(other.merit, other.from, other.cut);
    }
  };

  // The cost, and then the probability of success under each limit's prior.
  std::size_t figures() const { return 1 + all_->limits().size(); }
  std::size_t ledger_of(std::size_t figure) const {
    return figure > 0 && all_->limits()[figure - 1].ignores_futility ? 1 : 0;
  }

  double value(std::size_t figure, std::size_t look, std::size_t state, Decision decision) const {
    if (!CountBoundaries::stops(decision, ledger_of(figure))) return going_on_[look][figure][state];
    if (figure == 0) return all_->weights(look).cost(decision)[state];
    return decision == Decision::success ? all_->weights(look).masses[figure - 1][state] : 0;
  }

  // Every rank near the pattern's, and then ever fewer.
  static std::vector<int> ranks_about(int centre, int count, bool allowed) {
    std::vector<int> ranks{centre};
    for (int apart = 1; allowed && apart <= count; apart += 1 + apart / 5) {
      for (const int rank : {centre - apart, centre + apart}) {
        if (rank >= 0 && rank <= count) ranks.push_back(rank);
      }
    }
    return ranks;
  }

  void add_choices(const Beginning& from, std::size_t place, std::vector<Choice>& choices) {
    const std::size_t k = from.cuts.size();
    const bool last = k + 1 == all_->looks();
    const LookOrder& order = all_->order(k);
    const auto sums = tabulated(figures(), [&](std::size_t f) {
      const Table& shares = from.shares[ledger_of(f)];
      return order.sums([&](std::size_t i, Decision decision) { return shares[i] * value(f, k, i, decision); });
    });
    const Cut centre = pattern_[k];
    const std::vector<int> highs = last ? tabulated(order.count() + 1, [](int rank) { return rank; })
                                        : ranks_about(centre.high, order.count(), all_->allowed.success[k]);
    // The fewer looks are left to mend an excess, the more it counts.
    const double share = static_cast<double>(k + 1) / static_cast<double>(all_->looks());
    const double cell_width = std::clamp(to_beat_ - mixture_->floor, 1e-4 * stakes_, 0.03 * stakes_) / 16;
    Boundary whole{{}, 0, std::vector<double>(figures() - 1)};
    for (const int low : ranks_about(centre.low, order.count(), all_->allowed.futility[k])) {
      for (const int high : highs) {
        if (low > high) continue;
        const Cut cut{low, high};
        double floor = whole.cost = from.stopped[0] + sums[0].under(cut);
        double distance = 0;
        double violation = 0;
        std::uint64_t cell = 0;
        for (std::size_t j = 0; j < whole.excesses.size(); ++j) {
          const double excess = whole.excesses[j] =
              all_->limits()[j].excess(from.stopped[j + 1] + sums[j + 1].under(cut));
          const double price = mixture_->multipliers[j];
          const double weighed = excess * (excess > 0 ? std::max(price, 0.01 * stakes_) : price);
          floor += price * excess;
          violation += std::max(excess, 0.0);
          distance += std::abs(weighed);
          cell = mix(cell + static_cast<std::uint64_t>(std::llround(std::ceil(weighed / cell_width))));
        }
        if (violation > 0 && violation < nearest_violation_) {
          nearest_ = completed(from, cut, whole);
          nearest_violation_ = violation;
        } else if (violation == 0 && whole.cost < to_beat_ - 1e-9 * std::abs(whole.cost)) {
          best_ = completed(from, cut, whole);
          to_beat_ = whole.cost;
        }
        const bool is_pattern = place == 0 && cut == centre;
        if (!last && (is_pattern || !induced_ || floor < to_beat_))
          choices.push_back({is_pattern ? -infinity : floor + share * distance, place, cut, cell});
      }
    }
  }

  Boundary completed(const Beginning& from, Cut cut, Boundary whole) const {
    whole.cuts = pattern_;
    std::copy(from.cuts.begin(), from.cuts.end(), whole.cuts.begin());
    whole.cuts[from.cuts.size()] = cut;
    return whole;
  }

  Beginning extended(Beginning beginning, Cut cut) const {
    const std::size_t k = beginning.cuts.size();
    for (std::size_t i = 0; i < beginning.shares[0].size(); ++i) {
      const Decision decision = all_->order(k).decision(i, cut);
      for (std::size_t f = 0; f < figures(); ++f) {
        if (CountBoundaries::stops(decision, ledger_of(f)))
          beginning.stopped[f] += beginning.shares[ledger_of(f)][i] * value(f, k, i, decision);
      }
    }
    for (std::size_t ledger = 0; ledger < all_->ledgers(); ++ledger)
      beginning.shares[ledger] = all_->past(k, cut, ledger, std::move(beginning.shares[ledger]));
    beginning.cuts.push_back(cut);
    return beginning;
  }

  const CountBoundaries* all_;
  const BoundaryMixture* mixture_;
  std::vector<Cut> pattern_;
  bool induced_;  // then no other ending is better under the multipliers, and a beginning's value is a floor
  double stakes_;
  double to_beat_ = infinity;
  Boundary best_;
  Boundary nearest_;
  double nearest_violation_ = infinity;
  std::vector<std::vector<Table>> going_on_;  // by look and figure, under the pattern
};

// The induced boundary is the first pattern. Where the counts are few it can be far from any that keeps the limits, as
// when the floor is a lottery between two stops of every trial. Then the design with no interim stops is tried as well,
// and the best boundary found, or else the nearest miss, becomes the pattern in turn. Gives the number of beams that
// were run too.
BARTBVM_SET_UP inline std::pair<Boundary, int> best_single(const CountBoundaries& boundaries,
                                                           const BoundaryMixture& mixture, std::size_t width,
                                                           double to_beat) {
  BoundaryBeam first(boundaries, mixture, mixture.induced);
  Boundary best = first.best(width, std::min(mixture.cheapest.cost, to_beat));
  if (best.cuts.empty()) best = mixture.cheapest;
  int beams = 1;
  if (mixture.shortfall < 1e-9 && std::min(best.cost, to_beat) <= mixture.floor + 0.01 * std::abs(mixture.floor))
    return {best, beams};
  BoundaryBeam plain(boundaries, mixture, boundaries.no_stops());
  const Boundary one_look = plain.best(1, infinity);
  for (Boundary at : {best.cuts.empty() ? first.nearest() : best, one_look.cuts.empty() ? plain.nearest() : one_look}) {
    for (int turn = 0; turn < 8 && !at.cuts.empty(); ++turn, ++beams) {
      BoundaryBeam beam(boundaries, mixture, at.cuts);
      const double before = at.keeps_limits() ? at.cost : infinity;
      const Boundary found = beam.best(width, before);
      if (found.cuts.empty() && (at.keeps_limits() || beam.nearest().cuts == at.cuts)) break;
      at = found.cuts.empty() ? beam.nearest() : found;
      if (at.cost > before - 1e-3 * std::abs(at.cost)) break;
    }
    if (!at.cuts.empty() && at.keeps_limits() && at.cost < best.cost) best = at;
  }
  return {best, beams + 1};
}

}  // namespace bartbvm::detail
