// A ready-made model's data from a real trial.
#pragma once

#include <bartbvm/models/detail/vocabulary.hpp>

#include <concepts>
#include <vector>

namespace bartbvm::models {

// One patient, or `count` who are alike. A model reads only the fields that it has a use for.
struct Observation {
  int arm = 0;  // 0 is control and 1 is treatment; SingleArmBinary does not read it
  // The value; 1 for a response or an event, and else 0; the number of events; or the category, counted from 1.
  double outcome = 0;
  int count = 1;
  double time = 1;       // to the event or to censoring; for counts, the exposure
  double covariate = 0;  // Normal's baseline, or SubgroupLogistic's subgroup, which is 0 or 1
  int cluster = 0;       // any number that tells the arm's clusters apart
};

// The model's Data for these patients:
//
//     observed(Binary{}, {{.arm = 0, .outcome = 1, .count = 12}, {.arm = 0, .outcome = 0, .count = 28}, ...})
//
// A baseline is centred on its mean. Refuses a value that the model cannot have seen, over 10,000,000 patients, a
// NegativeBinomial exposure that is not one of its own, and a Normal whose sd is known, which takes summaries.
template <detail::ReadyMadeModel M>
typename M::Data observed(const M& model, const std::vector<Observation>& patients);

// One arm of a normal outcome.
struct ArmSummary {
  int patients = 0;
  double mean = 0;
  double sd = 0;  // the sample's; or the known one, which must then be the same in both arms
};

// A Normal model's Data from each arm's summary. Refuses a baseline, an empty arm, and a mean or an sd that is not
// finite, or for an sd is negative.
template <std::same_as<Normal> M>
typename M::Data observed(const M& model, const ArmSummary& control, const ArmSummary& treated);

}  // namespace bartbvm::models

#include <bartbvm/models/impl/observed.hpp>
