// The body of engine_kind.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/detail/words.hpp>  // IWYU pragma: keep
#include <bartbvm/design/engine_kind.hpp>

#include <ostream>

namespace bartbvm {

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, EngineKind kind) { return out << detail::describe(kind); }

}  // namespace bartbvm
