// What in_words and reject_argument can write. Saved files record these words, so they must not change.
#pragma once

#include <bartbvm/calendar/allocation.hpp>
#include <bartbvm/models/mixtures.hpp>
#include <bartbvm/models/normal_prior.hpp>
#include <bartbvm/models/scale.hpp>

#include <concepts>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace bartbvm::detail {

std::string phrase(std::string_view words);
std::string phrase(double value);
std::string phrase(const std::vector<double>& values);
std::string phrase(const models::Allocation& allocation);
std::string phrase(models::Scale scale);
std::string phrase(const models::NormalPrior& prior);
std::string phrase(const models::NormalMixture& prior);
std::string phrase(const models::BetaMixture& prior);

template <class T>
concept Describable = requires(const T& part) { detail::phrase(part); };

template <class T>
concept PlainNumber = std::is_arithmetic_v<T>;

template <class T>
concept TextOrNumber = PlainNumber<T> || std::convertible_to<const T&, std::string_view>;

}  // namespace bartbvm::detail
