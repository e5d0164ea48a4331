// Room on a disk for what does not fit in memory.
#pragma once

namespace cotail::server {

class ScratchSpace {};

}  // namespace cotail::server
