// Following symbolic links to a file or a folder that need not exist yet, where std::filesystem::canonical gives up.
#pragma once

#include <bartbvm/files/detail/platform.hpp>

#include <filesystem>
#include <system_error>

namespace bartbvm::detail {

// The first name in a chain of links that is not a link to another name. Folders on the way, and "..", are left for the
// system to resolve, since tidying them as text goes wrong in a folder that was itself reached through a link.
inline std::filesystem::path end_of_links(std::filesystem::path path, std::error_code& error) {
  constexpr int most_links = 64;  // more than any system follows
  error.clear();
  for (int followed = 0; followed < most_links; ++followed) {
    std::error_code absent;
    if (!std::filesystem::is_symlink(path, absent) || descriptor_named(path)) return path;
    const std::filesystem::path next = std::filesystem::read_symlink(path, error);
    if (error) return path;
    path = path.parent_path() / next;
  }
  error = std::make_error_code(std::errc::too_many_symbolic_link_levels);
  return path;
}

// What is at the end of the path. That nothing is there is no error; a loop of links, or a closed folder, is one.
inline std::filesystem::file_status status_of(const std::filesystem::path& path, std::error_code& error) {
  const std::filesystem::file_status status = std::filesystem::status(path, error);
  if (error == std::errc::no_such_file_or_directory) error.clear();
  return status;
}

// As std::filesystem::create_directories, which stops at a link whose folder is yet to be made.
inline std::error_code make_folders(const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::path folder = path.root_path();
  for (const std::filesystem::path& name : path.relative_path()) {
    folder /= name;
    if (std::filesystem::is_directory(status_of(folder, error))) continue;
    const std::filesystem::path target = error ? folder : end_of_links(folder, error);
    if (!error) std::filesystem::create_directories(target, error);
    if (error) return error;
  }
  return path.empty() ? std::make_error_code(std::errc::invalid_argument) : error;
}

}  // namespace bartbvm::detail
