// The model that with_follow_up returns.
#pragma once

#include <bartbvm/analysis/analyse.hpp>
#include <bartbvm/analysis/detail/wrapped_model.hpp>
#include <bartbvm/calendar/calendar.hpp>
#include <bartbvm/concepts/abilities.hpp>

#include <string_view>
#include <utility>

namespace bartbvm::detail {

template <Model M>
class WithFollowUp final : public Wrapper<M> {
 public:
  WithFollowUp(M model, Calendar calendar, bool last_analysis)
      : Wrapper<M>(std::move(model)), calendar_(std::move(calendar)), last_analysis_(last_analysis) {}

  const Calendar& calendar() const { return calendar_; }
  bool last_analysis() const { return last_analysis_; }
  Fit analyse(const DataOf<M>& data, Rng& rng) const
    requires Analysis<M>
  {
    return this->wrapped().analyse(data, rng);
  }

 private:
  Calendar calendar_;
  bool last_analysis_;
};

template <class M>
struct SourceOf<WithFollowUp<M>> : SourceInside<M> {};

template <class M>
inline constexpr bool is_enumerable_inside = false;

template <Enumerable M>
inline constexpr bool is_enumerable_inside<WithFollowUp<M>> = true;

template <class M>
inline constexpr std::string_view analysis_name<WithFollowUp<M>> = analysis_name<M>;

}  // namespace bartbvm::detail
