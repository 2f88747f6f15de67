// A design with the name that tables and reports call it by.
#pragma once

#include <bartbvm/design/design.hpp>

#include <string>

namespace bartbvm {

struct NamedDesign {
  std::string name{};
  Design design{};
};

}  // namespace bartbvm
