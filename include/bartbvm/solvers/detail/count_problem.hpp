// A goal on an enumerated trial, look by look.
//
// Each figure of a design is a sum over the states at which it stops: the share of paths that reach the state, times a
// weight that the prior gives it. The weights depend on a look's size and not on the design.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/memo.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/tally.hpp>
#include <bartbvm/engine/detail/enumerated_prior.hpp>
#include <bartbvm/engine/detail/objective.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/exact/detail/carry.hpp>
#include <bartbvm/exact/detail/course.hpp>
#include <bartbvm/exact/detail/lattice.hpp>
#include <bartbvm/exact/detail/rate_grid.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/solvers/detail/look_order.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <mutex>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// A limit on the probability of success under one prior.
struct CountLimit {
  PreparedPrior prior;
  double target = 0;
  bool at_most = true;
  bool ignores_futility = false;
  double tightening = 0;

  // Not positive where the limit is kept, in units of the error that it allows.
  double excess(double success) const { return slope() * (success - target) + tightening; }
  double slope() const { return at_most ? 1 / target : -1 / (1 - target); }
};

struct CountWeights {
  std::array<Table, 3> costs{};  // by Decision
  std::vector<Table> masses{};   // one for each limit
  Table likeliest{};             // each state's greatest mass under any prior

  const Table& cost(Decision decision) const { return costs[static_cast<std::size_t>(decision)]; }
  std::size_t weight() const { return (4 + masses.size()) * likeliest.size(); }
};

// Any number of threads may share one.
class CountProblem {
 public:
  const std::string_view function;
  const PreparedPrior prior;
  const Objective objective;
  const std::vector<CountLimit> limits;
  const bool own_futility;

  CountProblem(std::string_view name, const PreparedPrior& design_prior, Objective its_objective,
               std::vector<CountLimit> its_limits, bool has_own_futility)
      : function(name),
        prior(design_prior),
        objective(std::move(its_objective)),
        limits(std::move(its_limits)),
        own_futility(has_own_futility) {}

  const Lattice& lattice() const { return enumerated(prior).lattice; }

  // Here and below, calls for one size must agree on the rules' further criteria there.
  BARTBVM_SET_UP std::shared_ptr<const CountWeights> weights(const Rules& rules, std::size_t look) const {
    const bool by_look = objective.loss || objective.costs.look > 0;
    return weights_.at({static_cast<double>(rules.sizes[look]), by_look ? static_cast<double>(look) : 0}, [&] {
      Rules single = rules;
      single.sizes = {rules.sizes[look]};
      const auto course = lattice().course(function, single.sizes);
      const Stage& stage = course->at_look(0);
      const auto spread = enumerated(prior).spread(function, single);
      auto made = std::make_shared<CountWeights>();
      for (const Decision decision : {Decision::success, Decision::futility, Decision::none}) {
        GridValues costs = spread->grid.zeros();
        for (std::size_t part = 0; part < spread->parts.size(); ++part) {
          const double cost = ending_cost(objective.costs, part % 2 == 1, decision, look, rules.sizes[look]);
          add_scaled(costs, 2 * cost / static_cast<double>(spread->parts.size()), spread->parts[part]);
        }
        const auto lost = [&](double effect) { return checked_loss(function, objective.loss, effect, decision, look); };
        if (objective.loss) add_scaled(costs, 1, spread->weighed(lost, 0, spread->effects.size()));
        made->costs[static_cast<std::size_t>(decision)] = spread->grid.masses(stage, costs);
      }
      made->likeliest = spread->grid.masses(stage, spread->whole);
      for (const CountLimit& limit : limits) {
        const auto own = enumerated(limit.prior).spread(function, single);
        const Table& masses = made->masses.emplace_back(own->grid.masses(stage, own->whole));
        for (std::size_t i = 0; i < masses.size(); ++i) made->likeliest[i] = std::max(made->likeliest[i], masses[i]);
      }
      return made;
    });
  }

  // Two arms have many states that no prior comes near. They are not analysed, and fall where the thresholds put them.
  BARTBVM_SET_UP std::shared_ptr<const LookOrder> order(const Rules& rules, std::size_t look) const {
    return orders_.at({static_cast<double>(rules.sizes[look])}, [&] {
      const auto course = lattice().course(function, {rules.sizes[look]});
      const auto own = weights(rules, look);
      const std::size_t width = rules.margins.size();
      std::vector<double> values(own->likeliest.size() * width);
      std::vector<char> fitted(own->likeliest.size());
      for (const Layer& layer : course->at_look(0).layers) {
        const auto known = lattice().values(layer, rules.margins);
        const std::scoped_lock lock(known->mutex);
        for (std::size_t i = layer.offset; i < layer.offset + layer.states(); ++i) {
          if (layer.rows() > 1 && layer.chance * own->likeliest[i] < 1e-15) continue;
          const std::span<const double> found = known->at(function, lattice().model, i - layer.offset);
          std::copy(found.begin(), found.end(), &values[i * width]);
          fitted[i] = found.empty() ? 0 : 1;
        }
      }
      return std::make_shared<LookOrder>(rules, look, own_futility, fitted.size(), [&](std::size_t i) {
        return std::span<const double>(&values[i * width], fitted[i] != 0 ? width : 0);
      });
    });
  }

 private:
  Memo<CountWeights> weights_{20'000'000};
  Memo<LookOrder> orders_{20'000'000};
};

}  // namespace bartbvm::detail
