#include "client/table/binary/package.h"

#include <expat.h>
#include <zip.h>

#include <utility>

#include "client/table/failure.h"
#include "client/table/limits.h"

namespace cotail::table {
namespace {

std::string_view LocalName(std::string_view name) { return name.substr(name.rfind(':') + 1); }

}  // namespace

std::string_view XmlElement::operator[](std::string_view attribute) const {
  for (const char** pair = attributes; *pair != nullptr; pair += 2) {
    if (LocalName(pair[0]) == attribute) return pair[1];
  }
  return {};
}

// A file in the archive, held to the size that the archive claims for it.
class Package::Entry final : public Source {
 public:
  // `owner` keeps the package alive, if it is not null.
  Entry(const Package& package, const std::string& name, zip_flags_t flags,
        std::shared_ptr<const Package> owner)
      : owner_(std::move(owner)),
        name_(name),
        file_(zip_fopen(package.archive_, name.c_str(), flags), zip_fclose) {
    zip_stat_t status;
    if (!file_ || zip_stat(package.archive_, name.c_str(), flags, &status) != 0)
      Fail("{} in the archive cannot be unpacked: {}", Quoted(name),
           zip_strerror(package.archive_));
    size_ = status.size;
  }

  std::size_t Read(char* into, std::size_t size) override {
    const zip_int64_t count = zip_fread(file_.get(), into, size);
    read_ += count;
    if (count < 0 || read_ > size_) Fail("{} in the archive is damaged", Quoted(name_));
    return count;
  }

  std::uint64_t KnownSize() const override { return size_; }

 private:
  std::shared_ptr<const Package> owner_;
  std::string name_;
  std::unique_ptr<zip_file, int (*)(zip_file*)> file_;
  std::uint64_t size_ = 0;
  std::uint64_t read_ = 0;
};

Package::Package(std::string bytes) : bytes_(std::move(bytes)) {
  zip_source_t* source = zip_source_buffer_create(bytes_.data(), bytes_.size(), 0, nullptr);
  if (source != nullptr) archive_ = zip_open_from_source(source, ZIP_RDONLY, nullptr);
  if (archive_ != nullptr) {
    CheckSize();
    return;
  }
  zip_source_free(source);
  Fail("it is a damaged or incomplete .xlsx or zip file");
}

Package::~Package() { zip_discard(archive_); }

void Package::CheckSize() {
  const zip_int64_t files = zip_get_num_entries(archive_, 0);
  double bytes = 0;
  for (zip_int64_t n = 0; n < files; ++n) {
    zip_stat_t status;
    if (zip_stat_index(archive_, n, 0, &status) == 0) bytes += static_cast<double>(status.size);
  }
  if (bytes <= kMostUnpackedBytes && std::cmp_less_equal(files, kMostColumns)) return;
  zip_discard(archive_);
  Fail("it unpacks to more than the limit of 64 GiB or 100,000 files");
}

std::vector<std::string> Package::Files() const {
  std::vector<std::string> files;
  for (zip_int64_t n = 0; n < zip_get_num_entries(archive_, 0); ++n) {
    const char* name = zip_get_name(archive_, n, 0);
    if (name != nullptr && !std::string_view(name).ends_with('/')) files.emplace_back(name);
  }
  return files;
}

SourcePointer Package::Unpack(std::shared_ptr<const Package> package, const std::string& file) {
  const Package& archive = *package;
  return std::make_unique<Entry>(archive, file, 0, std::move(package));
}

bool Package::Mentions(const std::string& part, std::string_view word) const {
  if (!Has(part)) return false;
  Entry source(*this, part, ZIP_FL_NOCASE, nullptr);
  for (std::string text;; text.erase(0, text.size() - word.size())) {
    const bool more = source.ReadUpTo(text, std::size_t{1} << 16U);
    if (text.find(word) != std::string::npos) return true;
    if (!more) return false;
  }
}

bool Package::Has(const std::string& part) const {
  return zip_name_locate(archive_, part.c_str(), ZIP_FL_NOCASE) >= 0;
}

void Package::Read(const std::string& part, XmlHandlers handlers) const {
  PartReader reader(*this, part, kMostHeldBytes, std::move(handlers));
  while (reader.ReadMore()) {
  }
}

template <typename Call>
void PartReader::Deliver(void* self, Call call) {
  auto& reader = *static_cast<PartReader*>(self);
  if (reader.thrown_) return;
  try {
    call(reader);
  } catch (...) {
    reader.thrown_ = std::current_exception();
    XML_StopParser(reader.parser_.get(), XML_FALSE);
  }
}

PartReader::PartReader(const Package& package, std::string part, std::size_t most_bytes,
                       XmlHandlers handlers)
    : part_(std::move(part)),
      bytes_left_(most_bytes),
      handlers_(std::move(handlers)),
      file_(zip_fopen(package.archive_, part_.c_str(), ZIP_FL_NOCASE), zip_fclose),
      parser_(XML_ParserCreate(nullptr), XML_ParserFree) {
  if (!file_ || !parser_)
    Fail("the workbook's part {} is missing or cannot be unpacked", Quoted(part_));
  XML_SetUserData(parser_.get(), this);
  XML_SetElementHandler(
      parser_.get(),
      [](void* self, const char* name, const char** attributes) {
        Deliver(self, [&](PartReader& reader) {
          if (++reader.depth_ > 100) Fail("the workbook's XML is nested too deeply");
          reader.text_.clear();
          reader.unbroken_bytes_ = 0;
          if (reader.handlers_.open) reader.handlers_.open({LocalName(name), attributes});
        });
      },
      [](void* self, const char* name) {
        Deliver(self, [&](PartReader& reader) {
          --reader.depth_;
          if (reader.handlers_.close) reader.handlers_.close(LocalName(name), reader.text_);
        });
      });
  XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int size) {
    Deliver(self, [&](PartReader& reader) { reader.text_.append(text, size); });
  });
  // No workbook has one, and it is the way to entities that expand without end.
  XML_SetStartDoctypeDeclHandler(
      parser_.get(), [](void* self, const char*, const char*, const char*, int) {
        Deliver(self, [](PartReader&) { Fail("the workbook's XML has a DOCTYPE"); });
      });
}

bool PartReader::ReadMore() {
  constexpr int kPieceBytes = 1 << 16;
  void* piece = XML_GetBuffer(parser_.get(), kPieceBytes);
  const zip_int64_t size = piece == nullptr ? -1 : zip_fread(file_.get(), piece, kPieceBytes);
  const auto damaged = [&] { Fail("the workbook's part {} is damaged", Quoted(part_)); };
  if (size < 0) damaged();
  unbroken_bytes_ += size;
  if (std::cmp_greater(size, bytes_left_) || unbroken_bytes_ > kMostLineBytes)
    Fail("the workbook's part {} unpacks to more than the limit", Quoted(part_));
  bytes_left_ -= size;
  const XML_Status status =
      XML_ParseBuffer(parser_.get(), static_cast<int>(size), size == 0 ? 1 : 0);
  if (thrown_) std::rethrow_exception(thrown_);
  if (status != XML_STATUS_OK) damaged();
  return size > 0;
}

}  // namespace cotail::table
