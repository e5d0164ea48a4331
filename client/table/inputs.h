// From paths to the tables that they hold, in the shape that the options ask for.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "client/table/input.h"

namespace cotail::table {

class Inputs {
 public:
  // `remarks` and any `tape`, which stands for the one path, must outlive it.
  Inputs(std::vector<std::string> paths, ReadOptions options, Tape* tape,
         std::vector<Remark>& remarks);
  Inputs(const Inputs&) = delete;
  Inputs& operator=(const Inputs&) = delete;
  ~Inputs() = default;

  // Null after the last. A pivot, a join or periods make one of them all.
  std::unique_ptr<Input> Next();

  // The columns of the first input, whose `heading` it is, that have no value in any. Where its
  // first rows leave that open, it takes a reading of its own, which a pipe does not allow.
  std::set<std::string> FindEmpty(const Heading& heading) const;

  // What is left to apply to the inputs, after their reshaping.
  const ReadOptions& options() const { return left_; }
  const std::vector<std::string>& paths() const { return paths_; }
  std::uint64_t bytes_read() const { return bytes_read_; }

 private:
  using Opener = std::function<SourcePointer()>;
  std::unique_ptr<Input> OpenNext();
  // All inputs as one.
  std::unique_ptr<Table> Reshaped();
  std::unique_ptr<Input> Whole(std::unique_ptr<Table> table);
  SourcePointer OpenPath(const std::string& path);
  std::unique_ptr<Input> Open(const std::string& name, const Opener& open,
                              std::vector<Remark>& remarks);
  void VisitToJoin(const std::string& path, const std::function<void(Input&)>& visit,
                   std::vector<Remark>& remarks);
  std::unique_ptr<Table> Joined();

  std::vector<std::string> paths_;
  ReadOptions options_;
  ReadOptions left_;
  ReadOptions turned_;  // For a transposed table.
  Tape* tape_;
  std::vector<Remark>& remarks_;
  std::size_t next_ = 0;
  std::uint64_t bytes_read_ = 0;
};

}  // namespace cotail::table
