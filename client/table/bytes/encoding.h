#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "client/table/bytes/source.h"
#include "client/table/reader.h"

namespace cotail::table {

bool IsUtf8(std::string_view text);

// The text as UTF-8, without a byte-order mark. Unless `encoding` names one, it is
// worked out from the first bytes.
SourcePointer AsUtf8(SourcePointer source, std::string encoding, std::vector<Remark>& remarks);

}  // namespace cotail::table
