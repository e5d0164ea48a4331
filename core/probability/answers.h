// An estimate in words, with no more digits than its interval bears.
#pragma once

#include <string>

#include "cotail/core/probability.h"

namespace cotail::core {

// "3,100", "0.031", "31 million" or "3.1e-12".
std::string Significant(double number, int digits);
// "3.1%" or "1 in 31,000".
std::string ChanceWords(double chance, int digits = 2);
// "once in 310 years", "3 times a year" or, without times, "once in 310 rows".
std::string PeriodWords(double period, bool in_years, int digits = 2);
// The same with its interval, as in "once in 310 years (120 to 1,100)". If that has no upper end,
// it is "at most once in 100 years".
std::string PeriodWords(const Ranged& range, bool in_years);
// Those that an estimate with this interval deserves.
int DigitsFor(double low, double high);

// Its period, or under a condition "62% (41% to 80%)".
std::string AnswerWords(const EventEstimate& event, bool in_years);
// Of the event that stands best for all. Each must have its answer and its doubts.
std::string Headline(const Probabilities& found, const Prepared& table);

}  // namespace cotail::core
