// Whether the series of a join keep the same time, as far as the first rows of each show.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/table/table.h"

namespace cotail::table {

class Clocks {
 public:
  // `options` must outlive it.
  explicit Clocks(const ReadOptions& options) : options_(options) {}

  // The times that follow are of this file or station.
  void Turn(const std::string& name) { now_ = &open_.try_emplace(name, Clock{name}).first->second; }
  // `is_new` if no series had that time before.
  void Add(std::string_view time, bool is_new);
  void EndTable();

  // Fails if so many clocks differ that a table of this size is nearly all gaps.
  void CheckSize(std::size_t cells) const;
  void Report(std::vector<Remark>& remarks) const;

 private:
  struct Clock {
    bool Meets(const Clock& other) const;

    std::string name;
    std::string first_text;
    Moment first;
    std::vector<double> times;
    std::size_t seen = 0;
    std::size_t new_times = 0;
    bool at_midnight = true;
    double step = 0;
  };

  void Compare(Clock& clock);
  // The --every that would line them all up.
  std::vector<Advice> AdviseEvery(const char* wording) const;
  void ReportZones(std::vector<Remark>& remarks) const;

  const ReadOptions& options_;
  std::map<std::string, Clock> open_;
  Clock* now_ = nullptr;
  // By the round period that holds their step, those that do not meet each other.
  std::map<std::size_t, std::vector<Clock>> by_step_;
  // The first of each zone, by its offset.
  std::map<std::optional<int>, Clock> by_zone_;
  bool all_days_ = true;
};

}  // namespace cotail::table
