// What a simulation keeps of each trial.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/simulate/detail/kept_trials.hpp>
#include <bartbvm/simulate/detail/simulation_job.hpp>
#include <bartbvm/simulate/detail/trial_runner.hpp>
#include <bartbvm/simulate/outputs.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

namespace bartbvm::detail {

inline constexpr double most_kept_numbers = 1 << 27;  // 1 GiB

// A trial's row is its outputs, and then the trial itself if the options ask for it.
class TrialRecords {
 public:
  BARTBVM_SET_UP explicit TrialRecords(const SimulationJob& job) : job_(&job) {
    for (const AnyOutput& output : job.outputs) {
      if (output.name.empty() || is_in(mapped(outputs_, &OutputSummary::name), output.name))
        reject(job.function, element("outputs", outputs_.size()) + ".name", output.name,
               "must not be empty or repeated");
      outputs_.push_back({output.name});
    }
    const ParameterSpace& space = job.model.model.space();
    kept_ = {space.names, job.design.sizes, static_cast<bool>(job.policy.drive), space.timing != nullptr};
  }

  std::size_t width() const { return outputs_.size() + (job_->options.keep_trials ? kept_.width() : 0); }

  BARTBVM_SET_UP void make_room(std::int64_t trials) {
    if (static_cast<double>(trials) * static_cast<double>(width()) > most_kept_numbers) {
      reject(job_->function, "trials", trials,
             "must be at most " + fixed(std::floor(most_kept_numbers / static_cast<double>(width())), 0) + " to keep " +
                 text(width()) + " numbers for each within 1 GiB");
    }
    for (OutputSummary& output : outputs_) output.values.reserve(static_cast<std::size_t>(trials));
    if (job_->options.keep_trials) kept_.rows.reserve(static_cast<std::size_t>(trials) * kept_.width());
  }

  void run(TrialRunner& runner, std::int64_t trial, double* row) const {
    ExampleTrial example;
    runner.run(static_cast<std::uint64_t>(trial), job_->options.keep_trials ? &example : nullptr, row);
    if (job_->options.keep_trials) kept_.pack(example, row + outputs_.size());
  }

  void add(const double* row) {
    for (std::size_t j = 0; j < outputs_.size(); ++j) outputs_[j].values.push_back(row[j]);
    kept_.rows.insert(kept_.rows.end(), row + outputs_.size(), row + width());
  }

  BARTBVM_SET_UP void move_into(Simulation& result) {
    for (OutputSummary& output : outputs_) {
      const auto count = static_cast<double>(output.values.size());
      output.sd = std::sqrt(sum_of_squares(less_average(output.values)) / std::max(count - 1, 1.0));
      output.mean = {average(output.values), output.sd / std::sqrt(count)};
    }
    result.outputs = std::move(outputs_);
    if (job_->options.keep_trials) result.kept = std::make_shared<const KeptTrials>(std::move(kept_));
  }

 private:
  const SimulationJob* job_;
  std::vector<OutputSummary> outputs_;
  KeptTrials kept_;
};

}  // namespace bartbvm::detail
