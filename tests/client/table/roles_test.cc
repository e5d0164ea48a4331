#include "client/table/roles/roles.h"

#include <gtest/gtest.h>

#include <fstream>

#include "client/table/input.h"

namespace cotail::table {
namespace {

// As column_roles.txt writes them.
std::string RolesOf(const std::string& content, const ReadOptions& options,
                    std::string& first_label) try {
  std::vector<Remark> remarks;
  Input input(
      "case", [&] { return Prepend(content, nullptr); }, options, false, remarks);
  input.selection() = SelectRoles(input.table().heading(), options, remarks);
  while (const std::optional<Rows> rows = input.Next()) {
    if (first_label.empty() && !rows->labels.empty()) first_label = rows->labels[0];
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
  std::string label;
  ReadOptions options;
  for (std::string line; std::getline(cases, line);) {
    const std::string rest = line.substr(line.find(' ') + 1);
    if (line.starts_with("--columns ")) {
      options.columns = {rest};
    } else if (line.starts_with("--exclude ")) {
      options.exclude = {rest};
    } else if (line.starts_with("--label ")) {
      options.label = {rest};
    } else if (line.starts_with("> ")) {
      label = rest;
    } else if (line.starts_with("= ")) {
      std::string first_label;
      EXPECT_EQ(RolesOf(content, options, first_label), rest) << content;
      EXPECT_EQ(label.empty() ? "" : first_label, label) << content;
      label.clear();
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
