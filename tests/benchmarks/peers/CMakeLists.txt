find_package(hwy CONFIG REQUIRED)
find_package(TBB REQUIRED)
find_package(benchmark REQUIRED)

add_executable(search_timer search_timer.cc)
cotail_sources(search_timer)
target_link_libraries(search_timer PRIVATE cotail::core hwy::hwy TBB::tbb)

add_executable(kernel_benchmark simd_kernel_benchmark.cc)
cotail_sources(kernel_benchmark)
target_link_libraries(kernel_benchmark PRIVATE cotail::core hwy::hwy TBB::tbb benchmark::benchmark)

set_target_properties(
  search_timer kernel_benchmark PROPERTIES UNITY_BUILD OFF RUNTIME_OUTPUT_DIRECTORY
                                                           ${PROJECT_BINARY_DIR}/tests/bin)
