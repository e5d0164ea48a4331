#pragma once

// A view as text, and the sentences that the analyses share. Sets and rows count from 1 here.
// `source` names what was read.

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "client/report/view.h"

namespace cotail::cli {

std::string ViewText(const report::View& view, const std::string& source,
                     const std::vector<v1::Check>& checks);

template <typename Result>
bool HasCheck(const Result& result, const std::string& code) {
  return std::ranges::count(result.checks(), code, &v1::Check::code) > 0;
}

std::string SampleSentence(const v1::Sample& sample, const std::string& source);
// Which rows were taken as extreme: for the text, and for the page.
std::string ExtremesSentence(const v1::Sample& sample, std::int64_t extremes,
                             const v1::ExtremeOptions& extreme, const v1::MarginOptions& margin);
std::string SortingSentence(const v1::Sample& sample, std::int64_t extremes,
                            const v1::ExtremeOptions& extreme, const v1::MarginOptions& margin);
// For a set that holds `rows` of the extremes, where the largest holds `most`.
report::Measure ShareOfExtremes(std::int64_t rows, std::int64_t most, std::int64_t extremes);
// "upper tail", with the other margin options where they are not the defaults.
std::string MarginPhrase(const v1::MarginOptions& margin);

// The start of a line about a set, such as "  Columns   ".
std::string Lead(const std::string& heading, const std::string& indent = "");
// Columns that are in no set, under a heading that counts them.
std::string ColumnLines(const std::string& heading, const std::vector<std::string>& columns);

}  // namespace cotail::cli
