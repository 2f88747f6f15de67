// The figures of a boundary through fixed looks, and backward induction for the best one under multipliers.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/exact/detail/carry.hpp>
#include <bartbvm/exact/detail/course.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/solvers/detail/count_problem.hpp>
#include <bartbvm/solvers/detail/look_order.hpp>
#include <bartbvm/solvers/detail/rewrite.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

namespace bartbvm::detail {

struct Boundary {
  std::vector<Cut> cuts{};
  double cost = infinity;
  std::vector<double> excesses{};  // one for each limit

  bool keeps_limits() const {
    return for_all(excesses, [](double excess) { return excess <= 0; });
  }
};

// Refers to its problem.
class CountBoundaries {
 public:
  const AllowedStops allowed;

  CountBoundaries(const CountProblem& problem, const Rules& rules, AllowedStops stops)
      : allowed(std::move(stops)),
        problem_(&problem),
        course_(problem.lattice().course(problem.function, rules.sizes)),
        ledgers_(for_any(problem.limits, &CountLimit::ignores_futility) ? 2 : 1) {
    for (std::size_t k = 0; k < rules.looks(); ++k) {
      weights_.push_back(problem.weights(rules, k));
      orders_.push_back(problem.order(rules, k));
    }
  }

  const Course& course() const { return *course_; }
  const std::vector<CountLimit>& limits() const { return problem_->limits; }
  const CountWeights& weights(std::size_t look) const { return *weights_[look]; }
  const LookOrder& order(std::size_t look) const { return *orders_[look]; }
  std::size_t looks() const { return orders_.size(); }
  std::vector<Cut> no_stops() const {
    return mapped(orders_, [](const auto& order) { return order->no_stops(); });
  }

  // How much hangs on the decisions.
  double stakes() const {
    double most = 1e-300;
    for (std::size_t k = 0; k < looks(); ++k) {
      const Table shares = unstopped_shares(course_->at_look(k));
      for (const Table& costs : weights_[k]->costs)
        most = std::max(most, dot(shares, mapped(costs, [](double cost) { return std::abs(cost); })));
    }
    return most;
  }

  OwnThresholds thresholds(const std::vector<Cut>& cuts) const {
    OwnThresholds found;
    for (std::size_t k = 0; k < looks(); ++k) orders_[k]->add_thresholds(found, cuts[k]);
    return found;
  }

  Boundary scored(std::vector<Cut> cuts) const {
    const std::vector<CountLimit>& limits = problem_->limits;
    const Shares shares = shares_under(cuts);
    Boundary made{std::move(cuts), 0, std::vector<double>(limits.size())};
    for (std::size_t k = 0; k < looks(); ++k) {
      const CountWeights& weights = *weights_[k];
      for (std::size_t i = 0; i < weights.likeliest.size(); ++i) {
        const Decision decision = orders_[k]->decision(i, made.cuts[k]);
        if (decision != Decision::none || k + 1 == looks()) made.cost += shares[0][k][i] * weights.cost(decision)[i];
        for (std::size_t j = 0; j < limits.size() && decision == Decision::success; ++j)
          made.excesses[j] += shares[limits[j].ignores_futility ? 1 : 0][k][i] * weights.masses[j][i];
      }
    }
    for (std::size_t j = 0; j < limits.size(); ++j) made.excesses[j] = limits[j].excess(made.excesses[j]);
    return made;
  }

  // The boundary of least cost + Σ multiplier × excess. One pass back through the looks finds it where the posterior
  // probability orders the states as the costs do. Otherwise a look's best cut depends on which paths reach it, and
  // further passes, up to `passes`, each improve on the last.
  Boundary induced(const std::vector<double>& multipliers, int passes) const {
    Shares shares(ledgers_, tabulated(looks(), [&](std::size_t k) { return unstopped_shares(course_->at_look(k)); }));
    std::vector<Cut> cuts = no_stops();
    for (int pass = 0; pass < passes; ++pass) {
      if (pass > 0) shares = shares_under(cuts);
      if (!improve(cuts, shares, multipliers)) break;
    }
    return scored(std::move(cuts));
  }

  // The shares at the next look, of the trials that reach this one and go on.
  Table past(std::size_t look, Cut cut, std::size_t ledger, Table shares) const {
    for (std::size_t i = 0; i < shares.size(); ++i) {
      if (stops(orders_[look]->decision(i, cut), ledger)) shares[i] = 0;
    }
    return carried(*course_, look, Way::forward, std::move(shares));
  }

  // A ledger is a set of trials. The second, if there is one, is of those that ignore futility.
  std::size_t ledgers() const { return ledgers_; }

  static bool stops(Decision decision, std::size_t ledger) {
    return decision == Decision::success || (decision == Decision::futility && ledger == 0);
  }

 private:
  using Shares = std::vector<std::vector<Table>>;  // by ledger and look

  Shares shares_under(const std::vector<Cut>& cuts) const {
    Shares all(ledgers_, {unstopped_shares(course_->at_look(0))});
    for (std::size_t ledger = 0; ledger < ledgers_; ++ledger) {
      for (std::size_t k = 0; k + 1 < looks(); ++k) all[ledger].push_back(past(k, cuts[k], ledger, all[ledger][k]));
    }
    return all;
  }

  // Returns whether any cut changed.
  bool improve(std::vector<Cut>& cuts, const Shares& shares, const std::vector<double>& multipliers) const {
    const std::vector<CountLimit>& limits = problem_->limits;
    const std::vector<Cut> before = cuts;
    std::vector<Table> going_on{weights_.back()->cost(Decision::none)};
    going_on.resize(ledgers_, Table(going_on[0].size()));
    for (std::size_t k = looks(); k-- > 0;) {
      const CountWeights& weights = *weights_[k];
      std::vector<Table> success{weights.cost(Decision::success)};
      success.resize(ledgers_, Table(success[0].size()));
      for (std::size_t j = 0; j < limits.size(); ++j)
        add_scaled(success[limits[j].ignores_futility ? 1 : 0], multipliers[j] * limits[j].slope(), weights.masses[j]);
      const auto value = [&](std::size_t ledger, std::size_t i, Decision decision) {
        if (!stops(decision, ledger)) return going_on[ledger][i];
        return decision == Decision::success ? success[ledger][i] : weights.cost(decision)[i];
      };
      const auto if_reached = [&](std::size_t i, Decision decision) {
        return shares[0][k][i] * value(0, i, decision) + (ledgers_ > 1 ? shares[1][k][i] * value(1, i, decision) : 0);
      };
      cuts[k] = orders_[k]->best_cut(cuts[k], allowed.success[k], allowed.futility[k], orders_[k]->sums(if_reached));
      for (std::size_t ledger = 0; ledger < ledgers_ && k > 0; ++ledger) {
        Table& own = going_on[ledger];
        for (std::size_t i = 0; i < own.size(); ++i) own[i] = value(ledger, i, orders_[k]->decision(i, cuts[k]));
        own = carried(*course_, k - 1, Way::back, std::move(own));
      }
    }
    return cuts != before;
  }

  const CountProblem* problem_;
  std::shared_ptr<const Course> course_;
  std::size_t ledgers_;
  std::vector<std::shared_ptr<const CountWeights>> weights_;
  std::vector<std::shared_ptr<const LookOrder>> orders_;
};

}  // namespace bartbvm::detail
