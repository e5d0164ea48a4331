// Times core::Search on a file of angles, for the benchmark against peers. Prints
// one line of JSON a seed.
#include <hwy/targets.h>
#include <tbb/task_arena.h>

#include <chrono>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

#include "cotail/core/search.h"

namespace {

constexpr char kUsage[] =
    "usage: search_timer ANGLES.f64 COLUMNS K kpc|kmeans cosine|cost RESTARTS REFINE|default\n"
    "                    THREADS best|avx2 SEED...\n";

cotail::core::Matrix ReadAngles(const std::string& path, std::size_t columns) {
  const std::size_t bytes = std::filesystem::file_size(path);
  cotail::core::Matrix angles(bytes / sizeof(double) / columns, columns);
  std::ifstream file(path, std::ios::binary);
  file.exceptions(std::ios::failbit);
  file.read(reinterpret_cast<char*>(angles.values().data()),
            static_cast<std::streamsize>(angles.values().size_bytes()));
  return angles;
}

void TimeSearches(const std::vector<std::string>& words) {
  using cotail::core::Method;
  using cotail::core::Select;
  const cotail::core::Matrix angles = ReadAngles(words[0], std::stoul(words[1]));
  cotail::core::SearchOptions options{
      .k = std::stoul(words[2]),
      .method = words[3] == "kpc" ? Method::kKpc : Method::kKmeans,
      .restarts = std::stoul(words[5]),
      .select = words[4] == "cost" ? Select::kCost : Select::kCosine};
  if (words[6] != "default") options.refine = std::stoul(words[6]);
  tbb::task_arena arena(std::stoi(words[7]));
  if (words[8] == "avx2") hwy::SetSupportedTargetsForTest(HWY_AVX2);

  for (std::size_t n = 9; n < words.size(); ++n) {
    options.seed = std::stoul(words[n]);
    const auto start = std::chrono::steady_clock::now();
    const auto fit = arena.execute([&] { return Search(angles, options); });
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
    std::printf(
        "{\"seconds\": %.6f, \"cost\": %.17g, \"mean_cosine\": %.17g, \"descents\": %zu, "
        "\"descents_at_best\": %zu, \"iterations\": %zu}\n",
        seconds.count(), fit.cost, fit.mean_cosine, fit.descents, fit.descents_at_best,
        fit.iterations);
  }
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc < 11) {
    std::cerr << kUsage;
    return 2;
  }
  TimeSearches({argv + 1, argv + argc});
  return 0;
} catch (const std::exception& error) {
  std::cerr << "search_timer: " << error.what() << "\n";
  return 1;
}
