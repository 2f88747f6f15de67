// What a model says: its description, and its refusal of a bad setting.
#pragma once

#include <bartbvm/models/detail/phrases.hpp>

#include <string>
#include <string_view>

namespace bartbvm::models {

// The parts one after another, for a model's describe(). A part is text, a number (to ten significant digits), a
// std::vector<double>, an Allocation (as a whole sentence), a Scale, a NormalPrior or a mixture.
//   in_words("Follow-up is ", 28, " days. Prior: ", NormalPrior{0, 10})  // Follow-up is 28 days. Prior: N(0, 10²)
template <detail::Describable... Parts>
std::string in_words(const Parts&... parts);

// Throws std::invalid_argument, worded as the library's own refusals are. The rule is made of text and numbers.
//   reject_argument("Relapses", "visits", 30, "must be at most ", 12);  // Relapses: visits = 30 must be at most 12
template <detail::PlainNumber Value, detail::TextOrNumber... Rule>
[[noreturn]] void reject_argument(std::string_view model, std::string_view argument, Value value, const Rule&... rule);

}  // namespace bartbvm::models

#include <bartbvm/models/impl/messages.hpp>
