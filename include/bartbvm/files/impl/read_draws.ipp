// The bodies of read_draws.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/files/detail/draw_table.hpp>
#include <bartbvm/files/detail/platform.hpp>
#include <bartbvm/files/detail/text_file.hpp>
#include <bartbvm/files/read_draws.hpp>
#include <bartbvm/files/read_options.hpp>
#include <bartbvm/prior/detail/block.hpp>
#include <bartbvm/prior/detail/bound_prior.hpp>
#include <bartbvm/prior/entry.hpp>
#include <bartbvm/prior/table_of_draws.hpp>

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

namespace bartbvm {

namespace detail {

// A file that cannot be examined is left for the reading to report.
inline void check_distinct_files(const std::vector<std::filesystem::path>& paths) {
  std::error_code unknown;
  std::vector<std::uintmax_t> sizes;
  for (const std::filesystem::path& path : paths) {
    const std::uintmax_t size = std::filesystem::file_size(path, unknown);
    for (std::size_t i = 0; i < sizes.size(); ++i) {
      if (sizes[i] != size || !std::filesystem::equivalent(paths[i], path, unknown)) continue;
      refuse(in_file("read_draws", path), "the file is given twice: it is also " + path_text(paths[i]));
    }
    sizes.push_back(size);
  }
}

}  // namespace detail

BARTBVM_INLINE PriorEntry read_draws(const std::vector<std::filesystem::path>& paths,
                                     const std::vector<std::string>& names, const ReadOptions& options) {
  detail::DrawTable table(names, options);
  if (paths.empty()) detail::refuse("read_draws", "needs at least one file");
  detail::check_distinct_files(paths);
  std::string where;
  for (const std::filesystem::path& path : paths) {
    where = detail::in_file("read_draws", path);
    table.add(where, detail::read_text(where, path));
  }
  if (paths.size() > 1) where = "read_draws";
  table.finish(where);
  const std::vector<double> weights = table.weights(where);
  detail::PriorBlock block = *detail::PriorAccess::block(table_of_draws(names, table.draws(), weights));
  block.text += table.left_out().remark();
  return PriorEntry(std::move(block));
}

BARTBVM_INLINE PriorEntry read_draws(const std::filesystem::path& path, const std::vector<std::string>& names,
                                     const ReadOptions& options) {
  return read_draws(std::vector<std::filesystem::path>(1, path), names, options);
}

BARTBVM_INLINE PriorEntry read_draws(const std::vector<std::string>& paths, const std::vector<std::string>& names,
                                     const ReadOptions& options) {
  return read_draws(detail::mapped(paths, [](const std::string& path) { return std::filesystem::path(path); }), names,
                    options);
}

BARTBVM_INLINE PriorEntry read_draws(std::initializer_list<std::filesystem::path> paths,
                                     const std::vector<std::string>& names, const ReadOptions& options) {
  return read_draws(std::vector<std::filesystem::path>(paths), names, options);
}

}  // namespace bartbvm
