#include "cotail/core/table.h"

#include "core/message.h"

namespace cotail::core {

TableView TableView::Of(const Matrix& matrix) {
  return {.blocks = {matrix.values()}, .width = matrix.columns()};
}

void TableView::ForgetCells() {
  absent_rows = row_count();
  blocks.clear();
}

std::size_t TableView::row_count() const {
  std::size_t cells = 0;
  for (const auto& block : blocks) cells += block.size();
  return absent_rows + (width == 0 ? 0 : cells / row_step());
}

std::string TableView::name(std::size_t j) const {
  return names.empty() ? std::to_string(position(j)) : names[j];
}

std::string TableView::DescribeColumn(std::size_t j) const {
  return names.empty() ? name(j) : Quoted(names[j]);
}

}  // namespace cotail::core
