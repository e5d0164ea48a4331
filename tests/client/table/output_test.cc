#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "client/table/csv_writer.h"
#include "client/table/display.h"
#include "client/table/output_file.h"

namespace cotail::table {
namespace {

absl::Status ReplaceFile(const std::string& path, std::string_view bytes) {
  absl::StatusOr<OutputFile> file = OutputFile::Create(path);
  if (!file.ok()) return file.status();
  const absl::Status written = file->Write(bytes);
  return written.ok() ? file->Commit() : written;
}

TEST(CsvWriter, TextNeverBecomesAFormula) {
  CsvWriter csv;
  csv.Text("=1+1").Text("@a").Text("a,\"b\"").Number(-0.1).EndRow();
  EXPECT_EQ(csv.Take(), "'=1+1,'@a,\"a,\"\"b\"\"\",-0.1\n");
}

TEST(Display, CountsColumnsAndEscapesControls) {
  EXPECT_EQ(DisplayWidth("東京e\u0301"), 5);
  EXPECT_EQ(Printable("a\x1b[2J\n"), "a\\x1b[2J\\n");
}

TEST(OutputFile, ReplacesWholeOrNotAtAll) {
  const std::string path = ::testing::TempDir() + "cotail-output-" + std::to_string(getpid());
  const auto content = [&] { return (std::ostringstream() << std::ifstream(path).rdbuf()).str(); };
  ASSERT_TRUE(ReplaceFile(path, "old").ok());
  EXPECT_TRUE(OutputFile::Create(path)->Write("abandoned").ok());
  EXPECT_EQ(content(), "old");
  EXPECT_TRUE(ReplaceFile(path, "new").ok());
  EXPECT_EQ(content(), "new");
  std::filesystem::remove(path);
}

}  // namespace
}  // namespace cotail::table
