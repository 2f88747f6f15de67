// The bodies of goldilocks.hpp.
#pragma once

#include <bartbvm/analysis/detail/last_look.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/detail/words.hpp>
#include <bartbvm/exact/detail/count_prediction.hpp>
#include <bartbvm/simulate/detail/goldilocks_checks.hpp>
#include <bartbvm/simulate/detail/imputation.hpp>
#include <bartbvm/simulate/detail/trial_runner.hpp>
#include <bartbvm/simulate/goldilocks.hpp>

#include <cstddef>
#include <memory>
#include <optional>
#include <ostream>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace bartbvm {

namespace detail {

// Refers to its model and its rule. Any number of threads may share one.
class GoldilocksDriver {
 public:
  BARTBVM_SET_UP GoldilocksDriver(std::string_view function, const TrialModel& model, const Goldilocks& rule)
      : function_(function), model_(&model), rule_(&rule), wait_(checked_wait(function, model, rule)) {
    if (model.counts) lattice_ = std::make_unique<const Lattice>(*model.counts);
    for (const int size : rule.enrolled) {
      last_looks_.push_back(
          last_look(function, size, rule.margin, rule.direction == Direction::above, rule.success.z()));
      if (lattice_) add_counts(size);
    }
  }

  // The closed trial's one analysis, at each of these sizes.
  Design analysis_at(const std::vector<int>& sizes) const {
    return {.sizes = sizes,
            .success = Thresholds(sizes.size(), rule_->success),
            .margin = rule_->margin,
            .direction = rule_->direction};
  }

  void operator()(TrialRunner& runner) const {
    LookReader& reader = runner.reader;
    const std::size_t last = rule_->enrolled.size() - 1;
    for (std::size_t look = 0;; ++look) {
      const int enrolled = rule_->enrolled[look];
      reader.moment = reader.cursor.schedule().at_date(reader.cursor.dates().entries.at(enrolled));
      reader.moment.enrolled = enrolled;
      reader.cursor.reach(reader.moment);
      runner.count_look(look, enrolled);

      Look here{reader, reader.stream_of(look)};
      if (model_->prediction) here.fit = reader.read(look, enrolled);
      const bool closes = look < last && rule_->close[look] < 1 && side(here, look, rule_->close[look]) > 0;
      const bool futile = !closes && !rule_->futility.empty() && rule_->futility[look] > 0 &&
                          side(here, last, rule_->futility[look]) < 0;
      if (!futile && (closes || look == last)) return finish(runner, look);
      // A fit that is only for show draws on a stream of its own, so keeping a trial does not change it.
      if (futile || here.fit || runner.keeps_looks()) {
        if (!here.fit) here.fit = reader.read(look, enrolled, &here.rng);
        runner.count_fit(look, enrolled, *here.fit, static_cast<bool>(model_->prediction));
      }
      if (futile) return runner.end(look, enrolled, *here.fit, Decision::futility, reader.moment);
    }
  }

 private:
  struct Look {
    LookReader& reader;
    Rng rng;
    std::optional<Fit> fit{};
    std::optional<Imputer> imputer{};
  };

  void add_counts(int size) {
    try {
      by_counts_.emplace_back(function_, *lattice_, Rules(function_, analysis_at({size})));
    } catch (const SizeOutOfReach&) {
      reject(function_, element("enrolled", by_counts_.size()), size,
             "is too many for exact predictive probabilities on a binary outcome, which reach about 6,000 in two arms");
    }
  }

  // Whether the predictive probability of success with the patients of look `target` is above the threshold (1) or
  // below it (-1). It is 0 on the threshold, and where a failed fit leaves nothing to predict from.
  int side(Look& look, std::size_t target, double threshold) const {
    if (model_->has_survival_data) return side_by_imputation(look, target, threshold);
    const void* const data = look.reader.cursor.data();
    const LastLook& last = last_looks_[target];
    double probability = threshold;
    if (lattice_) {
      probability = by_counts_[target](lattice_->model.counts_in(data));
    } else if (look.reader.moment.outcomes >= last.size) {
      probability = last.passes(*look.fit) ? 1 : 0;
    } else if (std::holds_alternative<Posterior>(*look.fit)) {
      probability = checked_prediction(function_, model_->prediction(data, last, look.rng));
    }
    return probability > threshold * (1 + 1e-9) ? 1 : probability < threshold * (1 - 1e-9) ? -1 : 0;
  }

  // It stops imputing once the rest could not change the answer.
  int side_by_imputation(Look& look, std::size_t target, double threshold) const {
    if (!look.imputer) look.imputer.emplace(function_, look.reader.cursor, look.reader.moment, rule_->cuts, wait_);
    look.imputer->aim_at(rule_->enrolled[target]);
    const double needed = threshold * rule_->imputations;
    int successes = 0;
    for (int left = rule_->imputations;; --left) {
      if (successes > needed + 1e-9) return 1;
      if (successes + left < needed - 1e-9) return -1;
      if (left == 0) return 0;
      successes += last_looks_[target].passes(look.imputer->next(look.rng)) ? 1 : 0;
    }
  }

  void finish(TrialRunner& runner, std::size_t look) const {
    LookReader& reader = runner.reader;
    const int enrolled = rule_->enrolled[look];
    reader.cursor.close_at(enrolled);
    reader.moment = reader.cursor.schedule().at_date(reader.moment.date + wait_);
    reader.cursor.reach(reader.moment);
    const Fit fit = reader.read(look, enrolled);
    const Decision decision =
        std::holds_alternative<Posterior>(fit) ? runner.plan.rules.decide(look, reader.values) : Decision::none;
    runner.count(runner.plan.closures(look));
    if (decision != Decision::success && look + 1 < rule_->enrolled.size())
      runner.count(runner.plan.index(TrialSum::reversed_success));
    runner.count_fit(look, enrolled, fit);
    runner.end(look, enrolled, fit, decision, reader.moment);
  }

  std::string_view function_;
  const TrialModel* model_;
  const Goldilocks* rule_;
  double wait_;
  std::vector<LastLook> last_looks_;
  std::unique_ptr<const Lattice> lattice_;
  std::vector<CountPrediction> by_counts_;
};

BARTBVM_INLINE Simulation simulate_goldilocks(std::string_view function, const TrialModel& model,
                                              const Goldilocks& rule, const DesignPrior& prior,
                                              const SimulateOptions& options, std::vector<AnyOutput> outputs,
                                              SimulationUse use) {
  check_goldilocks(function, rule);
  const GoldilocksDriver driver(function, model, rule);
  return run_simulation({function,
                         model,
                         driver.analysis_at(rule.enrolled),
                         prior,
                         options,
                         std::move(outputs),
                         use,
                         {.drive = std::cref(driver), .patients = rule.enrolled.back(), .closes = true}});
}

}  // namespace detail

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const Goldilocks& rule) {
  detail::TextTable table;
  table.add({"look", "enrolled", "close if predictive >", "give up if predictive <"});
  for (std::size_t k = 0; k < rule.enrolled.size(); ++k) {
    const auto cell = [k](const std::vector<double>& list) {
      return k < list.size() ? detail::significant(list[k], 6) : "-";
    };
    table.add({detail::text(k + 1), detail::text(rule.enrolled[k]), cell(rule.close), cell(rule.futility)});
  }
  return out << table << "success if P(" << detail::describe(rule.direction, rule.margin, 0) << ") > "
             << detail::describe(rule.success) << ", once the closed trial's follow-up ends\n";
}

}  // namespace bartbvm
