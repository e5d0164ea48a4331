#pragma once

// The files of page/, which the build embeds.

#include <string_view>

namespace cotail::report {

struct Assets {
  std::string_view markup;
  std::string_view style;
  std::string_view style_sha256;  // In hexadecimal.
  std::string_view script;
  std::string_view script_sha256;
  std::string_view version;  // Cotail's.
};

extern const Assets kAssets;

}  // namespace cotail::report
