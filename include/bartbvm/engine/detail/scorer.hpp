// The few figures that solvers need from an emulator, on the same nodes as `evaluate` and without its reporting.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/tally.hpp>
#include <bartbvm/emulator/detail/features.hpp>
#include <bartbvm/emulator/detail/node_tallies.hpp>
#include <bartbvm/emulator/detail/quadrature.hpp>
#include <bartbvm/engine/detail/calendar_costs.hpp>
#include <bartbvm/engine/detail/emulated_prior.hpp>
#include <bartbvm/engine/detail/objective.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/method/assurance.hpp>
#include <bartbvm/method/cost.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/method/power.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

struct Score {
  double success = 0;
  double cost = 0;
};

// For designs with the margins, the number of looks and the scale of the rules that it was made with.
class Scorer final : public Gauge {
 public:
  Scorer(std::string_view function, const PreparedPrior& prepared, const Rules& rules, const Objective& objective = {})
      : Scorer(function, emulated(prepared), rules, objective) {}

  Scorer(std::string_view function, const EmulatedPrior& prepared, const Rules& rules, const Objective& objective = {})
      : function_(function),
        costs_(objective.costs),
        layout_(rules, static_cast<bool>(objective.loss)),
        quadrature_(prepared.quadrature(function, rules, layout_.losing)) {
    if (layout_.losing) losses_ = node_losses(function, objective.loss, layout_, *quadrature_);
    if (charges_for_calendar(costs_))
      calendar_ =
          std::make_shared<const CalendarCosts>(function, prepared.calendars, *quadrature_, costs_, rules.sizes.back());
    set_sizes({rules.sizes.begin(), rules.sizes.end()});
  }

  // Sizes need not be whole, so that a search can move them smoothly.
  void set_sizes(const std::vector<double>& sizes) {
    if (sizes == sizes_) return;
    sizes_ = sizes;
    if (calendar_) calendar_costs_ = calendar_->at(sizes);

    const Features& features = *quadrature_->features;
    const std::size_t margins = quadrature_->key.margins.size();
    looks_ = std::make_shared<const std::vector<Look>>(
        mapped(sizes, [&](double size) { return features.look(std::max(1.0, size)); }));
    laws_.clear();
    times_.clear();
    for (Eigen::Index j = 0; j < quadrature_->nodes.cols(); ++j) {
      const double* node = &quadrature_->nodes(0, j);
      for (const Look& look : *looks_) {
        times_.push_back(features.time(node, look));
        for (std::size_t m = 0; m < margins; ++m) laws_.push_back(features.law(function_, node, look, m));
      }
    }
  }

  std::size_t nodes() const { return static_cast<std::size_t>(quadrature_->nodes.cols()); }
  double weight(std::size_t node) const { return quadrature_->weights[static_cast<Eigen::Index>(node)]; }

  std::span<const ZLaw> laws(std::size_t node, std::size_t look) const {
    const std::size_t margins = quadrature_->key.margins.size();
    return {&laws_[(node * sizes_.size() + look) * margins], margins};
  }

  double cost(std::size_t node, Decision decision, std::size_t look) const {
    const auto j = static_cast<Eigen::Index>(node);
    const double sum = ending_cost(costs_, quadrature_->hypothesis_true(j), decision, look, sizes_[look]) +
                       (calendar_ ? calendar_costs_[look * nodes() + node] : 0);
    return layout_.losing ? sum + losses_(static_cast<Eigen::Index>(layout_.ending(decision, look)), j) : sum;
  }

  // The mean costs of a node's cheapest and dearest ending.
  Interval mean_costs() const {
    Interval sum{0, 0};
    for (std::size_t j = 0; j < nodes(); ++j) {
      double least = cost(j, Decision::none, sizes_.size() - 1);
      double most = least;
      for (std::size_t k = 0; k < sizes_.size(); ++k) {
        for (const Decision decision : {Decision::success, Decision::futility}) {
          least = std::min(least, cost(j, decision, k));
          most = std::max(most, cost(j, decision, k));
        }
      }
      sum.lower += weight(j) * least;
      sum.upper += weight(j) * most;
    }
    return sum;
  }

  // How much hangs on the decisions.
  double stakes() const {
    const Interval costs = mean_costs();
    return costs.upper - costs.lower;
  }

  // Reads the thresholds of `rules`, and not its sizes.
  Score score(const Rules& rules) const {
    const std::size_t looks = sizes_.size();
    const Eigen::MatrixXd endings =
        method::endings_by_node(looks, quadrature_->nodes.cols(), [&](Eigen::Index j, std::size_t k) {
          const auto node = static_cast<std::size_t>(j);
          return method::TimedPartition{times_[node * looks + k], rules.partition_under(k, laws(node, k))};
        });
    Score total{method::assurance(method::integrate(endings, span_of(quadrature_->weights)))};
    for (std::size_t j = 0; j < nodes(); ++j) {
      const std::span<const double> own = column_of(endings, static_cast<Eigen::Index>(j));
      double spent = own.back() * cost(j, Decision::none, looks - 1);
      for (std::size_t k = 0; k < looks; ++k)
        spent += own[k] * cost(j, Decision::success, k) + own[looks + k] * cost(j, Decision::futility, k);
      total.cost += weight(j) * spent;
    }
    return total;
  }

  double rejection(const Rules& rules) override {
    return (rules.may_ignore_futility() ? score(rules.without_futility()) : score(rules)).success;
  }

 private:
  std::string_view function_;
  Costs costs_;
  TallyLayout layout_;
  std::shared_ptr<const Quadrature> quadrature_;
  Eigen::MatrixXd losses_;
  std::shared_ptr<const CalendarCosts> calendar_;
  std::vector<double> calendar_costs_;
  std::vector<double> sizes_;
  std::shared_ptr<const std::vector<Look>> looks_;  // the laws point into these, so copies share them
  std::vector<double> times_;
  std::vector<ZLaw> laws_;
};

}  // namespace bartbvm::detail
