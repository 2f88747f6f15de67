// Reading a text file, in whichever encoding Windows or a spreadsheet left it.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/files/detail/platform.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <system_error>

namespace bartbvm::detail {

inline constexpr std::size_t most_file_bytes = std::size_t{1} << 30U;

// What stands before the cause in a message about a file. Functions take it as `where`.
inline std::string in_file(std::string_view function, const std::filesystem::path& path) {
  return std::string(function) + ": " + path_text(path);
}

// A piece of a file, fit to be quoted in a message.
inline std::string excerpt(std::string_view piece, std::size_t most = 60) {
  std::string shown(piece.substr(0, most));
  for (char& c : shown) c = static_cast<unsigned char>(c) < 0x20 ? ' ' : c;
  return text(piece.size() > most ? shown + "..." : shown);
}

inline void check_file_size(std::string_view where, std::uintmax_t bytes) {
  if (bytes > most_file_bytes) refuse(where, "the file is too large: the limit is 1 GiB");
}

inline std::string read_bytes(std::string_view where, const std::filesystem::path& path) {
  struct Close {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };
  const std::unique_ptr<std::FILE, Close> file(open_file(path, FileAccess::read));
  if (!file) fail(where, "cannot open the file: " + last_error().message());
  constexpr std::size_t chunk = 65'536;
  std::string bytes;
  std::error_code no_size;  // a pipe has none
  if (const std::uintmax_t size = std::filesystem::file_size(path, no_size); !no_size) {
    check_file_size(where, size);
    bytes.reserve(static_cast<std::size_t>(size) + chunk);
  }
  for (std::size_t got = chunk; got == chunk;) {
    const std::size_t before = bytes.size();
    bytes.resize(before + chunk);
    got = std::fread(bytes.data() + before, 1, chunk, file.get());
    bytes.resize(before + got);
    check_file_size(where, bytes.size());
  }
  if (std::ferror(file.get()) != 0) fail(where, "cannot read the file: " + last_error().message());
  return bytes;
}

inline void append_utf8(std::string& out, std::uint32_t code) {
  const unsigned more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  out += static_cast<char>((more == 0 ? 0 : 0xff80U >> more) | code >> (6 * more));
  for (unsigned k = more; k-- > 0;) out += static_cast<char>(0x80U | (code >> (6 * k) & 0x3fU));
}

inline std::string from_utf16(std::string_view where, std::string_view bytes, bool little_endian) {
  if (bytes.size() % 2 != 0) refuse(where, "the file is truncated or damaged: it ends inside a UTF-16 character");
  const auto unit = [&](std::size_t i) {
    const std::uint32_t first = static_cast<unsigned char>(bytes[i]);
    const std::uint32_t second = static_cast<unsigned char>(bytes[i + 1]);
    return little_endian ? second << 8U | first : first << 8U | second;
  };
  std::string out;
  for (std::size_t i = 0; i < bytes.size(); i += 2) {
    std::uint32_t code = unit(i);
    if (code >> 10U == 0x36 && i + 2 < bytes.size() && unit(i + 2) >> 10U == 0x37) {
      i += 2;
      code = 0x10000 + ((code & 0x3ffU) << 10U | (unit(i) & 0x3ffU));
    }
    append_utf8(out, code);
  }
  return out;
}

// Only the layout of the bytes is tested, which is enough to tell UTF-8 from Latin-1.
inline bool is_utf8(std::string_view bytes) {
  int owed = 0;
  for (const char c : bytes) {
    const auto byte = static_cast<unsigned char>(c);
    if ((byte >> 6U == 2) != (owed > 0) || byte > 0xf4) return false;
    owed = owed > 0 ? owed - 1 : byte < 0x80 ? 0 : byte < 0xe0 ? 1 : byte < 0xf0 ? 2 : 3;
  }
  return owed == 0;
}

inline constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";

// UTF-8 with no byte-order mark, from UTF-8, UTF-16 or Latin-1.
inline std::string decoded(std::string_view where, std::string bytes) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xd0\xcf\x11\xe0") || bytes.starts_with("\x1f\x8b")) {
    refuse(where, "the file is a workbook or is compressed, and must be text: unpack it, or save it as CSV");
  }
  const bool half_zero = bytes.size() >= 4 && (bytes[0] == 0) != (bytes[1] == 0) &&
                         (bytes[0] == 0) == (bytes[2] == 0) && (bytes[1] == 0) == (bytes[3] == 0);
  if (bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff") || half_zero) {
    bytes = from_utf16(where, bytes, bytes[0] == '\xff' || bytes[1] == 0);
  } else if (!bytes.starts_with(byte_order_mark) && !is_utf8(bytes)) {
    std::string recoded;
    for (const char c : bytes) append_utf8(recoded, static_cast<unsigned char>(c));
    bytes.swap(recoded);
  }
  std::size_t start = 0;
  while (std::string_view(bytes).substr(start).starts_with(byte_order_mark)) start += byte_order_mark.size();
  bytes.erase(0, start);
  if (bytes.ends_with('\x1a')) bytes.pop_back();  // the end-of-file mark that Windows' `copy` adds
  return bytes;
}

inline std::string read_text(std::string_view where, const std::filesystem::path& path) {
  return decoded(where, read_bytes(where, path));
}

inline bool ends_line(char c) { return c == '\n' || c == '\r'; }

// Removes the first line from `rest`, with its LF, CRLF or CR.
inline std::string_view take_line(std::string_view& rest) {
  std::size_t length = 0;
  while (length < rest.size() && !ends_line(rest[length])) ++length;
  const std::string_view line = rest.substr(0, length);
  rest.remove_prefix(length);
  rest.remove_prefix(rest.starts_with("\r\n") ? 2 : std::min<std::size_t>(1, rest.size()));
  return line;
}

inline std::string_view trimmed(std::string_view piece) {
  while (piece.starts_with(' ') || piece.starts_with('\t')) piece.remove_prefix(1);
  while (piece.ends_with(' ') || piece.ends_with('\t')) piece.remove_suffix(1);
  return piece;
}

}  // namespace bartbvm::detail
