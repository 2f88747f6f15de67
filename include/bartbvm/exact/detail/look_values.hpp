// What a look's rules read at each state of one layer, worked out when first asked for.
#pragma once

#include <bartbvm/analysis/detail/z_value.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/exact/detail/count_model.hpp>
#include <bartbvm/exact/detail/course.hpp>
#include <bartbvm/method/decision.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <numeric>
#include <span>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace bartbvm::detail {

// How a trial stands after a look.
enum class Outcome : std::uint8_t { success, futility, none, failed };

// An analysis that draws random numbers has no one answer for a state.
inline void check_no_draws(std::string_view function, Rng& used) {
  if (used() != Rng()())
    refuse(function, "Exact needs an analysis that draws no random numbers, and this model's does. Use a Simulator");
}

inline Fit fit_of(std::string_view function, const CountModel& model, const Counts& counts) {
  Rng rng;
  Fit fit = model.analyse(counts, rng);
  check_no_draws(function, rng);
  return fit;
}

// The z values of one layer at a list of margins. Hold its mutex while reading.
class LayerValues {
 public:
  std::mutex mutex;

  LayerValues(const Layer& layer, std::vector<double> margins)
      : layer_(layer),
        margins_(std::move(margins)),
        values_(layer.states() * margins_.size()),
        known_(layer.states()) {}

  // Empty where the fit fails.
  std::span<const double> at(std::string_view function, const CountModel& model, std::size_t state) {
    const std::span<double> values = std::span(values_).subspan(state * margins_.size(), margins_.size());
    if (known_[state] == Known::not_yet) {
      const Fit fit = fit_of(function, model, layer_.counts(state));
      const auto* posterior = std::get_if<Posterior>(&fit);
      for (std::size_t m = 0; m < values.size() && posterior != nullptr; ++m)
        values[m] = z_value(function, *posterior, margins_[m]);
      known_[state] = posterior != nullptr ? Known::fitted : Known::failed;
    }
    return known_[state] == Known::fitted ? values : std::span<double>();
  }

  std::size_t weight() const { return values_.size(); }

 private:
  enum class Known : std::uint8_t { not_yet, fitted, failed };

  Layer layer_;
  std::vector<double> margins_;
  std::vector<double> values_;
  std::vector<Known> known_;
};

// Fills in the outcome of each state of a layer. Where the values are monotone in both counts, two opposite corners
// bound them over a rectangle, so only the states along a boundary are analysed. Otherwise every state is.
struct LayerDecider {
  std::string_view function;
  const CountModel& model;
  const Rules& rules;
  std::size_t look;
  const Layer& layer;
  LayerValues& values;
  std::span<const double> predicted;  // empty unless the look needs it
  std::span<Outcome> outcomes;

  void decide() {
    const std::scoped_lock lock(values.mutex);
    if (model.ready_made) return decide_within({0, layer.rows()}, {0, layer.columns()});
    for (std::size_t state = 0; state < outcomes.size(); ++state) {
      Values own;
      outcomes[state] = read(state, own) ? outcome_of(own) : Outcome::failed;
    }
  }

 private:
  using Values = std::array<double, std::size_t{4} * (1 + most_further_criteria) + 1>;

  struct Range {
    std::size_t first, end;
  };

  bool read(std::size_t state, Values& into) {
    const std::span<const double> own = values.at(function, model, state);
    std::copy(own.begin(), own.end(), into.begin());
    into[own.size()] = predicted.empty() ? 0 : predicted[state];
    return !own.empty();
  }

  std::span<const double> used(const Values& all) const { return std::span(all).first(rules.values()); }
  Outcome outcome_of(const Values& own) const { return static_cast<Outcome>(rules.decide(look, used(own))); }

  // The mass between two margins is least with one margin's z value at one corner, and the other's at the other.
  bool same_side(const Condition& condition, Values low, Values high) const {
    if (condition.direction == Direction::inside) std::swap(low[condition.upper_margin], high[condition.upper_margin]);
    return condition.side(look, used(low)) == condition.side(look, used(high));
  }

  void decide_within(Range rows, Range columns) {
    Values low;
    Values high;
    read((rows.end - 1) * layer.columns() + columns.first, low);
    read(rows.first * layer.columns() + columns.end - 1, high);
    const auto settled = [&](const Condition& condition) { return same_side(condition, low, high); };
    if (for_all(rules.success, settled) && for_all(rules.futility, settled)) {
      for (std::size_t row = rows.first; row < rows.end; ++row)
        std::fill_n(&outcomes[row * layer.columns() + columns.first], columns.end - columns.first, outcome_of(low));
    } else if (rows.end - rows.first > columns.end - columns.first) {
      const std::size_t middle = std::midpoint(rows.first, rows.end);
      decide_within({rows.first, middle}, columns);
      decide_within({middle, rows.end}, columns);
    } else {
      const std::size_t middle = std::midpoint(columns.first, columns.end);
      decide_within(rows, {columns.first, middle});
      decide_within(rows, {middle, columns.end});
    }
  }
};

static_assert(static_cast<Outcome>(Decision::futility) == Outcome::futility &&
              static_cast<Outcome>(Decision::none) == Outcome::none);

}  // namespace bartbvm::detail
