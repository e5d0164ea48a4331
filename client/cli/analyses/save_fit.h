#pragma once

#include <string>

#include "client/cli/input/dataset.h"
#include "client/cli/output/console.h"

namespace cotail::cli {

// --save-fit and --replace-fit.
class SaveFitFlags {
 public:
  void Declare(Flags& flags) {
    flags
        .AddParsed("--save-fit", "NAME", "Keep the fit in the session, for `cotail score`.",
                   NameParser(&name_))
        .Needs("--session");
    flags.Switch("--replace-fit", "Let it replace a fit of that name.", &replace_)
        .Needs("--save-fit");
  }

  template <typename Request>
  Request AddTo(Request request) const {
    request.set_save_fit(name_);
    request.set_replace_fit(replace_);
    return request;
  }

  void NoteSaved(const Dataset& data) const {
    if (!name_.empty()) Note("Saved the fit as " + name_ + " in " + data.source() + ".");
  }

 private:
  std::string name_;
  bool replace_ = false;
};

}  // namespace cotail::cli
