// The templates of outside_fits.hpp.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/files/outside_fits.hpp>
#include <bartbvm/files/read_options.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <filesystem>

namespace bartbvm {

namespace detail {

TrainingTable plan_outside_fits(const ParameterSpace& space, const DesignPrior& prior, const EmulateOptions& options);
TrainingTable read_own_fits(const std::filesystem::path& path, const ParameterSpace& space, double margin,
                            const ReadOptions& options);

}  // namespace detail

template <Model M>
TrainingTable plan_fits(const M& model, const DesignPrior& prior, const EmulateOptions& options) {
  return detail::plan_outside_fits(detail::parameter_space("plan_fits", model), prior, options);
}

template <Model M>
TrainingTable read_fits(const std::filesystem::path& path, const M& model, double margin, const ReadOptions& options) {
  return detail::read_own_fits(path, detail::parameter_space("read_fits", model), margin, options);
}

}  // namespace bartbvm
