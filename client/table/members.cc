#include "client/table/members.h"

#include <fnmatch.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "client/table/binary/workbook.h"
#include "client/table/failure.h"
#include "client/table/roles/evidence.h"

namespace cotail::table {
namespace {

bool IsHiddenFile(const std::filesystem::path& path) {
  return std::ranges::any_of(path, [](const std::filesystem::path& step) {
    return step == "__MACOSX" || (step.native().starts_with('.') && step != ".");
  });
}

bool DescribesData(const std::filesystem::path& path) {
  const Name name(path.filename().native());
  return name.Has("readme license licence metadata metadaten") ||
         name.EndsWith("md pdf htm html xml json doc docx png jpg");
}

std::vector<std::string> ChooseTables(std::vector<std::string> names, const ReadOptions& options,
                                      std::vector<Remark>& remarks) {
  std::erase_if(names, IsHiddenFile);
  std::ranges::sort(names);
  const auto matches = [&](const std::filesystem::path& path) {
    return path == options.member || fnmatch(options.member.c_str(), path.c_str(), 0) == 0;
  };
  std::vector<std::string> tables;
  std::vector<std::string> others;
  for (const std::filesystem::path path : names) {
    const bool wanted =
        options.member.empty() ? !DescribesData(path) : matches(path) || matches(path.filename());
    (wanted ? tables : others).push_back(path);
  }
  if (names.empty()) Fail("it holds no files");
  if (tables.empty()) {
    std::vector<Advice> advice;
    advice.reserve(others.size());
    for (const std::string& name : others) advice.push_back({"; {} picks one", "--member", name});
    FailAdvising(advice, "it holds only {}", QuotedList(names));
  }
  if (options.member.empty() && !others.empty())
    Note(remarks, "Passed over {}; --member picks the files to read.", QuotedList(others));
  return tables;
}

}  // namespace

std::vector<std::string> ListFolder(const std::string& path, const ReadOptions& options,
                                    std::vector<Remark>& remarks) {
  std::vector<std::string> names;
  try {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(path)) {
      if (entry.is_regular_file()) names.push_back(entry.path().lexically_relative(path));
    }
  } catch (const std::filesystem::filesystem_error& error) {
    Fail("{}", error.code().message());
  }
  names = ChooseTables(std::move(names), options, remarks);
  for (std::string& name : names) name = std::filesystem::path(path) / name;
  return names;
}

std::vector<Member> ListArchive(SourcePointer& source, const ReadOptions& options,
                                std::vector<Remark>& remarks) {
  if (PeekAt(source) != "PK\x03\x04") return {};
  std::string bytes;
  source->ReadAll(bytes);
  const auto package = std::make_shared<Package>(std::move(bytes));
  if (!FindWorkbookPart(*package).empty()) {
    source = Prepend(package->bytes(), nullptr);
    return {};
  }
  if (package->Has("mimetype") || package->Has("[Content_Types].xml"))
    Fail("it is a document but not an .xlsx workbook; save it as .xlsx or CSV");
  std::vector<std::string> names;
  std::map<std::string, std::string> stored;
  ReadOptions choice = options;
  for (const std::string& file : package->Files()) {
    std::string name = file;
    // Some programs on Windows write its separator.
    if (options.rules.backslashes) std::ranges::replace(name, '\\', '/');
    if (name.ends_with('/')) continue;
    if (name != file && package->Has(name)) name = file;
    stored[names.emplace_back(name)] = file;
    if (file == options.member) choice.member = name;
  }
  std::vector<Member> members;
  for (const std::string& name : ChooseTables(std::move(names), choice, remarks)) {
    members.push_back(
        {name, [package, file = stored[name]] { return Package::Unpack(package, file); }});
  }
  return members;
}

}  // namespace cotail::table
