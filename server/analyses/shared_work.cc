#include "server/analyses/shared_work.h"

#include "proto/api/status_macros.h"
#include "server/limits.h"
#include "server/wire/chunks.h"
#include "server/wire/private.pb.h"
#include "server/wire/seal.h"

namespace cotail::server {
namespace {

encoding::Work::Replicate EncodeReplicate(const core::Replicate& replicate) {
  encoding::Work::Replicate encoded;
  encoded.set_replicate(replicate.replicate);
  for (const auto& [jaccard, share, face] : replicate.matches) {
    encoding::Work::Match& match = *encoded.add_matches();
    match.set_jaccard(jaccard);
    match.set_share(share);
    match.mutable_face()->Assign(face.begin(), face.end());
  }
  return encoded;
}

}  // namespace

absl::Status WorkCodec::Encode(const FinishedWork& work,
                               absl::FunctionRef<absl::Status(std::string)> send) const {
  encoding::Work piece;
  std::size_t bytes = 0;
  const auto flush = [&] {
    std::string sealed = Seal(subject_, piece);
    piece.Clear();
    bytes = 0;
    return send(std::move(sealed));
  };
  for (const auto& [restart, score, partition] : work.restarts) {
    if (bytes >= kChunkBytes) {
      COTAIL_RETURN_IF_ERROR(flush());
    }
    encoding::Work::Restart& encoded = *piece.add_restarts();
    encoded.set_restart(restart);
    encoded.set_score(score);
    encoded.set_partition(partition);
    bytes += encoded.ByteSizeLong();
  }
  for (const core::Replicate& replicate : work.replicates) {
    if (bytes >= kChunkBytes) {
      COTAIL_RETURN_IF_ERROR(flush());
    }
    encoding::Work::Replicate encoded = EncodeReplicate(replicate);
    const std::size_t size = encoded.ByteSizeLong();
    // Cluster does again what it is not given, so one that fits no reply can be left out.
    if (size > kMostReplyBytes - 2 * kChunkBytes) continue;
    *piece.add_replicates() = std::move(encoded);
    bytes += size;
  }
  return flush();
}

absl::Status WorkCodec::Decode(const std::string& piece, FinishedWork& work) const {
  encoding::Work decoded;
  if (!Unseal(subject_, piece, decoded)) {
    return absl::FailedPreconditionError(
        "shared_work is damaged, or comes from another snapshot, other options or another version "
        "of Cotail");
  }
  for (const encoding::Work::Restart& restart : decoded.restarts()) {
    work.restarts.push_back({restart.restart(), restart.score(), restart.partition()});
  }
  for (const encoding::Work::Replicate& encoded : decoded.replicates()) {
    core::Replicate& replicate = work.replicates.emplace_back(encoded.replicate());
    for (const encoding::Work::Match& match : encoded.matches()) {
      replicate.matches.push_back(
          {match.jaccard(), match.share(), {match.face().begin(), match.face().end()}});
    }
  }
  return absl::OkStatus();
}

}  // namespace cotail::server
