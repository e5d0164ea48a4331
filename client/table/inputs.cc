#include "client/table/inputs.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>

#include "client/table/adviser.h"
#include "client/table/bytes/tape.h"
#include "client/table/held/reshape.h"
#include "client/table/members.h"
#include "client/table/roles/roles.h"

namespace cotail::table {
namespace {

std::string NameOfPath(const std::string& path) { return path == "-" ? "standard input" : path; }

bool IsFolder(const std::string& path) {
  std::error_code error;
  return path != "-" && std::filesystem::is_directory(path, error);
}

// A thousand files make much the same remarks. Those that differ only in their numbers are told
// once, and only the first few kinds of note.
void Condense(const std::vector<Remark>& all, std::vector<Remark>& remarks) {
  constexpr std::size_t kMostNotes = 12;
  std::map<std::string, std::size_t> places;
  std::vector<std::pair<Remark, std::size_t>> kinds;
  for (const Remark& remark : all) {
    std::string kind = remark.text.substr(remark.text.find(": ") + 1);
    std::erase_if(kind, [](char c) { return c >= '0' && c <= '9'; });
    for (const Advice& advice : remark.advice) kind += advice.value;
    const auto [place, is_new] = places.try_emplace(kind, kinds.size());
    is_new ? static_cast<void>(kinds.emplace_back(remark, 0))
           : static_cast<void>(++kinds[place->second].second);
  }
  std::size_t notes = 0;
  for (auto& [remark, others] : kinds) {
    if (others > 0)
      remark.text += fmt::format(" Likewise in {}.", PlainCount(others, "more table"));
    if (remark.warning || ++notes <= kMostNotes) remarks.push_back(std::move(remark));
  }
  if (notes > kMostNotes)
    Note(remarks, "`cotail inspect FILE` tells the {} other notes.", notes - kMostNotes);
}

// Reads until each of `empty` has shown a value, and takes those that have out of it.
void DropFilled(Input& input, std::set<std::string>& empty) {
  const Heading& heading = input.table().heading();
  const auto in_doubt = [&](std::size_t j) { return empty.contains(heading.columns[j].name); };
  std::vector<Remark> unused;
  input.selection() = SelectRoles(heading, {.keep_empty = true}, unused);
  std::vector<std::size_t>& watched = input.selection().variables;
  std::erase_if(watched, std::not_fn(in_doubt));
  while (std::ranges::any_of(watched, in_doubt)) {
    const std::optional<Rows> rows = input.Next();
    if (!rows) return;
    const auto* cells = reinterpret_cast<const double*>(rows->values.data());
    for (std::size_t n = 0; n < rows->rows * watched.size(); ++n) {
      if (!std::isnan(cells[n])) empty.erase(heading.columns[watched[n % watched.size()]].name);
    }
  }
}

}  // namespace

Inputs::Inputs(std::vector<std::string> paths, ReadOptions options, Tape* tape,
               std::vector<Remark>& remarks)
    : paths_(std::move(paths)),
      options_(std::move(options)),
      left_(options_),
      turned_{.missing = options_.missing},
      tape_(tape),
      remarks_(remarks) {
  if (paths_.empty()) Fail("there is no file to read");
  if (!options_.rules.reshapes && (options_.join || options_.transpose))
    Fail("these rules neither join nor transpose");
  for (const std::string& path : paths_) {
    std::error_code error;
    if (path != "-" && !std::filesystem::exists(path, error) && !error)
      throw Failure{absl::NotFoundError(path + ": No such file or directory")};
    if (!options_.join && IsFolder(path))
      FailAdvising({{"; {} sets its files side by side", "--join"}}, "{} is a folder", path);
  }
  const bool turns = options_.transpose || !options_.pivot.empty();
  const bool has_periods = !options_.every.empty();
  if (options_.join || turns || has_periods) left_.missing = left_.label = left_.where = {};
  if (options_.join || (has_periods && !turns)) left_.columns = left_.exclude = {};
  options_.among_others |= options_.join || (has_periods && paths_.size() > 1);
  left_.among_others |= paths_.size() > 1 && options_.pivot.empty();
}

std::unique_ptr<Input> Inputs::Next() {
  if (next_ == paths_.size()) return nullptr;
  if (!options_.join && options_.pivot.empty() && options_.every.empty()) return OpenNext();
  std::unique_ptr<Input> input = Whole(Reshaped());
  next_ = paths_.size();
  return input;
}

std::unique_ptr<Input> Inputs::OpenNext() {
  if (next_ == paths_.size()) return nullptr;
  const std::string& path = paths_[next_++];
  return Open(
      NameOfPath(path), [&] { return OpenPath(path); }, remarks_);
}

std::unique_ptr<Input> Inputs::Whole(std::unique_ptr<Table> table) {
  return std::make_unique<Input>(paths_.size() == 1 ? NameOfPath(paths_[0]) : "the input",
                                 std::move(table), left_, remarks_);
}

std::unique_ptr<Table> Inputs::Reshaped() {
  if (options_.join) return Joined();
  const bool is_pipe = paths_.size() == 1 && !CanReadAgain(paths_[0]);
  const NextInput next = [this] { return OpenNext(); };
  if (options_.pivot.empty()) return Resample(next, options_, is_pipe && options_.live, remarks_);
  if (!is_pipe || options_.live_names.empty()) return Pivot(next, options_, remarks_);
  if (options_.every.empty()) return PivotLive(OpenNext(), options_, remarks_);
  const auto pivoted = [this] {
    std::unique_ptr<Input> input = OpenNext();
    return input ? Whole(PivotLive(std::move(input), options_, remarks_)) : nullptr;
  };
  return Resample(pivoted, options_, true, remarks_);
}

SourcePointer Inputs::OpenPath(const std::string& path) {
  return options_.adviser->Open(
      path, [&] { return tape_ != nullptr ? tape_->Play() : OpenFile(path, &bytes_read_); });
}

std::unique_ptr<Input> Inputs::Open(const std::string& name, const Opener& open,
                                    std::vector<Remark>& remarks) {
  auto input =
      std::make_unique<Input>(name, open, options_, paths_.size() > 1 || options_.join, remarks);
  if (!options_.transpose) return input;
  return std::make_unique<Input>(name, Transpose(*input, options_), turned_, remarks, input.get());
}

void Inputs::VisitToJoin(const std::string& path, const std::function<void(Input&)>& visit,
                         std::vector<Remark>& remarks) {
  const std::string name = NameOfPath(path);
  std::vector<Remark> own;
  std::vector<std::string> files;
  std::vector<Member> members;
  SourcePointer source;
  try {
    if (IsFolder(path)) {
      files = ListFolder(path, options_, own);
    } else {
      source = OpenPath(path);
      members = ListArchive(source, options_, own);
    }
  } catch (const Failure& failure) {
    throw Named(failure, name);
  }
  for (const Remark& remark : own) Note(remarks, "{}: {}", name, remark.text);
  std::size_t before = 0;
  for (const std::string& file : files) {
    if (options_.adviser->Matters(file, before++)) VisitToJoin(file, visit, remarks);
  }
  for (const Member& member : members) {
    if (!options_.adviser->Matters(member.name, before++)) continue;
    // An agency's archives often hold one table each, under one name.
    visit(*Open(members.size() == 1 ? name : name + "/" + member.name, member.open, remarks));
  }
  if (files.empty() && members.empty())
    visit(*Open(
        name, [&] { return std::move(source); }, remarks));
}

std::unique_ptr<Table> Inputs::Joined() {
  std::vector<Remark> all;
  const auto each = [&](const auto& visit) {
    for (const std::string& path : paths_) VisitToJoin(path, visit, all);
    Condense(all, remarks_);
  };
  return Join(each, options_, remarks_);
}

std::set<std::string> Inputs::FindEmpty(const Heading& heading) const {
  std::set<std::string> empty;
  bool sure = next_ == paths_.size();
  for (const Column& column : heading.columns) {
    if (column.name.empty() || (!column.empty && column.kind != Cell::kMissing)) continue;
    empty.insert(column.name);
    sure &= column.empty;
  }
  for (const Column& column : heading.columns) {
    if (!column.empty && column.kind != Cell::kMissing) empty.erase(column.name);  // A namesake.
  }
  if (sure || empty.empty()) return empty;
  if (!left_.columns.empty() || !std::ranges::all_of(paths_, CanReadAgain)) return {};
  std::vector<Remark> unused;
  try {
    Inputs again(paths_, options_, nullptr, unused);
    while (const std::unique_ptr<Input> input = empty.empty() ? nullptr : again.Next())
      DropFilled(*input, empty);
  } catch (const Failure&) {
    return {};  // The real reading will meet it too.
  }
  return empty;
}

}  // namespace cotail::table
