#pragma once

// The API's enums as flags and JSON spell them. The first word of each list is the default.

#include <string>
#include <utility>
#include <vector>

#include "cotail/v1/method.pb.h"

namespace cotail::cli {

template <typename Enum>
using Words = std::vector<std::pair<std::string, Enum>>;

inline Words<v1::Tail> WordsOf(v1::Tail /*kind*/) {
  return {{"upper", v1::TAIL_UPPER}, {"lower", v1::TAIL_LOWER}, {"both", v1::TAIL_BOTH}};
}

inline Words<v1::Missing> WordsOf(v1::Missing /*kind*/) {
  return {{"drop", v1::MISSING_DROP},
          {"refuse", v1::MISSING_REFUSE},
          {"not-extreme", v1::MISSING_NOT_EXTREME}};
}

inline Words<v1::Margins> WordsOf(v1::Margins /*kind*/) {
  return {{"ranks", v1::MARGINS_RANKS}, {"given", v1::MARGINS_GIVEN}};
}

inline Words<v1::Method> WordsOf(v1::Method /*kind*/) {
  return {{"kpc", v1::METHOD_KPC}, {"kmeans", v1::METHOD_KMEANS}};
}

inline Words<v1::Select> WordsOf(v1::Select /*kind*/) {
  return {{"cosine", v1::SELECT_COSINE}, {"cost", v1::SELECT_COST}};
}

template <typename Enum>
std::string WordFor(Enum value) {
  for (const auto& [word, meaning] : WordsOf(value)) {
    if (meaning == value || value == Enum{}) return word;
  }
  return "unknown";  // From a newer server.
}

// As prose spells it.
inline std::string MethodName(v1::Method method) {
  return method == v1::METHOD_KMEANS ? "k-means" : "k-pc";
}

}  // namespace cotail::cli
