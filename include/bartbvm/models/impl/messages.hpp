// The templates of messages.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/models/detail/phrases.hpp>
#include <bartbvm/models/messages.hpp>

#include <string>
#include <string_view>

namespace bartbvm::models {

template <detail::Describable... Parts>
std::string in_words(const Parts&... parts) {
  std::string all;
  (all.append(detail::phrase(parts)), ...);
  return all;
}

template <detail::PlainNumber Value, detail::TextOrNumber... Rule>
void reject_argument(std::string_view model, std::string_view argument, Value value, const Rule&... rule) {
  std::string all;
  const auto append = [&all]<class Part>(const Part& part) {
    if constexpr (detail::PlainNumber<Part>) {
      all.append(detail::text(part));
    } else {
      all.append(part);
    }
  };
  (append(rule), ...);
  detail::reject(model, argument, value, all);
}

}  // namespace bartbvm::models
