// The bodies of progress.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/progress.hpp>

#include <cstddef>
#include <iostream>
#include <ostream>
#include <string>
#include <utility>

namespace bartbvm {

BARTBVM_INLINE ProgressBar::ProgressBar() : out_(&std::cerr) {}

BARTBVM_INLINE ProgressBar::ProgressBar(std::ostream& out) : out_(&out) {}

BARTBVM_INLINE void ProgressBar::operator()(const Progress& progress) {
  const std::size_t percent = progress.done >= progress.total ? 100 : 100 * progress.done / progress.total;
  std::string line = '\r' + std::string(progress.stage) + " [" + std::string(percent / 4, '#') +
                     std::string(25 - percent / 4, '.') + "] " + std::to_string(percent) + '%';
  if (line == shown_) return;
  *out_ << line << (percent == 100 ? "\n" : "") << std::flush;
  shown_ = std::move(line);
}

}  // namespace bartbvm
