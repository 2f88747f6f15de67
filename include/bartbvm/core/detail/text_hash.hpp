// The 64-bit FNV-1a hash of text. Saved files hold it as their checksum, so it must not change.
#pragma once

#include <cstdint>
#include <string_view>

namespace bartbvm::detail {

inline constexpr std::uint64_t empty_text_hash = 0xcbf29ce484222325U;

// `hash` is that of any text that came before.
constexpr std::uint64_t text_hash(std::string_view text, std::uint64_t hash = empty_text_hash) {
  for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3U;
  return hash;
}

}  // namespace bartbvm::detail
