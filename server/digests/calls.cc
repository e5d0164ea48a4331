#include "server/handlers/methods.h"

namespace cotail::server::handlers {

absl::Status DigestTile(Backend& /*backend*/, Call& /*call*/,
                        const v1::DigestTileRequest& /*request*/) {
  return absl::UnimplementedError("this server makes no digests");
}

absl::Status CombineDigests(Backend& /*backend*/, Call& /*call*/) {
  return absl::UnimplementedError("this server combines no digests");
}

}  // namespace cotail::server::handlers
