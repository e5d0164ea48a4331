// A table's cells, turned so that a few columns can be read without the rest.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "core/buffer.h"
#include "cotail/core/table.h"

namespace cotail::core {

// Rows are kept in chunks, and within a chunk column after column. Not thread-safe.
class Tiles {
 public:
  // A chunk is written in no order, so `chunk_bytes` of memory should be free for it. Larger chunks
  // make longer runs to read.
  Tiles(std::size_t columns, std::size_t most_rows, std::size_t chunk_bytes, Scratch* scratch);

  // An upper bound on what one holds.
  static std::size_t Bytes(std::size_t columns, std::size_t most_rows, std::size_t chunk_bytes);

  // Adds the analysed columns of these rows.
  void Add(const TableView& rows);
  std::size_t rows() const { return rows_; }
  std::size_t columns() const { return columns_; }
  std::size_t heap_bytes() const {
    return scratch_ != nullptr ? 0 : sizeof(double) * columns_ * chunk_rows_ * chunks_->size();
  }

  // The cells so far, which it keeps alive. Only the layout is filled in.
  TableView View() const;
  // The same with TableView::done_with, which gives the memory of columns back to the system. The
  // cells cannot be read again.
  TableView LastView() const;

 private:
  std::size_t columns_;
  std::size_t chunk_rows_;
  Scratch* scratch_;
  std::size_t rows_ = 0;
  std::shared_ptr<std::vector<Buffer<double>>> chunks_;
};

}  // namespace cotail::core
