#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "client/table/failure.h"
#include "client/table/table.h"
#include "client/table/value_checks.h"

namespace cotail::table {

// One table being read: its name in failures and remarks, and the checks on its numbers.
class Input {
 public:
  // `remarks` and `options` must outlive it.
  Input(std::string name, const std::function<SourcePointer()>& open, const ReadOptions& options,
        bool name_in_remarks, std::vector<Remark>& remarks);
  // For a table that is made in memory from others, whose numbers were checked there. The
  // transpose of `across` is checked here instead, as only now its columns are variables.
  Input(std::string name, std::unique_ptr<Table> table, const ReadOptions& options,
        std::vector<Remark>& remarks, const Input* across = nullptr);
  Input(const Input&) = delete;
  Input& operator=(const Input&) = delete;

  const std::string& name() const { return name_; }
  const Table& table() const { return *table_; }
  Selection& selection() { return selection_; }

  // Runs `work`, putting the name before what it throws and passing on its remarks.
  template <typename Work>
  void Run(Work work) {
    try {
      work(own_remarks_);
    } catch (const Failure& failure) {
      PassRemarks();
      throw Named(failure, name_);
    }
    PassRemarks();
  }

  // It is a failure if there are no rows at all, unless --where leaves none in a table of a join.
  std::optional<Rows> Next();
  // After a table's last rows. Next() reports them itself, but not for a table of a join.
  CodeFindings Findings() const;
  // See Table::NextTable.
  bool NextTable();

 private:
  void PassRemarks();
  void SetConditions();
  void TellNoMatch(std::vector<Remark>& remarks) const;
  std::optional<Rows> NextChecked();

  std::string name_;
  const ReadOptions& options_;
  bool name_in_remarks_ = false;
  bool reshaped_ = false;
  std::vector<Remark>& remarks_;
  std::vector<Remark> own_remarks_;
  std::unique_ptr<Table> table_;
  Selection selection_;
  std::optional<ValueChecks> checks_;
  // Rows that were read to see whether the sum-like row before them came last.
  std::optional<Rows> ahead_;
  bool ended_ = false;
};

}  // namespace cotail::table
