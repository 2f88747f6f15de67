// The templates of multi_endpoint.hpp.
#pragma once

#include <bartbvm/analysis/detail/any_joint_model.hpp>
#include <bartbvm/models/detail/vocabulary.hpp>
#include <bartbvm/models/multi_endpoint.hpp>

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace bartbvm {

namespace detail {

NumberedParameters endpoint_parameters(const ParameterSpace& space, const models::MultiEndpointOptions& options);

// Of the outcomes of two endpoints.
double outcome_correlation(const NumberedParameters& numbered, Point truth, std::size_t first, std::size_t second);

// Each adds `count` patients to one arm of every endpoint. With none, it only refuses a truth that no trial can have.
void draw_endpoints(const models::Normal& one, const NumberedParameters& numbered, std::span<models::Normal::Data> data,
                    int arm, int count, Point truth, Rng& rng);
void draw_endpoints(const models::Binary& one, const NumberedParameters& numbered, std::span<models::Binary::Data> data,
                    int arm, int count, Point truth, Rng& rng);

template <class M>
struct ReadyMade<models::MultiEndpoint<M>> {
  static constexpr bool is = true;
  static constexpr bool timed = false;

  static void complete(const std::shared_ptr<const models::MultiEndpoint<M>>& model, AnyJointModel& made) {
    made.space.ready_made = true;
    made.space.columns = model->numbered_.columns;
    made.space.all.vocabulary = VocabularyOf<M>::in(model->one_);
    made.space.usual_correlation = [model](Point truth, std::size_t i, std::size_t j) {
      return outcome_correlation(model->numbered_, truth, i, j);
    };
    made.space.check_truth = [model](Point truth) {
      typename models::MultiEndpoint<M>::Data none;
      Rng unused;
      model->accrue(none, std::array<Intake, 2>{}, truth, unused);
    };
  }
};

}  // namespace detail

namespace models {

template <Endpoint M>
MultiEndpoint<M>::MultiEndpoint(M one, const MultiEndpointOptions& options)
    : one_(std::move(one)),
      numbered_(detail::endpoint_parameters(detail::parameter_space("multi_endpoint", one_), options)) {}

template <Endpoint M>
Arms MultiEndpoint<M>::arms() const {
  const Allocation& allocation = one_.allocation;
  return {
      {allocation.control, allocation.treated}, std::vector<int>(effects().size(), 1), true, allocation.randomisation};
}

template <Endpoint M>
double MultiEndpoint<M>::true_effect(Point truth, int effect) const {
  std::vector<double> own;
  return one_.true_effect(numbered_.point_of("multi_endpoint", truth, effect, own));
}

template <Endpoint M>
std::string MultiEndpoint<M>::describe() const {
  return "Each patient has " + detail::text(effects().size()) +
         " correlated endpoints, and each is analysed alone, as follows. " + one_.describe();
}

template <Endpoint M>
void MultiEndpoint<M>::accrue(Data& data, std::span<const Intake> intakes, Point truth, Rng& rng) const {
  detail::check_count("multi_endpoint", "the length of intakes", std::ssize(intakes), 2, 2);
  data.resize(effects().size());
  detail::draw_endpoints(one_, numbered_, data, 0, intakes[0].patients, truth, rng);
  detail::draw_endpoints(one_, numbered_, data, 1, intakes[1].patients, truth, rng);
}

template <Endpoint M>
Fit MultiEndpoint<M>::analyse(const Data& data, int effect, Rng& rng) const {
  detail::check_count("multi_endpoint", "effect", effect, 0, std::ssize(data) - 1);
  return one_.analyse(data[static_cast<std::size_t>(effect)], rng);
}

template <Endpoint M>
MultiEndpoint<M> multi_endpoint(M one, const MultiEndpointOptions& options) {
  return {std::move(one), options};
}

}  // namespace models

}  // namespace bartbvm
