// Writing a file so that a reader, or a crash, finds the old contents or the new and never a part.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/files/detail/links.hpp>
#include <bartbvm/files/detail/platform.hpp>

#include <cerrno>
#include <chrono>
#include <cstdio>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

namespace bartbvm::detail {

// Without the sync, a power cut soon after the rename can leave an empty file under the final name.
inline std::error_code write_and_close(std::FILE* file, std::string_view contents, bool sync) {
  const bool written = contents.empty() || std::fwrite(contents.data(), 1, contents.size(), file) == contents.size();
  std::error_code error;
  if (!written || std::fflush(file) != 0 || (sync && !sync_file(file))) error = last_error();
  if (std::fclose(file) != 0 && !error) error = last_error();
  return error;
}

// Creating fails if the name is taken, so writers in other threads, processes and machines never share a file.
inline std::FILE* open_beside(const std::filesystem::path& target, std::filesystem::path& temporary) {
  const auto stamp = std::chrono::system_clock::now().time_since_epoch().count();
  for (int attempt = 0; attempt < 1000; ++attempt) {
    temporary = target.parent_path() / (".bartbvm-" + text(stamp + attempt) + ".tmp");
    std::FILE* file = open_file(temporary, FileAccess::create);
    if (file != nullptr || errno != EEXIST) return file;
  }
  return nullptr;
}

inline std::error_code replace_file(const std::filesystem::path& target, std::string_view contents) {
  std::filesystem::path temporary;
  std::FILE* file = open_beside(target, temporary);
  if (file == nullptr) return last_error();
  std::error_code ignored;
  const std::filesystem::file_status old = std::filesystem::status(target, ignored);
  if (std::filesystem::exists(old)) {
    copy_owner(target, file);
    std::filesystem::permissions(temporary, old.permissions(), ignored);
  }
  std::error_code error = write_and_close(file, contents, true);
  if (!error) std::filesystem::rename(temporary, target, error);
  if (error) std::filesystem::remove(temporary, ignored);
  return error;
}

inline std::error_code write_in_place(std::FILE* file, std::string_view contents) {
  return file == nullptr ? last_error() : write_and_close(file, contents, false);
}

// A rename would destroy a link, a pipe or a device, and would part a file such as a redirected /dev/stdout from the
// descriptor that writes to it. So links are followed, and the others are written in place.
inline std::error_code write_to(const std::filesystem::path& path, const std::filesystem::path& target,
                                std::string_view contents) {
  std::error_code error;
  const std::filesystem::file_status status = status_of(path, error);
  if (error) return error;
  if (std::filesystem::is_directory(status)) return std::make_error_code(std::errc::is_a_directory);
  if (std::filesystem::is_other(status)) return write_in_place(open_file(path, FileAccess::overwrite), contents);
  if (const std::optional<int> open = descriptor_named(target)) return write_in_place(open_descriptor(*open), contents);
  return replace_file(target, contents);
}

inline void write_atomically(std::string_view function, const std::filesystem::path& path, std::string_view contents) {
  if (path.empty()) reject(function, "path", std::string_view(), "must name a file");
  std::error_code error;
  const std::filesystem::path target = end_of_links(path, error);
  const std::string link = error || target == path ? "" : ", a link to " + path_text(target);
  if (!error) error = write_to(path, target, contents);
  if (error) fail(function, "cannot write " + path_text(path) + link + ": " + error.message());
}

}  // namespace bartbvm::detail
