// One trial's data as they grow, with the model's type erased.
#pragma once

#include <bartbvm/analysis/analyse.hpp>
#include <bartbvm/calendar/detail/moment.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// For one thread, and for one trial after another. It refers to its model, and to what `begin` was given.
class TrialData {
 public:
  virtual ~TrialData() = default;

  // A model that draws each patient's course draws one for each of `arms`, and adds their events to `events`.
  virtual void begin(Point truth, Rng& rng, std::span<const char> arms, std::vector<PatientEvent>& events) = 0;

  // Brings the data to a moment. Unless the model draws each patient's course, that is no earlier than the last.
  virtual void reach(const Moment& moment, std::span<const double> entries, double longest_follow_up) = 0;

  virtual const void* data() const = 0;
  virtual Fit analyse(const void* data, Rng& rng) const = 0;
};

// Unless `Runs`, the model need have no analysis, none is compiled, and `analyse` must not be called.
template <Model M, bool Runs>
class DataOfModel : public TrialData {
 public:
  explicit DataOfModel(const M& its_model) : model(&its_model) {}

  const void* data() const override { return seen ? &*seen : nullptr; }

  Fit analyse([[maybe_unused]] const void* data, [[maybe_unused]] Rng& rng) const override {
    if constexpr (Runs) return bartbvm::analyse(*model, *static_cast<const DataOf<M>*>(data), rng);
    return FitFailure{};
  }

 protected:
  const M* model;
  std::optional<DataOf<M>> seen;  // so that Data need not be assignable
};

template <Model M, bool Runs>
class CohortData final : public DataOfModel<M, Runs> {
 public:
  using DataOfModel<M, Runs>::DataOfModel;

  void begin(Point truth, Rng& rng, std::span<const char>, std::vector<PatientEvent>&) override {
    this->seen.emplace();
    truth_ = truth;
    rng_ = &rng;
    size_ = 0;
  }

  void reach(const Moment& moment, std::span<const double>, double) override {
    const int added = static_cast<int>(moment.outcomes) - size_;
    if (added > 0) this->model->accrue(*this->seen, added, truth_, *rng_);
    size_ += added;
  }

 private:
  Point truth_;
  Rng* rng_ = nullptr;
  int size_ = 0;
};

// A ready-made model specialises this, to work out once a trial what all its patients share.
template <class M>
struct PatientDrawer {
  const M& model;
  Point truth;

  typename M::Patient operator()(int arm, Rng& rng) const { return model.patient(arm, truth, rng); }
};

[[noreturn]] void refuse_event_time(double time);

template <Model M, bool Runs>
class PatientData final : public DataOfModel<M, Runs> {
 public:
  using DataOfModel<M, Runs>::DataOfModel;

  void begin(Point truth, Rng& rng, std::span<const char> arms, std::vector<PatientEvent>& events) override {
    const Source<M>& source = SourceOf<M>::in(*this->model);
    const PatientDrawer<Source<M>> draw{source, truth};
    patients_.clear();
    for (std::size_t i = 0; i < arms.size(); ++i) {
      const auto add = [&](double time) {
        if (!(time >= 0)) refuse_event_time(time);
        events.push_back({i, time});
      };
      patients_.push_back(draw(arms[i], rng));
      if constexpr (HasOneEventTime<Source<M>>) {
        add(source.event_times(patients_.back()));
      } else {
        for (const double time : source.event_times(patients_.back())) add(time);
      }
    }
  }

  void reach(const Moment& moment, std::span<const double> entries, double longest_follow_up) override {
    const Source<M>& source = SourceOf<M>::in(*this->model);
    if (!this->seen) this->seen.emplace();
    if constexpr (std::is_copy_assignable_v<DataOf<M>>) {
      const auto blank = DataOf<M>();
      *this->seen = blank;  // a copy, unlike a move, keeps the room that its lists have
    } else {
      this->seen.emplace();
    }
    DataOf<M>& data = *this->seen;
    const double date = just_after(moment.date);
    const auto enrolled = static_cast<std::size_t>(moment.enrolled);
    for (std::size_t i = 0; i < enrolled; ++i)
      source.observe(data, patients_[i], std::min(date - entries[i], longest_follow_up));
  }

 private:
  std::vector<typename Source<M>::Patient> patients_;
};

// The ready-made models specialise this.
template <class M>
struct VocabularyOf {
  static Vocabulary in(const M&) { return {}; }
};

}  // namespace bartbvm::detail
