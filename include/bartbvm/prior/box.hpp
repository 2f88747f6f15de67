// A region of the parameters, by name.
#pragma once

#include <bartbvm/core/parameters.hpp>

#include <string>
#include <vector>

namespace bartbvm {

// The values of one parameter.
struct BoxSide {
  std::string name{};
  Interval values{};
};

// Sides for some or all of the parameters: {{"intercept", {-1.2, 1.2}}, {"effect", {0, 0.8}}}. The call that takes it
// refuses a name that the model lacks or that is given twice, and a side that is not finite or leaves the parameter's
// range.
using Box = std::vector<BoxSide>;

}  // namespace bartbvm
