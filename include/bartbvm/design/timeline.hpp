// When a design's trials look and end, and how many they enrol.
#pragma once

#include <optional>
#include <vector>

namespace bartbvm {

// Of a quantity that varies from trial to trial, over the design prior and the data.
struct MeanAndSd {
  double mean = 0;
  double sd = 0;
};

// A result's figures in calendar time. Dates count from when the trial opens.
struct Timeline {
  // The date of each look. Under a Design it is as if no trial stopped, and otherwise for the trials that reach it.
  std::vector<MeanAndSd> look_times{};
  MeanAndSd duration{};  // the date of the trial's last analysis
  MeanAndSd enrolled{};  // by then
  MeanAndSd events{};    // by then; under with_follow_up, the outcomes that are known
  // The probability that a trial holds its last look before reaching that size: its events ran out, or its latest date
  // came.
  double cut_short = 0;
  // By simulation alone, and only with a last analysis: the probability of an early stop for success that then fails,
  // and of one for futility that then succeeds. Under Goldilocks, the first is that of closing early and then failing.
  std::optional<double> reversed_success{};
  std::optional<double> reversed_futility{};
  std::vector<double> closed{};  // under Goldilocks, the probability that enrolment closes at each look
};

}  // namespace bartbvm
