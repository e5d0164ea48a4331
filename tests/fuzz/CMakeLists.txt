# A project of its own, which scripts/fuzz builds with Clang. Cotail's build compiles it only to lint it.
cmake_minimum_required(VERSION 3.25)
project(cotail_fuzz LANGUAGES C CXX)

if(PROJECT_IS_TOP_LEVEL)
  cmake_path(SET PROJECT_SOURCE_DIR NORMALIZE ${CMAKE_CURRENT_SOURCE_DIR}/../..)
  include(${PROJECT_SOURCE_DIR}/cmake/Settings.cmake)
  add_subdirectory(${PROJECT_SOURCE_DIR}/core/time time)
  add_subdirectory(${PROJECT_SOURCE_DIR}/client/table table)
endif()

foreach(format text xlsx npy zip netcdf)
  add_executable(fuzz_${format} EXCLUDE_FROM_ALL ${format}_fuzzer.cc)
  target_link_libraries(fuzz_${format} PRIVATE cotail_table zip netcdf)
  target_link_options(fuzz_${format} PRIVATE -fsanitize=fuzzer)
endforeach()
