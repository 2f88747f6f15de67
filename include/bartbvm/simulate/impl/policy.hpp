// The template of policy.hpp.
#pragma once

#include <bartbvm/simulate/detail/simulation_job.hpp>
#include <bartbvm/simulate/detail/trial_model.hpp>
#include <bartbvm/simulate/policy.hpp>

#include <functional>
#include <span>
#include <vector>

namespace bartbvm {

namespace detail {

struct OwnPolicy {
  Interval hypothesis{};
  int most_looks = 0;
  std::function<Step(std::span<const LookSeen>)> next{};
};

Simulation simulate_policy(const TrialModel& model, const OwnPolicy& policy, const DesignPrior& prior,
                           const SimulateOptions& options, std::vector<AnyOutput> outputs);

}  // namespace detail

template <Analysable M, Policy P>
Simulation simulate(const M& model, const P& policy, const DesignPrior& prior, const SimulateOptions& options,
                    const std::vector<Output<typename M::Data>>& outputs) {
  const detail::OwnPolicy own{policy.hypothesis(), static_cast<int>(policy.most_looks()),
                              [&policy](std::span<const LookSeen> looks) -> Step { return policy.next(looks); }};
  return detail::simulate_policy(detail::trial_model("simulate", model), own, prior, options,
                                 detail::erased_outputs(outputs));
}

}  // namespace bartbvm
