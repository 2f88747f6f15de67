// Opening, naming, owning and syncing a file: all that differs between Windows and other systems.
#pragma once

#include <bartbvm/core/detail/text.hpp>

#include <cerrno>
#include <charconv>
#include <cstdio>
#include <filesystem>
#include <optional>
#include <string>
#include <system_error>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <share.h>
#include <sys/stat.h>
#elif __has_include(<unistd.h>)
#include <sys/stat.h>
#include <unistd.h>
#endif

namespace bartbvm::detail {

inline std::error_code last_error() { return {errno == 0 ? EIO : errno, std::generic_category()}; }

// In double quotes, for a message. On Windows, path.string() can throw for a name outside the system's code page.
inline std::string path_text(const std::filesystem::path& path) {
  const std::u8string name = path.u8string();
  return text(std::string(name.begin(), name.end()));
}

// `create` fails with EEXIST if the name is taken.
enum class FileAccess { read, overwrite, create };

// Opens in binary mode, so that line ends and the byte 0x1a pass unchanged. On failure it gives null and sets errno.
inline std::FILE* open_file(const std::filesystem::path& path, FileAccess access) {
  const bool reading = access == FileAccess::read;
#ifdef _WIN32
  // Paths are wide here, and the older C runtime's _wfopen has no mode "x".
  const int flags = reading ? _O_RDONLY : _O_WRONLY | _O_CREAT | (access == FileAccess::create ? _O_EXCL : _O_TRUNC);
  int descriptor = -1;
  if (::_wsopen_s(&descriptor, path.c_str(), flags | _O_BINARY, _SH_DENYNO, _S_IREAD | _S_IWRITE) != 0) return nullptr;
  std::FILE* file = ::_fdopen(descriptor, reading ? "rb" : "wb");
  if (file == nullptr) ::_close(descriptor);
  return file;
#else
  return std::fopen(path.c_str(), reading ? "rb" : access == FileAccess::create ? "wbx" : "wb");
#endif
}

#if !defined(_WIN32) && __has_include(<unistd.h>)

// The open descriptor that a name such as /dev/fd/1 stands for. /dev/stdout is a link to such a name.
inline std::optional<int> descriptor_named(const std::filesystem::path& path) {
  const std::string name = path.filename().string();
  int descriptor = 0;
  const auto [stop, not_a_number] = std::from_chars(name.data(), name.data() + name.size(), descriptor);
  if (not_a_number != std::errc{} || stop != name.data() + name.size()) return std::nullopt;
  std::error_code ignored;
  const bool listed = std::filesystem::equivalent(path.parent_path(), "/dev/fd", ignored) ||
                      std::filesystem::equivalent(path.parent_path(), "/proc/self/fd", ignored);
  return listed ? std::optional(descriptor) : std::nullopt;
}

// Writes where the descriptor has got to, and leaves it open when closed. On failure it gives null and sets errno.
inline std::FILE* open_descriptor(int descriptor) {
  if (descriptor == STDOUT_FILENO) std::fflush(stdout);  // what was printed earlier comes first
  const int copy = ::dup(descriptor);
  if (copy < 0) return nullptr;
  std::FILE* file = ::fdopen(copy, "wb");
  if (file == nullptr) ::close(copy);
  return file;
}

// Gives `file` the owner and the group of `original`. Most users may set only the group, and then only one of theirs.
inline void copy_owner(const std::filesystem::path& original, std::FILE* file) {
  struct stat old{};
  if (::stat(original.c_str(), &old) != 0 || ::fchown(::fileno(file), old.st_uid, old.st_gid) == 0) return;
  [[maybe_unused]] const int refused = ::fchown(::fileno(file), static_cast<uid_t>(-1), old.st_gid);
}

#else

inline std::optional<int> descriptor_named(const std::filesystem::path& /*path*/) { return std::nullopt; }
inline std::FILE* open_descriptor(int /*descriptor*/) { return nullptr; }
inline void copy_owner(const std::filesystem::path& /*original*/, std::FILE* /*file*/) {}

#endif

// Waits until a flushed file is on the disk, and gives false on failure. A file system that cannot sync is no failure.
inline bool sync_file([[maybe_unused]] std::FILE* file) {
#ifdef _WIN32
  return ::_commit(::_fileno(file)) == 0;
#elif __has_include(<unistd.h>)
  return ::fsync(::fileno(file)) == 0 || errno == EINVAL || errno == ENOTSUP;
#else
  return true;
#endif
}

}  // namespace bartbvm::detail
