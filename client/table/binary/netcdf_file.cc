#include "client/table/binary/netcdf_file.h"

#include <dlfcn.h>
#include <fmt/core.h>
#include <netcdf.h>
#include <netcdf_mem.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <map>
#include <utility>

#include "client/table/bytes/source.h"
#include "client/table/failure.h"
#include "client/table/limits.h"
#include "client/table/text/split.h"

namespace cotail::table {

void* NetcdfSymbol(const char* name) {
  static void* const library = dlopen(COTAIL_NETCDF_LIBRARY, RTLD_LAZY | RTLD_LOCAL);
  void* symbol = library == nullptr ? nullptr : dlsym(library, name);
  if (symbol == nullptr)
    Fail("it is NetCDF, and reading that needs {}; install the NetCDF library",
         COTAIL_NETCDF_LIBRARY);
  return symbol;
}

void CheckNetcdf(int code) {
  if (code == NC_NOERR) return;
  if (code == NC_ENOFILTER) {
    Fail(
        "it is compressed by a method, such as zstd, that needs a plug-in of the NetCDF library; "
        "save it again with zlib or with no compression");
  }
  // The library reports a read past the end of its memory as an error of the system.
  Fail("it is damaged NetCDF: {}", code > 0 ? "it is cut short" : COTAIL_NETCDF(nc_strerror)(code));
}

namespace {

std::string TextUpToNull(std::string_view text) {
  return std::string(Trim(text.substr(0, text.find('\0'))));
}

std::vector<std::string> TakeStrings(std::vector<char*> strings) {
  std::vector<std::string> texts(strings.size());
  std::ranges::transform(strings, texts.begin(), [](const char* text) {
    return TextUpToNull(text == nullptr ? "" : text);
  });
  COTAIL_NETCDF(nc_free_string)(strings.size(), strings.data());
  return texts;
}

}  // namespace

NetcdfFile::NetcdfFile(std::string bytes, Rules rules) : bytes_(std::move(bytes)), rules_(rules) {
  // From memory, since the library would take some paths for addresses on a network, and would read
  // zeros past the end of a file that is cut short.
  const auto open = [&] {
    return COTAIL_NETCDF(nc_open_mem)("table", NC_NOWRITE, bytes_.size(), bytes_.data(), &id_);
  };
  const int code = open();
  if (code <= 0 || !bytes_.starts_with("CDF")) {
    CheckNetcdf(code);
    return;
  }
  // It reads a classic header in whole chunks, and the last may reach past the end of a small file.
  constexpr std::size_t kLongestChunk = std::size_t{1} << 20U;
  const std::size_t size = bytes_.size();
  bytes_.resize(size + kLongestChunk);
  if (open() != NC_NOERR) CheckNetcdf(code);
  if (!ReachesBeyond(size)) return;
  COTAIL_NETCDF(nc_close)(id_);
  CheckNetcdf(code);
}

// Whether the last value of a variable changes with the bytes after the first `size`.
bool NetcdfFile::ReachesBeyond(std::size_t size) {
  int count = 0;
  COTAIL_NETCDF(nc_inq_nvars)(id_, &count);
  std::array<std::vector<std::uint64_t>, 2> values;
  for (const int fill : {0, 1}) {
    std::fill(bytes_.begin() + static_cast<std::ptrdiff_t>(size), bytes_.end(), fill);
    for (int id = 0; id < count; ++id) {
      int rank = 0;
      COTAIL_NETCDF(nc_inq_varndims)(id_, id, &rank);
      std::vector<int> dimensions(rank);
      COTAIL_NETCDF(nc_inq_vardimid)(id_, id, dimensions.data());
      std::vector<std::size_t> last(rank);
      for (int k = 0; k < rank; ++k) {
        COTAIL_NETCDF(nc_inq_dimlen)(id_, dimensions[k], &last[k]);
        --last[k];
      }
      // A value further off still fails when it is read.
      COTAIL_NETCDF(nc_get_var1)(id_, id, last.data(), &values[fill].emplace_back());
    }
  }
  return count == 0 || values[0] != values[1];
}

// NOLINTNEXTLINE(bugprone-exception-escape): the constructor has loaded the library.
NetcdfFile::~NetcdfFile() { COTAIL_NETCDF(nc_close)(id_); }

std::vector<NetcdfFile::Variable> NetcdfFile::Variables() const {
  int count = 0;
  CheckNetcdf(COTAIL_NETCDF(nc_inq_nvars)(id_, &count));
  std::vector<Variable> variables;
  for (int id = 0; id < count; ++id) {
    Variable variable{id};
    std::array<char, NC_MAX_NAME + 1> name{};
    int rank = 0;
    CheckNetcdf(COTAIL_NETCDF(nc_inq_varndims)(id_, id, &rank));
    variable.dimensions.resize(rank);
    CheckNetcdf(COTAIL_NETCDF(nc_inq_var)(id_, id, name.data(), &variable.type, nullptr,
                                          variable.dimensions.data(), nullptr));
    variable.name = name.data();
    variable.is_text = variable.type == NC_CHAR || variable.type == NC_STRING;
    variable.is_single = variable.type == NC_FLOAT;
    if (variable.type == NC_CHAR) {
      variable.text_length = rank == 0 ? 1 : DimensionOf(variable.dimensions.back()).length;
      variable.dimensions.resize(std::max(rank - 1, 0));
    }
    if (variable.type <= NC_STRING) variables.push_back(std::move(variable));
  }
  return variables;
}

NetcdfFile::Dimension NetcdfFile::DimensionOf(int id) const {
  std::array<char, NC_MAX_NAME + 1> name{};
  std::size_t length = 0;
  CheckNetcdf(COTAIL_NETCDF(nc_inq_dim)(id_, id, name.data(), &length));
  return {name.data(), length};
}

std::string NetcdfFile::TextAttribute(const Variable& variable, const char* name) const {
  int type = 0;
  std::size_t length = 0;
  if (COTAIL_NETCDF(nc_inq_att)(id_, variable.id, name, &type, &length) != NC_NOERR || length == 0)
    return "";
  if (type == NC_STRING) {
    std::vector<char*> strings(length);
    CheckNetcdf(COTAIL_NETCDF(nc_get_att_string)(id_, variable.id, name, strings.data()));
    return TakeStrings(std::move(strings))[0];
  }
  std::string text(type == NC_CHAR ? length : 0, '\0');
  if (type == NC_CHAR)
    CheckNetcdf(COTAIL_NETCDF(nc_get_att_text)(id_, variable.id, name, text.data()));
  return TextUpToNull(text);
}

std::vector<double> NetcdfFile::NumberAttribute(const Variable& variable, const char* name) const {
  int type = 0;
  std::size_t length = 0;
  if (COTAIL_NETCDF(nc_inq_att)(id_, variable.id, name, &type, &length) != NC_NOERR ||
      type == NC_CHAR || type >= NC_STRING || length == 0)
    return {};
  std::vector<double> values(length);
  CheckNetcdf(COTAIL_NETCDF(nc_get_att_double)(id_, variable.id, name, values.data()));
  return values;
}

std::size_t NetcdfFile::CountValues(const Variable& variable) const {
  double count = 1;
  for (const int id : variable.dimensions) count *= static_cast<double>(DimensionOf(id).length);
  const std::size_t bytes =
      variable.is_text ? sizeof(std::string) + variable.text_length : sizeof(double);
  if (count * static_cast<double>(bytes) > kMostHeldBytes)
    Fail("its variable {} is above the limit of 2 GiB", Quoted(variable.name));
  return static_cast<std::size_t>(count);
}

std::vector<double> NetcdfFile::Numbers(const Variable& variable, std::size_t* invalid) const {
  static const std::map<int, double> kDefaultFills = {
      {NC_SHORT, NC_FILL_SHORT},
      {NC_USHORT, NC_FILL_USHORT},
      {NC_INT, NC_FILL_INT},
      {NC_UINT, NC_FILL_UINT},
      {NC_FLOAT, NC_FILL_FLOAT},
      {NC_DOUBLE, NC_FILL_DOUBLE},
      {NC_INT64, static_cast<double>(NC_FILL_INT64)},
      {NC_UINT64, static_cast<double>(NC_FILL_UINT64)}};
  std::vector<double> values(CountValues(variable));
  if (!values.empty())
    CheckNetcdf(COTAIL_NETCDF(nc_get_var_double)(id_, variable.id, values.data()));

  // The classic format has no unsigned types, so an attribute says what is meant.
  const double wrap = TextAttribute(variable, "_Unsigned") != "true" ? 0
                      : variable.type == NC_BYTE                     ? 0x1p8
                      : variable.type == NC_SHORT                    ? 0x1p16
                                                                     : 0x1p32;
  std::vector<double> missing = NumberAttribute(variable, "_FillValue");
  // A signed type's default lies in the middle of the unsigned values.
  if (missing.empty() && kDefaultFills.contains(variable.type) &&
      (wrap == 0 || kDefaultFills.at(variable.type) > 0 || !rules_.cf_marks))
    missing = {kDefaultFills.at(variable.type)};
  for (const double code : NumberAttribute(variable, "missing_value"))
    missing.push_back(variable.is_single && std::abs(code) < 1e38 ? static_cast<float>(code)
                                                                  : code);
  const auto meant = [&](double value) { return value < 0 ? value + wrap : value; };
  const auto attribute = [&](const char* name, double otherwise, std::size_t n = 0) {
    const std::vector<double> numbers = NumberAttribute(variable, name);
    return n < numbers.size() ? numbers[n] : otherwise;
  };
  const double least = attribute("valid_min", attribute("valid_range", -HUGE_VAL));
  const double most = meant(attribute("valid_max", attribute("valid_range", HUGE_VAL, 1)));
  const double scale = attribute("scale_factor", 1);
  const double offset = attribute("add_offset", 0);
  // A packed variable's range is meant to be packed too. Some give it unpacked, as a fraction.
  int range_type = variable.type;
  for (const char* name : {"valid_range", "valid_min", "valid_max"})
    COTAIL_NETCDF(nc_inq_atttype)(id_, variable.id, name, &range_type);
  const bool unpacked_range =
      range_type != variable.type && (range_type == NC_FLOAT || range_type == NC_DOUBLE);
  for (double& value : values) {
    const double unpacked = meant(value) * scale + offset;
    const double judged = unpacked_range ? unpacked : meant(value);
    const bool absent = std::ranges::count(missing, value) > 0;
    const bool outside = !absent && (judged < least || judged > most);
    if (outside && invalid != nullptr) ++*invalid;
    value = absent || outside ? std::nan("") : unpacked;
  }
  return values;
}

std::vector<std::string> NetcdfFile::Texts(const Variable& variable) const {
  std::vector<std::string> texts;
  const std::size_t count = CountValues(variable);
  if (variable.type == NC_STRING) {
    std::vector<char*> strings(count);
    CheckNetcdf(COTAIL_NETCDF(nc_get_var_string)(id_, variable.id, strings.data()));
    texts = TakeStrings(std::move(strings));
  } else if (variable.type == NC_CHAR) {
    std::string all(count * variable.text_length, '\0');
    CheckNetcdf(COTAIL_NETCDF(nc_get_var_text)(id_, variable.id, all.data()));
    const std::string encoding = TextAttribute(variable, "_Encoding");
    for (std::size_t n = 0; n < count; ++n) {
      std::string& text = texts.emplace_back(
          TextUpToNull(all.substr(n * variable.text_length, variable.text_length)));
      if (!encoding.empty() && !IsUtf8(text))
        Decode(Prepend(std::exchange(text, {}), nullptr), encoding)->ReadAll(text);
    }
  } else {
    for (const double x : Numbers(variable)) {
      const bool single = variable.is_single && std::abs(x) < 1e38;
      texts.push_back(single ? fmt::format("{}", static_cast<float>(x)) : fmt::format("{}", x));
    }
  }
  return texts;
}

}  // namespace cotail::table
