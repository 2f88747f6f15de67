// The template of patients_needed.hpp.
#pragma once

#include <bartbvm/simulate/patients_needed.hpp>

namespace bartbvm {

namespace detail {

PatientsNeeded find_patients(const ParameterSpace& space, const DesignPrior& prior,
                             const PatientsNeededOptions& options);

}  // namespace detail

template <Timed M>
PatientsNeeded patients_needed(const M& model, const DesignPrior& prior, const PatientsNeededOptions& options) {
  return detail::find_patients(detail::parameter_space("patients_needed", model), prior, options);
}

}  // namespace bartbvm
