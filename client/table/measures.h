#pragma once

#include <map>
#include <string>

#include "client/table/failure.h"

namespace cotail::table {

// Sees that each column of stacked files holds one variable in one unit, where the files say.
class Measures {
 public:
  // Fails, without the name of `file`, if it disagrees with an earlier one.
  void Check(const Understanding& found, const std::string& file) {
    for (const Understanding::Column& column : found.columns) {
      if (!column.variable || column.measure.empty()) continue;
      const First& first =
          first_.try_emplace(column.name, First{column.measure, file}).first->second;
      if (first.measure != column.measure) {
        FailAdvising({{"; {} sets them side by side", "--join"}},
                     "it holds {}, and cannot be put below {}, which holds {}", column.measure,
                     first.file, first.measure);
      }
    }
  }

 private:
  struct First {
    std::string measure;
    std::string file;
  };
  std::map<std::string, First> first_;  // By column.
};

}  // namespace cotail::table
