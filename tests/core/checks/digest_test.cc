// A table gives the same results whole, from tiles in scratch, and from digests.
#include "core/digest/digest.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <memory_resource>
#include <sstream>
#include <string>
#include <variant>
#include <vector>

#include "core/tiles.h"
#include "cotail/core/chi.h"
#include "cotail/core/probability.h"
#include "tests/core/checks/tables.h"

namespace cotail::core {
namespace {

// Far more than the checks' samples, so that digests leave most ranks out.
constexpr std::size_t kLongRows = 24'000;
constexpr std::size_t kDigestedColumns = 10;

// Two groups of four, of which one column follows by a row, and two columns alone.
Matrix PlantedTable(std::size_t rows = kLongRows) {
  const Matrix shocks = GaussianNoise(rows, 2, 1);
  Matrix table = GaussianNoise(rows, kDigestedColumns, 2);
  ChangeCells(table, [&](double noise, std::size_t i, std::size_t j) {
    const std::size_t row = j == 7 && i > 0 ? i - 1 : i;
    return std::exp(0.5 * noise + (j < 8 ? shocks(row, j % 2) : 0));
  });
  return table;
}

// Gaps in two tiles, an empty column, ties at either end, and a trend.
Matrix UntidyTable() {
  Matrix table = PlantedTable();
  ChangeCells(table, [](double cell, std::size_t i, std::size_t j) {
    if (j == 9 || (j == 1 && i % 17 == 3) || (j == 5 && i > 4000 && i < 7000)) return kNoValue;
    if (j == 8) return cell + static_cast<double>(i) / 1000;
    return j == 2 ? std::max(cell, 1.5) : j == 3 ? std::min(cell, 3.0) : cell;
  });
  return table;
}

struct Rounds {
  std::size_t count = 0;
  std::size_t most_ranks = 0;
};

std::vector<ColumnDigest> DigestAll(const TableView& table, const PrepareOptions& options,
                                    const DigestNeeds& needs, const DigestBrief& brief) {
  std::vector<ColumnDigest> digests;
  for (const std::vector<std::size_t>& columns :
       {std::vector<std::size_t>{0, 1, 2}, {3, 4, 5, 6, 7}, {8, 9}}) {
    TableView tile = table;
    tile.columns = columns;
    std::ranges::move(DigestTile(tile, options, needs, brief, {}), std::back_inserter(digests));
  }
  return digests;
}

TableView WithoutCells(TableView table) {
  table.ForgetCells();
  return table;
}

Prepared FromDigests(const TableView& table, const PrepareOptions& options,
                     const DigestNeeds& needs, Rounds& rounds) {
  for (DigestBrief brief;;) {
    std::vector<ColumnDigest> digests = DigestAll(table, options, needs, brief);
    std::size_t ranks = 0;
    for (const ColumnDigest& each : digests)
      ranks += each.rows > 0 ? each.ranks[0].ranks.size() : 0;
    rounds = {rounds.count + 1, std::max(rounds.most_ranks, ranks)};
    auto outcome =
        CombineDigests(WithoutCells(table), options, needs, brief, std::move(digests), {});
    if (auto* prepared = std::get_if<Prepared>(&outcome)) return std::move(*prepared);
    brief = std::get<DigestBrief>(outcome);
  }
}

// Every number to the last bit, and every message.
class Transcript {
 public:
  explicit Transcript(const Prepared& table) {
    text_ << std::hexfloat << table.data().rows();
    Add(table.data().warnings());
  }

  template <typename List>
  void Add(const List& list) {
    for (const auto& item : list) text_ << item << ' ';
    text_ << '\n';
  }
  void AddReview(const Review& review) {
    for (const Check& check : review.checks) text_ << check.message << '\n';
    for (const GroupReview& group : review.groups) {
      Add(group.doubts);
      Add(group.lags);
      Add(group.beyond_face);
      text_ << group.episode_count << ' ';
      for (const Episode& each : group.episodes) text_ << each.peak_row << ' ' << each.size << ' ';
      for (const FarTailPoint& at : group.far_tail.points) {
        Add(std::vector{at.chi, at.error, at.gaussian_chi});
      }
    }
  }
  std::string text() const { return text_.str(); }

 private:
  std::ostringstream text_;
};

struct Question {
  DigestNeeds needs;
  std::function<void(const Prepared&, const Control&, Transcript&)> ask;

  std::string AnswerOf(const Prepared& table, const Control& control = {}) const {
    Transcript transcript(table);
    ask(table, control, transcript);
    return transcript.text();
  }
};

Question AskClusters(const ExtremeOptions& extreme) {
  return {{.extremes = extreme}, [=](const auto& table, const auto& control, auto& out) {
            const Clustering found = ClusterExtremes(
                table.data(), {extreme, {.k = 2, .restarts = 2, .refine = 0}}, control);
            out.Add(found.warnings);
            for (const Cluster& each : found.clusters) out.Add(each.centroid);
            for (const Cluster& each : found.clusters) out.Add(each.participation);
            for (const Assignment& each : found.assignments) {
              out.Add(std::vector{static_cast<double>(each.row), each.norm});
            }
            out.AddReview(ReviewClusters(table, found, control));
          }};
}

Question AskGroups() {
  return {{}, [](const auto& table, const auto& control, auto& out) {
            const Grouping found = FindGroups(table.data(), {}, control);
            out.Add(found.warnings);
            for (const TailGroup& each : found.groups) {
              out.Add(each.members.strengths);
              out.Add(std::vector{each.chi, each.together.share});
            }
            out.AddReview(ReviewGroups(table, found, control));
          }};
}

Question AskRegions() {
  return {{.level = kRegionsLevel}, [](const auto& table, const auto& control, auto& out) {
            const Partition found = FindRegions(table.data(), {.k = 2}, control);
            out.Add(found.fit);
            out.AddReview(ReviewRegions(table, found, control));
          }};
}

Question AskChi(double level) {
  return {{.level = level}, [=](const auto& table, const auto& control, auto& out) {
            out.Add(EstimateChi(table.data(), {level}, control).chi.values());
            out.AddReview(ReviewChi(table, level, control));
          }};
}

void ExpectSameAnswers(const TableView& table, const PrepareOptions& options) {
  const Prepared whole(table, options);
  std::pmr::synchronized_pool_resource scratch;
  const Control in_scratch{.scratch = &scratch};
  Tiles tiles(table.width, table.row_count(), 300'000, &scratch);
  tiles.Add(table);
  TableView turned = tiles.View();
  turned.times = table.times;
  const Prepared tiled(turned, options, in_scratch);
  for (const Question& question :
       {AskClusters({.fraction = 0.02}), AskGroups(), AskRegions(), AskChi(0.8)}) {
    const std::string answer = question.AnswerOf(whole);
    EXPECT_EQ(question.AnswerOf(tiled, in_scratch), answer);
    Rounds rounds;
    EXPECT_EQ(question.AnswerOf(FromDigests(table, options, question.needs, rounds)), answer);
    EXPECT_LE(rounds.count, 3);
  }
}

constexpr MarginOptions kKeepingGaps{.missing = Missing::kNotExtreme};

TEST(Digests, GiveTheResultsOfAnUntidyTable) {
  const Matrix table = UntidyTable();
  ExpectSameAnswers(TableView::Of(table), {});
  ExpectSameAnswers(TableView::Of(table), {.margin = kKeepingGaps});
  ExpectSameAnswers(TableView::Of(table), {.margin = {.tail = Tail::kEither}, .max_missing = 0.1});
}

TEST(Scratch, ChangesNoProbability) {
  Matrix table = UntidyTable();
  // Extremes that last have rates of their own.
  for (std::size_t i = 1; i < table.rows(); i += 2) table(i, 0) = table(i - 1, 0);
  const std::vector<Event> events = {{},
                                     {.levels = {{"", {Level::Kind::kValue, 9}}}, .at_least = 2}};
  const auto answer = [&](const Control& control) {
    const Prepared prepared(TableView::Of(table), {.margin = kKeepingGaps}, control);
    Transcript transcript(prepared);
    for (const EventEstimate& event :
         EstimateProbabilities(prepared, events, false, control).events) {
      const auto [value, low, high] = event.recurrence.period;
      transcript.Add(std::vector{event.probability.value, value, low, high, event.records});
    }
    return transcript.text();
  };
  std::pmr::synchronized_pool_resource scratch;
  EXPECT_EQ(answer({.scratch = &scratch}), answer({}));
}

TEST(Digests, GiveTheResultsOfEveryPreparation) {
  const Matrix table = UntidyTable();
  std::vector<double> times = EvenTimes(kLongRows);
  for (std::size_t i = 9000; i < times.size(); ++i) times[i] += 100 * kDay;
  std::ranges::reverse(times);
  const TableView view = Timed(table, times);
  ExpectSameAnswers(view, {.changes = Changes::kLog, .season = Season::kMonth});
  ExpectSameAnswers(view, {.margin = kKeepingGaps,
                           .column_tails = {{"4", Tail::kLower}, {"6", Tail::kBoth}},
                           .detrend = true,
                           .within = 2});
}

TEST(Digests, FindTheSameExtremesAmongTiesAndPeaks) {
  Matrix table = PlantedTable();
  ChangeCells(table, [](double cell, auto...) { return std::floor(cell / 6); });
  const TableView view = TableView::Of(table);
  for (const ExtremeOptions& extreme :
       {ExtremeOptions{.fraction = 0.6}, {.count = 900, .decluster = 3}}) {
    const Question question = AskClusters(extreme);
    Rounds rounds;
    EXPECT_EQ(question.AnswerOf(FromDigests(view, {}, question.needs, rounds)),
              question.AnswerOf(Prepared(view, {})));
  }
}

TEST(Digests, KeepASmallPartOfALongTable) {
  constexpr std::size_t kRows = 150'000;
  const Matrix table = PlantedTable(kRows);
  Rounds groups;
  FromDigests(TableView::Of(table), {}, {}, groups);
  EXPECT_EQ(groups.count, 1);
  EXPECT_LT(groups.most_ranks, 0.18 * kRows * kDigestedColumns);
  Rounds clusters;
  FromDigests(TableView::Of(table), {}, {.extremes = ExtremeOptions()}, clusters);
  EXPECT_EQ(clusters.count, 2);
  EXPECT_LT(clusters.most_ranks, 0.28 * kRows * kDigestedColumns);
}

std::string FaultOf(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

TEST(Digests, NameTheFaultThatTheWholeTableHas) {
  Matrix table = PlantedTable(400);
  const auto expect_fault = [&](const PrepareOptions& options, const std::string& words) {
    const std::string fault = FaultOf([&] { Prepared(TableView::Of(table), options); });
    EXPECT_THAT(fault, testing::HasSubstr(words));
    Rounds rounds;
    EXPECT_EQ(FaultOf([&] { FromDigests(TableView::Of(table), options, {}, rounds); }), fault);
  };
  expect_fault({.season_rows = 100}, "in each part of the cycle");
  table(50, 8) = -(table(51, 8) = 1.7e308);
  expect_fault({.changes = Changes::kDiff}, "row 51, column \"8\": the value is infinite");
  table(70, 1) = 0;
  expect_fault({.changes = Changes::kLog}, "row 50, column 8");
  for (std::size_t i = 0; i < table.rows(); ++i) table(i, i % 2 == 0 ? 0 : 9) = kNoValue;
  expect_fault({}, "never have a value in the same row");
}

TEST(Digests, AreRefusedIfTheyDoNotFit) {
  const Matrix table = PlantedTable(400);
  const TableView view = TableView::Of(table);
  const std::vector<std::function<void(ColumnDigest&)>> damages = {
      [](auto& digest) { digest.survey.missing = 1; },
      [](auto& digest) { digest.survey.fault = CellFault{400}; },
      [](auto& digest) { digest.rows = 399; },
      [](auto& digest) { digest.ranks.clear(); },
      [](auto& digest) { digest.ranks[0].ranks.pop_back(); },
      [](auto& digest) { digest.ranks[0].kept.pop_back(); },
      [](auto& digest) { digest.ranks[0].ranks[0] = 801; },
      [](auto& digest) { std::ranges::fill(digest.ranks[0].ranks, 800); },
      [](auto& digest) {
        digest.ranks[0] = {{400, 0, 1, 799, 800}, {0, 0, 0, 0, 0, 0, 0, 0}};
      },
      [](auto& digest) { digest.ranks[0].summary.present = 0; }};
  for (const auto& damage : damages) {
    std::vector<ColumnDigest> digests = DigestAll(view, {}, {}, {});
    damage(digests[4]);
    EXPECT_THAT(FaultOf([&] { CombineDigests(WithoutCells(view), {}, {}, {}, digests, {}); }),
                testing::ContainsRegex("does not fit|has changed"));
  }
}

}  // namespace
}  // namespace cotail::core
