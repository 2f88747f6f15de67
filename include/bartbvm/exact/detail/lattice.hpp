// Every trial of one Enumerable model under a design's rules. Nothing here depends on the true rates.
#pragma once

#include <bartbvm/analysis/detail/last_look.hpp>
#include <bartbvm/concepts/abilities.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/memo.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/exact/detail/carry.hpp>
#include <bartbvm/exact/detail/count_model.hpp>
#include <bartbvm/exact/detail/course.hpp>
#include <bartbvm/exact/detail/look_values.hpp>
#include <bartbvm/models/detail/rate_posterior.hpp>
#include <bartbvm/models/scale.hpp>

#include <cstddef>
#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// One table for each look.
struct LookTables {
  std::vector<Table> looks{};

  std::size_t weight() const {
    std::size_t sum = 0;
    for (const Table& table : looks) sum += table.size();
    return sum;
  }
};

struct Enumeration {
  std::shared_ptr<const Course> course{};
  std::vector<std::vector<Outcome>> outcomes{};  // by look and state
  LookTables shares{};  // the chance of a state's layer, times the share of the paths to it that have not stopped

  std::size_t weight() const { return shares.weight() + course->weight(); }
};

// It keeps what later designs can use again, in at most about 300 MB. Any number of threads may share one.
class Lattice {
 public:
  const CountModel model;

  explicit Lattice(CountModel counts) : model(std::move(counts)) {}

  std::shared_ptr<const Course> course(std::string_view function, const std::vector<int>& sizes) const {
    return courses_.at({sizes.begin(), sizes.end()},
                       [&] { return std::make_shared<Course>(function, model.allocation, sizes); });
  }

  std::shared_ptr<LayerValues> values(const Layer& layer, const std::vector<double>& margins) const {
    std::vector<double> key = margins;
    key.insert(key.end(), layer.enrolled.begin(), layer.enrolled.end());
    return values_.at(std::move(key), [&] { return std::make_shared<LayerValues>(layer, margins); });
  }

  std::shared_ptr<const Enumeration> enumerated(std::string_view function, const Rules& rules) const {
    return enumerations_.at(key_of(rules), [&] {
      auto made = std::make_shared<Enumeration>(Enumeration{course(function, rules.sizes)});
      const auto predicted = rules.predicts() ? predictions(function, rules) : nullptr;
      Table shares = unstopped_shares(made->course->at_look(0));
      for (std::size_t k = 0; k < rules.looks(); ++k) {
        const std::vector<Outcome>& outcomes = made->outcomes.emplace_back(decided(
            function, rules, k, made->course->at_look(k), rules.predicts_at(k) ? &predicted->looks[k] : nullptr));
        made->shares.looks.push_back(shares);
        if (k + 1 == rules.looks()) break;
        for (std::size_t i = 0; i < shares.size(); ++i) shares[i] = outcomes[i] <= Outcome::futility ? 0 : shares[i];
        shares = carried(*made->course, k, Way::forward, std::move(shares));
      }
      return made;
    });
  }

  // At each interim look, the probability that the last one would pass its own success threshold.
  std::shared_ptr<const LookTables> predictions(std::string_view function, const Rules& rules) const {
    if (!model.predict && !model.priors) refuse_unpredictive(function);
    const Condition& own = rules.success[0];
    std::vector<double> key{rules.margins[0], static_cast<double>(own.direction), own.z.back()};
    key.insert(key.end(), rules.sizes.begin(), rules.sizes.end());
    return predictions_.at(std::move(key), [&] {
      const auto whole = course(function, rules.sizes);
      return std::make_shared<LookTables>(model.predict ? predicted_by_model(function, rules, *whole)
                                                        : predicted_by_priors(function, rules, *whole));
    });
  }

 private:
  static std::vector<double> key_of(const Rules& rules) {
    std::vector<double> key{static_cast<double>(rules.looks()), static_cast<double>(rules.success.size())};
    key.insert(key.end(), rules.sizes.begin(), rules.sizes.end());
    for (const auto* conditions : {&rules.success, &rules.futility}) {
      for (const Condition& condition : *conditions) {
        key.insert(key.end(), {static_cast<double>(condition.direction), rules.margins[condition.margin],
                               rules.margins[condition.upper_margin], static_cast<double>(condition.predicts.size())});
        key.insert(key.end(), condition.z.begin(), condition.z.end());
        key.insert(key.end(), condition.predicts.begin(), condition.predicts.end());
      }
    }
    return key;
  }

  std::vector<Outcome> decided(std::string_view function, const Rules& rules, std::size_t look, const Stage& stage,
                               const Table* predicted) const {
    std::vector<Outcome> outcomes(stage.states());
    for (const Layer& layer : stage.layers) {
      const auto own = predicted != nullptr ? std::span(*predicted).subspan(layer.offset, layer.states())
                                            : std::span<const double>();
      LayerDecider{function, model,
                   rules,    look,
                   layer,    *values(layer, rules.margins),
                   own,      std::span(outcomes).subspan(layer.offset, layer.states())}
          .decide();
    }
    return outcomes;
  }

  LookTables predicted_by_model(std::string_view function, const Rules& rules, const Course& whole) const {
    const Condition& own = rules.success[0];
    const LastLook last =
        last_look(function, rules.sizes.back(), rules.margins[0], own.direction == Direction::above, own.z.back());
    LookTables made{std::vector<Table>(rules.looks() - 1)};
    for (std::size_t k = 0; k < made.looks.size(); ++k) {
      for (const Layer& layer : whole.at_look(k).layers) {
        for (std::size_t state = 0; state < layer.states(); ++state) {
          Rng rng;
          made.looks[k].push_back(checked_prediction(function, model.predict(layer.counts(state), last, rng)));
          check_no_draws(function, rng);
        }
      }
    }
    return made;
  }

  // The next patient responds with the posterior mean of the arm's rate. Going back a patient at a time with that
  // probability sums the beta-binomial law of all who are still to come.
  LookTables predicted_by_priors(std::string_view function, const Rules& rules, const Course& whole) const {
    const Linker by_posterior = [&](std::size_t arm, int patients, Links& links) {
      links.rise = posterior_means(function, arm, patients)->looks[0];
      for (std::size_t x = 0; x < links.rise.size(); ++x) links.stay[x] = 1 - links.rise[x];
    };
    const std::size_t last = rules.looks() - 1;
    Table passing = mapped(decided(function, rules, last, whole.at_look(last), nullptr),
                           [](Outcome outcome) { return outcome == Outcome::success ? 1.0 : 0.0; });
    LookTables made{std::vector<Table>(last)};
    for (std::size_t k = last; k-- > 0;)
      made.looks[k] = passing = carried(whole, k, Way::back, std::move(passing), by_posterior);
    return made;
  }

  std::shared_ptr<const LookTables> posterior_means(std::string_view function, std::size_t arm, int patients) const {
    return means_.at({static_cast<double>(arm), static_cast<double>(patients)}, [&] {
      const Table means = tabulated(patients + 1, [&](int x) {
        return RatePosterior(function, (*model.priors)[arm], x, patients).moments(models::Scale::difference).mean;
      });
      return std::make_shared<LookTables>(LookTables{{means}});
    });
  }

  Memo<Course> courses_{2'000'000};
  Memo<LayerValues> values_{20'000'000};
  Memo<Enumeration> enumerations_{2'000'000};
  Memo<LookTables> predictions_{2'000'000};
  Memo<LookTables> means_{2'000'000};
};

}  // namespace bartbvm::detail
