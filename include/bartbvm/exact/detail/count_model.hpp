// An Enumerable model with its type erased.
#pragma once

#include <bartbvm/analysis/analyse.hpp>  // IWYU pragma: keep
#include <bartbvm/calendar/allocation.hpp>
#include <bartbvm/concepts/abilities.hpp>
#include <bartbvm/concepts/detail/ability_requirements.hpp>
#include <bartbvm/concepts/detail/requirements.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/models/mixtures.hpp>

#include <array>
#include <functional>
#include <memory>
#include <optional>

namespace bartbvm::detail {

// Control first. A trial with one arm has no control patients.
struct Counts {
  std::array<int, 2> enrolled{};
  std::array<int, 2> responses{};
};

// Copies share one const model, and may be used from several threads at once.
struct CountModel {
  std::optional<models::Allocation> allocation{};  // absent with one arm
  bool ready_made = false;
  std::function<std::array<double, 2>(Point)> rates{};
  std::function<Fit(const Counts&, Rng&)> analyse{};
  std::function<Counts(Point, int size, Rng&)> draw{};
  Counts (*counts_in)(const void* data) = nullptr;
  std::function<double(const Counts&, const LastLook&, Rng&)> predict{};  // the model's own, if it has one
  std::optional<std::array<models::BetaMixture, 2>> priors{};
};

template <Enumerable M>
Counts counts_in(const void* erased) {
  const auto& data = *static_cast<const DataOf<M>*>(erased);
  if constexpr (arms_of<M> == 2) {
    return {data.enrolled, data.responses};
  } else {
    return {{0, data.enrolled}, {0, data.responses}};
  }
}

template <Enumerable M>
DataOf<M> data_with(const Counts& counts) {
  auto data = DataOf<M>();
  if constexpr (arms_of<M> == 2) {
    data.enrolled = counts.enrolled;
    data.responses = counts.responses;
  } else {
    data.enrolled = counts.enrolled[1];
    data.responses = counts.responses[1];
  }
  return data;
}

template <Enumerable M>
CountModel count_model(const M& given) {
  const auto model = std::make_shared<const M>(given);
  CountModel made{.ready_made = is_ready_made_binary<M>, .counts_in = counts_in<M>};
  if constexpr (arms_of<M> == 2) made.allocation = given.allocation;
  made.rates = [model](Point truth) {
    const std::array<double, arms_of<M>> rates = model->response_rates(truth);
    return std::array{arms_of<M> == 2 ? rates.front() : 0.0, rates.back()};
  };
  made.analyse = [model](const Counts& counts, Rng& rng) {
    return bartbvm::analyse(*model, data_with<M>(counts), rng);
  };
  made.draw = [model](Point truth, int size, Rng& rng) {
    auto data = DataOf<M>();
    model->accrue(data, size, truth, rng);
    return counts_in<M>(&data);
  };
  if constexpr (HasPredictiveProbability<M>) {
    made.predict = [model](const Counts& counts, const LastLook& last, Rng& rng) -> double {
      return model->predictive_probability(data_with<M>(counts), last, rng);
    };
  } else if constexpr (HasRatePriors<M>) {
    const auto priors = given.rate_priors();
    made.priors = {priors.front(), priors.back()};
  }
  return made;
}

}  // namespace bartbvm::detail
