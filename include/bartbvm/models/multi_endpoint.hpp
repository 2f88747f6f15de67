// Several correlated endpoints in two arms, from a model of one.
#pragma once

#include <bartbvm/calendar/arms.hpp>
#include <bartbvm/concepts/joint_model.hpp>
#include <bartbvm/models/binary.hpp>
#include <bartbvm/models/detail/numbered_parameters.hpp>
#include <bartbvm/models/normal.hpp>

#include <concepts>
#include <span>
#include <string>
#include <vector>

namespace bartbvm::models {

// The models whose outcome can be repeated as correlated endpoints.
template <class M>
concept Endpoint = std::same_as<M, Normal> || std::same_as<M, Binary>;

// What multi_endpoint adds to a model of one endpoint.
struct MultiEndpointOptions {
  int endpoints = 2;      // from 2 to max_effects
  bool pairwise = false;  // correlation_1_2, correlation_1_3, ... in place of one correlation for every pair
};

// What multi_endpoint returns: a JointModel whose effects are named as their parameters are.
template <Endpoint M>
class MultiEndpoint final {
 public:
  // The one-endpoint model's data, for each endpoint.
  using Data = std::vector<typename M::Data>;

  // Refuses a number of endpoints outside its limits, a baseline, and what the model does of its settings.
  MultiEndpoint(M one, const MultiEndpointOptions& options);

  // Each of the model's parameters, numbered for each endpoint; and then the correlation of a patient's outcomes, which
  // is the same in both arms.
  const std::vector<std::string>& parameters() const { return numbered_.names; }

  // The values that each parameter may take.
  const std::vector<Interval>& ranges() const { return numbered_.ranges; }

  // The effect's parameter, numbered.
  const std::vector<std::string>& effects() const { return numbered_.effects; }

  // The model's two arms, which every effect is about.
  Arms arms() const;

  // The model's effect, on one endpoint.
  double true_effect(Point truth, int effect) const;

  // The trial and its analysis priors in words, for the report.
  std::string describe() const;

  // Refuses intakes for other than two arms, what the model does of each endpoint's parameters, and correlations that
  // the outcomes cannot have.
  void accrue(Data& data, std::span<const Intake> intakes, Point truth, Rng& rng) const;

  // The model's analysis of one endpoint. Refuses an effect that the data do not have.
  Fit analyse(const Data& data, int effect, Rng& rng) const;

 private:
  friend struct detail::ReadyMade<MultiEndpoint>;

  M one_;
  detail::NumberedParameters numbered_;
};

// The model with so many endpoints, each analysed alone:
//
//     multi_endpoint(Normal{.known_sd = true}, {.endpoints = 2})
//
// Refuses what MultiEndpoint does.
template <Endpoint M>
MultiEndpoint<M> multi_endpoint(M one, const MultiEndpointOptions& options = {});

}  // namespace bartbvm::models

#include <bartbvm/models/impl/multi_endpoint.hpp>
