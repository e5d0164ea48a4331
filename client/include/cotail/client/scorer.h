#pragma once

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "cotail/v1/fit.pb.h"

namespace cotail::client {

struct ScoreOptions {
  // A saved fit, or else the bytes of a fit file.
  std::string session;
  std::string fit;
  std::string fit_file;
  // Takes the place of the fit's rule for missing cells.
  v1::Missing missing = v1::MISSING_UNSPECIFIED;
};

// Scores batches of new rows against a fit. Made by Client::StartScoring, and used from one thread.
class Scorer {
 public:
  class Impl;
  explicit Scorer(std::unique_ptr<Impl> impl);
  Scorer(Scorer&&) noexcept;
  Scorer& operator=(Scorer&&) noexcept;
  ~Scorer();

  const v1::Fit& fit() const;

  // One score for each row, given in the order of the fit's columns. `row` counts all the rows
  // scored so far. A broken stream is opened again, unless the fit has been replaced meanwhile,
  // which is ABORTED.
  absl::StatusOr<std::vector<v1::RowScore>> Score(v1::Batch batch);

 private:
  std::unique_ptr<Impl> impl_;
};

}  // namespace cotail::client
