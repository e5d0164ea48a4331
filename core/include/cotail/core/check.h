#pragma once

#include <string>
#include <vector>

namespace cotail::core {

// Something in the table that can make a result an artefact. docs/checks.md lists the codes.
struct Check {
  std::string code;
  // What was seen and which option helps, in whole sentences.
  std::string message;
  // By TableView::name.
  std::vector<std::string> columns;

  bool operator==(const Check&) const = default;
};

}  // namespace cotail::core
