// A zip archive, and the XML parts that a workbook keeps in one.
#pragma once

#include <cstddef>
#include <exception>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "client/table/bytes/source.h"

struct XML_ParserStruct;
struct zip;
struct zip_file;

namespace cotail::table {

// Names come without their namespace prefix.
struct XmlElement {
  std::string_view name;
  const char** attributes;

  // Empty if there is none.
  std::string_view operator[](std::string_view attribute) const;
};

struct XmlHandlers {
  std::function<void(const XmlElement&)> open;
  // `text` is what stands directly before the closing tag.
  std::function<void(std::string_view name, const std::string& text)> close;
};

class Package {
 public:
  explicit Package(std::string bytes);
  Package(const Package&) = delete;
  Package& operator=(const Package&) = delete;
  ~Package();

  const std::string& bytes() const { return bytes_; }
  // Without its folders.
  std::vector<std::string> Files() const;
  static SourcePointer Unpack(std::shared_ptr<const Package> package, const std::string& file);

  bool Has(const std::string& part) const;
  // Whether `word` is anywhere in the part. Far quicker than parsing it.
  bool Mentions(const std::string& part, std::string_view word) const;
  // Reads a whole part, within kMostHeldBytes.
  void Read(const std::string& part, XmlHandlers handlers) const;

 private:
  friend class PartReader;
  class Entry;

  void CheckSize();

  std::string bytes_;
  zip* archive_ = nullptr;
};

// Reads one part a piece at a time. The package must outlive it.
class PartReader {
 public:
  PartReader(const Package& package, std::string part, std::size_t most_bytes,
             XmlHandlers handlers);
  PartReader(const PartReader&) = delete;
  PartReader& operator=(const PartReader&) = delete;

  // Returns false at the end.
  bool ReadMore();

 private:
  template <typename Call>
  static void Deliver(void* self, Call call);

  std::string part_;
  std::size_t bytes_left_;
  XmlHandlers handlers_;
  std::unique_ptr<zip_file, int (*)(zip_file*)> file_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_ParserStruct*)> parser_;
  std::string text_;
  int depth_ = 0;
  // The bytes since a tag last ended.
  std::size_t unbroken_bytes_ = 0;
  // What a handler threw, since it must not pass through the C library.
  std::exception_ptr thrown_;
};

}  // namespace cotail::table
