// Works out how a text is encoded.
#include <uchardet.h>
#include <utf8proc.h>

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "client/table/bytes/source.h"
#include "client/table/failure.h"

namespace cotail::table {
namespace {

using std::string_view_literals::operator""sv;

bool IsHigh(char byte) { return (byte & 0x80) != 0; }

// A few accents among Latin letters tell a detector nothing, so it is asked only about
// text with whole words in another script.
std::string GuessCodePage(std::string_view head) {
  std::string words;
  std::size_t longest = 0;
  std::size_t run = 0;
  for (const char byte : head) {
    if (IsHigh(byte) || absl::ascii_isalpha(byte) || run > 0) words += byte;
    run = IsHigh(byte) ? run + 1 : 0;
    longest = std::max(longest, run);
  }
  if (longest < 4) return "WINDOWS-1252";
  const std::unique_ptr<uchardet, decltype(&uchardet_delete)> detector(uchardet_new(),
                                                                       uchardet_delete);
  uchardet_handle_data(detector.get(), words.data(), words.size());
  uchardet_data_end(detector.get());
  const std::string name = uchardet_get_charset(detector.get());
  if (name == "MAC-CYRILLIC") return "WINDOWS-1251";  // The two share their small letters.
  return name.empty() || name == "UTF-8" || name == "ISO-8859-1" ? "WINDOWS-1252" : name;
}

std::string GuessEncoding(std::string_view head, std::vector<Remark>& remarks) {
  if (head.starts_with("\xFF\xFE\0\0"sv) || head.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32";
  if (head.starts_with("\xFF\xFE") || head.starts_with("\xFE\xFF")) return "UTF-16";
  std::size_t zeros[2] = {0, 0};
  for (std::size_t n = 0; n < head.size(); ++n) zeros[n % 2] += head[n] == '\0' ? 1 : 0;
  if (4 * std::max(zeros[0], zeros[1]) > head.size() &&
      8 * std::min(zeros[0], zeros[1]) < head.size()) {
    std::string name = zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
    Note(remarks, "Read as {}.", name);
    return name;
  }
  if (zeros[0] + zeros[1] > 0) Fail("it is not text, gzip, .xlsx or .npy");
  // The last character may be cut.
  const std::size_t last_line = head.find_last_of("\r\n");
  if (head.starts_with("\xEF\xBB\xBF") || last_line == std::string_view::npos ||
      IsUtf8(head.substr(0, last_line)))
    return "";
  std::string name = GuessCodePage(head);
  Note(remarks, "Not UTF-8, so read as {}. If names look wrong, give --encoding.", name);
  return name;
}

}  // namespace

bool IsUtf8(std::string_view text) {
  // Without a buffer, the call only checks and counts.
  return std::ranges::none_of(text, IsHigh) ||
         utf8proc_decompose(reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
                            std::ssize(text), nullptr, 0, {}) >= 0;
}

SourcePointer AsUtf8(SourcePointer source, std::string encoding, std::vector<Remark>& remarks) {
  std::string head(std::size_t{1} << 18U, '\0');
  std::size_t size = 0;
  bool more = true;
  while (more && size < head.size() && (size < 4 || source->IsReady(100))) {
    const std::size_t count = source->Read(&head[size], head.size() - size);
    size += count;
    more = count > 0;
  }
  head.resize(size);
  if (encoding.empty()) encoding = GuessEncoding(head, remarks);
  source = Prepend(std::move(head), more ? std::move(source) : nullptr);
  if (!encoding.empty()) source = Decode(std::move(source), encoding);

  std::string start;
  source->ReadUpTo(start, 3);
  return Prepend(start == "\xEF\xBB\xBF" ? "" : start, std::move(source));
}

}  // namespace cotail::table
