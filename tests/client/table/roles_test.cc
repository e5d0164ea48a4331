#include "client/table/roles.h"

#include <gtest/gtest.h>

#include <fstream>

#include "client/table/input.h"

namespace cotail::table {
namespace {

// As column_roles.txt writes them.
std::string RolesOf(const std::string& content, const ReadOptions& options) try {
  std::vector<Remark> remarks;
  Input input("case", OpenTable(Prepend(content, nullptr), options, remarks), options, remarks);
  input.selection() = SelectRoles(input.table().heading(), options, remarks);
  while (input.Next()) {
  }
  const std::string header = content.substr(0, content.find('\n'));
  std::vector<std::string> roles(std::ranges::count(header, ',') + 1, "unused");
  for (const std::size_t j : input.selection().variables) roles.at(j) = "variable";
  for (const std::size_t j : input.selection().labels) roles.at(j) = "label";
  std::string line;
  for (const std::string& role : roles) line += (line.empty() ? "" : ",") + role;
  return line;
} catch (const Failure&) {
  return "refused";
}

TEST(Roles, AreThoseOfTheCasesSharedWithPython) {
  std::ifstream cases(COTAIL_COLUMN_ROLES);
  int checked = 0;
  std::string content;
  ReadOptions options;
  for (std::string line; std::getline(cases, line);) {
    const std::string rest = line.substr(line.find(' ') + 1);
    if (line.starts_with("--columns ")) {
      options.columns = {rest};
    } else if (line.starts_with("--exclude ")) {
      options.exclude = {rest};
    } else if (line.starts_with("--label ")) {
      options.label = {rest};
    } else if (line.starts_with("= ")) {
      EXPECT_EQ(RolesOf(content, options), rest) << content;
      content.clear();
      options = {};
      ++checked;
    } else if (!line.empty() && !line.starts_with('#')) {
      content += line + "\n";
    }
  }
  EXPECT_GT(checked, 0);
  EXPECT_EQ(content, "");
}

}  // namespace
}  // namespace cotail::table
