// Whatever may drive a simulated trial of one effect, so that several can be set side by side.
#pragma once

#include <bartbvm/design/design.hpp>
#include <bartbvm/simulate/goldilocks.hpp>
#include <bartbvm/simulate/policy.hpp>

#include <concepts>
#include <span>
#include <string>
#include <variant>

namespace bartbvm {

// A Goldilocks rule, a Policy or a Design. Each converts to it, and is copied.
class AnyRule {
 public:
  template <class R>
    requires(std::same_as<R, Goldilocks> || std::same_as<R, Design>)
  AnyRule(const R& rule) : rule_(rule) {}

  template <Policy P>
  AnyRule(const P& policy)
      : rule_(detail::OwnPolicy{policy.hypothesis(), static_cast<int>(policy.most_looks()),
                                [policy](std::span<const LookSeen> looks) -> Step { return policy.next(looks); }}) {}

  // Not part of the interface.
  friend const auto& state_of(const AnyRule& rule) { return rule.rule_; }

 private:
  std::variant<Design, Goldilocks, detail::OwnPolicy> rule_;
};

// A rule with the name that tables and reports call it by.
struct NamedRule {
  std::string name{};
  AnyRule rule;
};

}  // namespace bartbvm
