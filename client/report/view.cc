#include "client/report/view.h"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

#include "absl/strings/ascii.h"

namespace cotail::report {

void Require(bool fits, const char* what) {
  if (!fits) throw Unfit(std::string("the reply is not whole: ") + what + " do not fit the rest");
}

View::View(v1::Sample of, std::string set_noun) : sample(std::move(of)), noun(std::move(set_noun)) {
  for (int j = 0; j < width(); ++j) positions_.emplace(sample.columns(j), j);
  Require(width() > 0 && std::ssize(positions_) == width(), "its columns");
}

int View::PositionOf(const std::string& name) const {
  const auto found = positions_.find(name);
  Require(found != positions_.end(), "its columns");
  return found->second;
}

std::vector<int> View::PositionsOf(
    const google::protobuf::RepeatedPtrField<std::string>& names) const {
  std::vector<int> positions;
  for (const std::string& name : names) positions.push_back(PositionOf(name));
  return positions;
}

void View::Add(ColumnSet set) {
  Require(std::ssize(set.weights) == width() &&
              (set.frequency.empty() || std::ssize(set.frequency) == width()) &&
              (!set.parent || (*set.parent >= 0 && *set.parent < std::ssize(sets))),
          "its sets of columns");
  sets.push_back(std::move(set));
}

void View::SetHomes(const google::protobuf::RepeatedField<std::int32_t>& places) {
  Require(places.size() == width(), "its columns");
  homes.assign(places.begin(), places.end());
  for (const int home : homes) Require(home < std::ssize(sets), "its sets of columns");
}

void View::AddEpisodes(const google::protobuf::RepeatedPtrField<v1::Episode>& episodes) {
  for (const v1::Episode& episode : episodes) {
    Require(episode.group() >= 0 && episode.group() < std::ssize(sets), "its episodes");
    sets[episode.group()].largest.push_back(episode);
  }
  for (const auto& set : sets) Require(set.episodes == 0 || !set.largest.empty(), "its episodes");
}

std::string View::NameOfSet(std::size_t set) const {
  if (set < sets.size() && !sets[set].name.empty()) return sets[set].name;
  return absl::ascii_toupper(noun[0]) + noun.substr(1) + " " + std::to_string(set + 1);
}

Layout LayOut(const View& view) {
  const std::size_t none = view.sets.size();
  Layout layout{std::vector<std::size_t>(view.width(), none), std::vector<int>(view.width())};
  std::vector<std::size_t> heaviest_in = layout.homes;
  const auto weight = [&](int j, std::size_t set) {
    return set == none ? -1 : view.sets[set].weights[j];
  };
  for (std::size_t s = 0; s < none; ++s) {
    for (const int j : view.sets[s].columns) {
      if (weight(j, s) > weight(j, layout.homes[j])) layout.homes[j] = s;
    }
    for (int j = 0; j < view.width(); ++j) {
      if (weight(j, s) > weight(j, heaviest_in[j])) heaviest_in[j] = s;
    }
  }
  for (std::size_t j = 0; j < view.homes.size(); ++j) {
    layout.homes[j] = view.homes[j] < 0 ? none : view.homes[j];
  }
  std::iota(layout.order.begin(), layout.order.end(), 0);
  std::ranges::stable_sort(layout.order, {}, [&](int j) {
    const std::size_t set = layout.homes[j] < none ? layout.homes[j] : heaviest_in[j];
    return std::tuple(layout.homes[j], set, -weight(j, set));
  });
  return layout;
}

std::vector<int> StrongestColumns(const View& view, std::size_t most) {
  const Layout layout = LayOut(view);
  std::vector<std::size_t> taken(view.sets.size() + 1);
  std::vector<std::size_t> place_in_block(layout.order.size());
  for (const int j : layout.order) place_in_block[j] = taken[layout.homes[j]]++;

  std::vector<int> columns = layout.order;
  std::ranges::stable_sort(columns, {}, [&](int j) { return place_in_block[j]; });
  columns.resize(std::min(most, columns.size()));
  std::ranges::sort(columns);
  return columns;
}

}  // namespace cotail::report
