// The bodies of warning.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/warning.hpp>

#include <ostream>

namespace bartbvm {

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const Warning& warning) {
  return out << "Warning: " << warning.message;
}

}  // namespace bartbvm
