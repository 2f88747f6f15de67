// The bodies of read_draws.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/files/detail/draw_columns.hpp>
#include <bartbvm/files/detail/text_file.hpp>
#include <bartbvm/files/read_draws.hpp>
#include <bartbvm/prior/detail/names.hpp>
#include <bartbvm/prior/entry.hpp>
#include <bartbvm/prior/table_of_draws.hpp>

#include <Eigen/Core>

#include <filesystem>
#include <string>
#include <vector>

namespace bartbvm {

BARTBVM_INLINE PriorEntry read_draws(const std::filesystem::path& path, const std::vector<std::string>& names) {
  detail::check_prior_names("read_draws", names);
  const std::string where = detail::in_file("read_draws", path);
  const Eigen::MatrixXd draws = detail::parse_draws(where, detail::read_text(where, path), names);
  return table_of_draws(names, draws);
}

}  // namespace bartbvm
