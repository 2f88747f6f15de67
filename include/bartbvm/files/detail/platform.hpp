// Opening, naming and syncing a file: all that differs between Windows and other systems.
#pragma once

#include <bartbvm/core/detail/text.hpp>

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <string>
#include <system_error>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <share.h>
#include <sys/stat.h>
#elif __has_include(<unistd.h>)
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
