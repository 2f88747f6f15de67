// The bodies of saved_table.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/files/detail/saved_table.hpp>
#include <bartbvm/files/detail/saved_text.hpp>
#include <bartbvm/files/detail/text_file.hpp>
#include <bartbvm/files/saved_table.hpp>

#include <filesystem>
#include <string>

namespace bartbvm {

BARTBVM_SET_UP BARTBVM_INLINE void save(const TrainingTable& table, const std::filesystem::path& path) {
  detail::check_table_alone("save", table);
  detail::SavedWriter out("table");
  detail::write_table(out, table);
  out.write("save", path);
}

BARTBVM_INLINE TrainingTable load_table(const std::filesystem::path& path) {
  const std::string where = detail::in_file("load_table", path);
  return detail::parse_table(where, detail::read_text(where, path));
}

}  // namespace bartbvm
