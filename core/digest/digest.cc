#include "core/digest/digest.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "core/checks/samples.h"
#include "core/groups/tuning.h"
#include "core/message.h"
#include "core/prepare/column_steps.h"
#include "core/prepare/columns.h"
#include "core/tails/exceedances.h"
#include "core/times.h"

namespace cotail::core {
namespace {

// Every rank above this quantile is kept. Until the rows that may be extreme are known, that is
// twice their share: what is left out then moves few rows' norms across the threshold.
double KeptLevel(std::size_t rows, const DigestNeeds& needs, const DigestBrief& brief) {
  const double level =
      std::min({needs.level, kHighQuantile, ScoreLevel(rows), grouping::Tuning().LevelFor(rows)});
  if (!needs.extremes || !brief.whole_rows.empty()) return level;
  const auto share = static_cast<double>(CountExtremes(rows, *needs.extremes)) / rows;
  return std::clamp(1 - 2 * share, 0.0, level);
}

RankDigest Thin(std::span<const std::uint32_t> ranks, const RankSummary& summary, double level,
                const RowBits& whole_rows) {
  RankDigest digest{summary, {whole_rows.begin(), whole_rows.end()}};
  for (const std::uint32_t i : checking::RowsForEras(ranks.size(), summary.present)) {
    SetBit(digest.kept, i);
  }
  // Rounded down, so that it is no higher than any reader's bar. A tie at the top may count as
  // above a level that its rank is not.
  const auto bar = static_cast<std::uint32_t>(2 * level * static_cast<double>(summary.present + 1));
  const std::uint32_t least = std::max(std::min(bar, summary.highest_rank), 1U);
  MarkAtLeast(ranks.data(), ranks.size(), least, digest.kept.data());
  digest.ranks.reserve(CountBits(digest.kept));
  ForEachBit(digest.kept, [&](std::size_t i) {
    ranks[i] == summary.lowest_rank ? ClearBit(digest.kept, i) : digest.ranks.push_back(ranks[i]);
  });
  return digest;
}

// Fills in the digests of the `kept` columns, which are all that `outline` has.
void DigestColumns(const Outline& outline, std::span<const std::size_t> kept,
                   const DigestNeeds& needs, const DigestBrief& brief, const Control& control,
                   std::vector<ColumnDigest>& digests) {
  const std::size_t rows = outline.stages[0].used.indices.size();
  const double level = KeptLevel(rows, needs, brief);
  RowBits whole_rows(WordsFor(rows));
  for (const std::uint32_t i : checking::RowsForCorrelations(rows)) SetBit(whole_rows, i);
  for (const std::uint32_t i : brief.whole_rows) {
    if (i < rows) SetBit(whole_rows, i);
  }
  const auto take = [&](std::size_t /*stage*/, std::size_t j, std::span<const std::uint32_t> ranks,
                        const RankSummary& summary) {
    digests[kept[j]].ranks.push_back(Thin(ranks, summary, level, whole_rows));
  };
  std::vector<ColumnFacts> facts = PrepareColumns(outline, {.take_ranks = take}, control);
  for (std::size_t j = 0; j < kept.size(); ++j) {
    digests[kept[j]].rows = rows;
    digests[kept[j]].facts = std::move(facts[j]);
  }
}

void RequireWellFormed(bool holds) {
  if (!holds) throw Error(Error::Kind::kBadData, "a digest does not fit the table");
}

// Whether `bits` are RowBits, with `count` of `rows` rows.
bool AreRowBits(std::span<const std::uint64_t> bits, std::size_t rows, std::size_t count) {
  return bits.size() == WordsFor(rows) && CountBits(bits) == count &&
         CountShared(bits, AllRows(rows)) == static_cast<double>(count);
}

Survey TakeSurvey(std::size_t rows, std::vector<ColumnDigest>& digests) {
  Survey survey{rows};
  for (ColumnDigest& digest : digests) {
    const ColumnSurvey& column = survey.columns.emplace_back(std::move(digest.survey));
    RequireWellFormed(column.missing == 0
                          ? column.present.empty()
                          : AreRowBits(column.present, rows, rows - column.missing));
    RequireWellFormed(!column.fault || column.fault->row < rows);
  }
  return survey;
}

// `present` is what the survey says of the column.
void RequireWellFormed(const RankDigest& digest, std::size_t rows, std::size_t present) {
  const RankSummary& summary = digest.summary;
  RequireWellFormed(summary.present == present && summary.lowest_rank >= 2 &&
                    summary.lowest_rank <= present + 1 && present + 1 <= summary.highest_rank &&
                    summary.highest_rank <= 2 * present);
  RequireWellFormed(AreRowBits(digest.kept, rows, digest.ranks.size()));
  RequireWellFormed(std::ranges::all_of(digest.ranks, [&](std::uint32_t rank) {
    return rank >= summary.lowest_rank && rank <= summary.highest_rank;
  }));
  // Even ties at most double a tail, and the analyses reserve memory for no more.
  const auto bar =
      static_cast<std::size_t>(2 * ScoreLevel(rows) * static_cast<double>(present + 1));
  const std::size_t above =
      std::ranges::count_if(digest.ranks, [&](std::uint32_t rank) { return rank > bar; });
  RequireWellFormed(above <= 2 * (present + 1) - bar);
}

// Moves the digests of the `kept` columns into the outline, as if it had ranked them.
void TakeRanks(std::span<const std::size_t> kept, std::vector<ColumnDigest>& digests,
               Outline& outline, const Control& control) {
  for (std::size_t s = 0; s < outline.stages.size(); ++s) {
    RankedTable& stage = outline.stages[s];
    const std::size_t rows = stage.used.indices.size();
    const bool has_gaps = stage.options.missing == Missing::kNotExtreme;
    const auto columns = std::make_shared<std::vector<DigestedRanks>>();
    for (std::size_t j = 0; j < kept.size(); ++j) {
      control.ThrowIfCancelled();
      RequireWellFormed(digests[kept[j]].ranks.size() == outline.stages.size());
      RankDigest& digest = digests[kept[j]].ranks[s];
      RequireWellFormed(digest, rows, rows - (has_gaps ? stage.survey->columns[j].missing : 0));
      stage.summaries.push_back(digest.summary);
      columns->emplace_back(std::move(digest));
    }
    stage.digests = columns;
  }
  std::vector<ColumnFacts> facts;
  for (const std::size_t j : kept) {
    const std::optional<CellFault>& fault = facts.emplace_back(std::move(digests[j].facts)).fault;
    RequireWellFormed(!fault || fault->row < outline.stages[0].survey->rows);
  }
  outline.TakeFacts(std::move(facts));
}

std::vector<std::uint32_t> DroppedRows(const RankedTable& stage) {
  RowBits dropped = AllRows(stage.survey->rows);
  for (const std::uint32_t i : stage.used.indices) ClearBit(dropped, i);
  std::vector<std::uint32_t> rows;
  ForEachBit(dropped, [&](std::size_t i) { rows.push_back(static_cast<std::uint32_t>(i)); });
  return rows;
}

// The norms of `data` are lower bounds, and no value that is left out passes that of `level`. So
// these rows hold every extreme, and every row that ties with one.
std::vector<std::uint32_t> RowsThatMayBeExtreme(const Standardized& data, double level,
                                                const ExtremeOptions& options,
                                                const Control& control) {
  constexpr double kRounding = 1e-6;
  const std::span<const double> norms = data.norms(control);
  std::vector<double> sorted(norms.begin(), norms.end());
  const auto last =
      sorted.begin() + static_cast<std::ptrdiff_t>(CountExtremes(data.rows(), options) - 1);
  std::ranges::nth_element(sorted, last, std::greater());
  const double unknown = static_cast<double>(data.columns()) / std::pow(std::log(level), 2);
  std::vector<std::uint32_t> rows;
  for (std::uint32_t i = 0; i < norms.size(); ++i) {
    if (norms[i] * norms[i] + unknown >= (1 - kRounding) * *last * *last) rows.push_back(i);
  }
  return rows;
}

void Validate(const TableView& table, const PrepareOptions& options, const DigestNeeds& needs) {
  Validate(options);
  CheckShape(table);
  RequireOption(needs.level >= 0, "level", needs.level, "at least 0");
  if (!needs.extremes) return;
  Validate(*needs.extremes);
  if (options.margin.margins == Margins::kRanks) return;
  throw FieldError("margins", "is \"given\", but clusters are made from digests by ranks alone", "",
                   Error::Kind::kBadOption);
}

}  // namespace

std::vector<ColumnDigest> DigestTile(TableView tile, const PrepareOptions& options,
                                     const DigestNeeds& needs, const DigestBrief& brief,
                                     const Control& control) {
  Validate(tile, options, needs);
  std::vector<Check> unread;
  tile = InTimeOrder(std::move(tile), unread);
  Survey survey = SurveyTable(tile, CellRules::Of(options), control);
  std::vector<ColumnDigest> digests(survey.columns.size());
  for (std::size_t j = 0; j < digests.size(); ++j) digests[j].survey = survey.columns[j];
  const std::vector<std::size_t> kept = FilledColumns(survey, options);
  if (kept.empty()) return digests;
  KeepColumns(kept, tile, survey);
  try {
    const Outline outline(std::move(tile), std::move(survey), options, {}, control,
                          brief.dropped_rows);
    DigestColumns(outline, kept, needs, brief, control, digests);
  } catch (const Error& error) {
    // The whole table's outline meets it again, unless the rows that others drop do away with it.
    if (error.kind() != Error::Kind::kBadData) throw;
  }
  return digests;
}

std::variant<Prepared, DigestBrief> CombineDigests(TableView table, const PrepareOptions& options,
                                                   const DigestNeeds& needs,
                                                   const DigestBrief& brief,
                                                   std::vector<ColumnDigest> digests,
                                                   const Control& control) {
  Validate(table, options, needs);
  RequireWellFormed(digests.size() == table.column_count());
  control.Report("combining", 0, 1);
  std::vector<Check> checks;
  table = InTimeOrder(std::move(table), checks);
  Survey survey = TakeSurvey(table.row_count(), digests);
  const std::vector<std::size_t> kept = ChooseColumns(table, survey, options, checks);
  KeepColumns(kept, table, survey);
  Outline outline(std::move(table), std::move(survey), options, std::move(checks), control);

  // A tile drops no row that the table keeps, so the same number means the same rows.
  const std::size_t rows = outline.stages[0].used.indices.size();
  const double level = KeptLevel(rows, needs, brief);
  DigestBrief next{DroppedRows(outline.stages[0])};
  const bool is_briefed = next.dropped_rows == brief.dropped_rows;
  const bool is_ranked =
      std::ranges::all_of(kept, [&](std::size_t j) { return digests[j].rows == rows; });
  const bool is_first = brief.dropped_rows.empty() && brief.whole_rows.empty();
  if (is_briefed ? !is_ranked : !is_first) {
    throw Error(Error::Kind::kBadData, "the table has changed while its tiles were read");
  }
  if (!is_ranked) return next;

  TakeRanks(kept, digests, outline, control);
  Prepared prepared(std::move(outline), control);
  if (!needs.extremes || !brief.whole_rows.empty()) return prepared;
  next.whole_rows = RowsThatMayBeExtreme(prepared.data(), level, *needs.extremes, control);
  return next;
}

}  // namespace cotail::core
