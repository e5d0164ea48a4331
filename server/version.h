#pragma once

namespace cotail::server {

// The project's version, which the build defines.
inline constexpr char kVersion[] = COTAIL_SERVER_VERSION;

}  // namespace cotail::server
