#include "client/table/table.h"

#include <utility>

#include "client/table/adviser.h"
#include "client/table/failure.h"
#include "client/table/members.h"

namespace cotail::table {
namespace {

// Takes off gzip, and a zip archive of one table. Says which in `packing`.
SourcePointer Unpacked(SourcePointer source, const ReadOptions& options, std::string& packing,
                       std::vector<Remark>& remarks) {
  const auto gunzip = [&] {
    if (!PeekAt(source).starts_with("\x1F\x8B")) return;
    source = Gunzip(std::move(source));
    packing += "gzip of ";
  };
  gunzip();
  const std::vector<Member> members = ListArchive(source, options, remarks);
  if (members.empty()) return source;
  if (members.size() > 1) {
    std::vector<std::string> names(members.size());
    std::ranges::transform(members, names.begin(), &Member::name);
    std::vector<Advice> advice;
    if (!options.join) advice.push_back({"; {} sets them side by side", "--join"});
    for (const std::string& name : names) advice.push_back({"; {} picks one", "--member", name});
    FailAdvising(advice, "it is a zip archive of {}", QuotedList(names));
  }
  Note(remarks, "Read {} from the zip archive.", Quoted(members[0].name));
  packing += "zip of ";
  source = members[0].open();
  gunzip();
  return source;
}

Text AsText(SourcePointer source, const ReadOptions& options, std::string packing,
            std::vector<Remark>& remarks) {
  const std::string start = PeekAt(source);
  if (start == "PK\x03\x04") {
    Text text{OpenSheet(std::move(source), options, remarks), options, true, std::move(packing)};
    text.options.delimiter = '\t';
    return text;
  }
  if (start == "\xD0\xCF\x11\xE0") {
    Fail(
        "it is an old .xls or a protected workbook; save it as .xlsx or CSV, as with "
        "`soffice --headless --convert-to xlsx FILE`");
  }
  if (start == "PAR1") {
    Fail(
        "it is Parquet; give pandas.read_parquet(FILE) to the Python client, or convert it with "
        "pandas.read_parquet(FILE).to_csv(\"table.csv\")");
  }
  if (!options.sheet.empty()) Fail("--sheet is given, but it is not an .xlsx workbook");
  return {AsUtf8(std::move(source), options, remarks), options, false, std::move(packing)};
}

bool StartsNetcdf(std::string_view start) {
  return start == "\x89HDF" || start == "CDF\x01" || start == "CDF\x02" || start == "CDF\x05";
}

}  // namespace

Text OpenText(SourcePointer source, const ReadOptions& options, std::vector<Remark>& remarks) {
  std::string packing;
  source = Unpacked(std::move(source), options, packing, remarks);
  return AsText(std::move(source), options, packing, remarks);
}

std::unique_ptr<Table> OpenTable(SourcePointer source, const ReadOptions& options,
                                 std::vector<Remark>& remarks) {
  std::string packing;
  source = Unpacked(std::move(source), options, packing, remarks);
  const std::string start = PeekAt(source);
  if (StartsNetcdf(start)) return OpenNetcdf(std::move(source), options, remarks);
  if (!options.variable.empty()) Fail("--variable is given, but it is not a NetCDF file");
  if (start == "\x93NUM") return OpenNpy(std::move(source), options);
  if (auto exported = start == "cota" ? OpenExported(source) : nullptr) return exported;
  const std::size_t told = remarks.size();
  Text text = AsText(std::move(source), options, packing, remarks);
  // A workbook's first sheet is often not the one meant.
  const std::string choice =
      text.sheet && remarks.size() > told ? " (" + remarks.back().text + ")" : "";
  if (options.adviser)
    text.source = options.adviser->Limit(std::move(text.source), options.skip_lines);
  try {
    return OpenTextTable(std::move(text), remarks);
  } catch (const Failure& failure) {
    FailAdvising(failure.advice, "{}{}", std::string(failure.status.message()), choice);
  }
}

}  // namespace cotail::table
