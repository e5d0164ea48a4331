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

// A detector needs more Japanese than a header has. But its kana and common kanji are pairs of
// bytes that start from 0x81 to 0x98, where other encodings keep rare signs.
bool IsJapanese(std::string_view head) {
  std::size_t pairs = 0;
  std::size_t common = 0;
  std::size_t singles = 0;
  bool adjacent = false;
  for (std::size_t at = 0, pair_end = SIZE_MAX; at + 1 < head.size(); ++at) {
    const auto lead = static_cast<unsigned char>(head[at]);
    if (lead < 0x80) continue;
    if (lead >= 0xA1 && lead <= 0xDF) {
      ++singles;
      continue;
    }
    adjacent |= at == pair_end;
    const auto trail = static_cast<unsigned char>(head[++at]);
    if (lead == 0x80 || lead == 0xA0 || lead > 0xFC || trail < 0x40 || trail > 0xFC) return false;
    pair_end = at + 1;
    ++pairs;
    common += lead <= 0x98 ? 1 : 0;
  }
  return adjacent && 4 * common >= 3 * pairs && 4 * singles <= pairs;
}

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

std::string GuessEncoding(std::string_view head, const Rules& rules, std::vector<Remark>& remarks) {
  if (head.starts_with("\xFF\xFE\0\0"sv) || head.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32";
  if (head.starts_with("\xFF\xFE") || head.starts_with("\xFE\xFF")) return "UTF-16";
  // Nulls may pad the last line.
  if (const std::size_t end = head.find_last_not_of('\0') + 1; end > 0 && end + 1 < head.size())
    head = head.substr(0, end);
  std::size_t zeros[2] = {0, 0};
  for (std::size_t n = 0; n < head.size(); ++n) zeros[n % 2] += head[n] == '\0' ? 1 : 0;
  if (4 * std::max(zeros[0], zeros[1]) > head.size() &&
      8 * std::min(zeros[0], zeros[1]) < head.size()) {
    std::string name = zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
    Note(remarks, "Read as {}.", name);
    return name;
  }
  if (zeros[0] + zeros[1] > 0) Fail("it is not text, gzip, zip, .xlsx, .npy or NetCDF");
  // The last character may be cut.
  const std::size_t last_line = head.find_last_of("\r\n");
  if (head.starts_with("\xEF\xBB\xBF") || last_line == std::string_view::npos ||
      IsUtf8(head.substr(0, last_line)))
    return "";
  std::string name = rules.japanese && IsJapanese(head) ? "CP932" : GuessCodePage(head);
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

SourcePointer AsUtf8(SourcePointer source, const ReadOptions& options,
                     std::vector<Remark>& remarks) {
  std::string head(std::size_t{1} << 18U, '\0');
  std::size_t size = 0;
  bool more = true;
  while (more && size < head.size() && (size < 4 || source->IsReady(100))) {
    const std::size_t count = source->Read(&head[size], head.size() - size);
    size += count;
    more = count > 0;
  }
  head.resize(size);
  const std::string encoding =
      options.encoding.empty() ? GuessEncoding(head, options.rules, remarks) : options.encoding;
  source = Prepend(std::move(head), more ? std::move(source) : nullptr);
  if (!encoding.empty()) source = Decode(std::move(source), encoding);

  std::string start;
  source->ReadUpTo(start, 3);
  return Prepend(start == "\xEF\xBB\xBF" ? "" : start, std::move(source));
}

}  // namespace cotail::table
