find_package(CLI11 CONFIG REQUIRED)
find_package(fmt CONFIG REQUIRED)
find_package(TBB REQUIRED)

add_executable(cotail)
cotail_sources(cotail . analyses flags input output process sessions simulate)
target_compile_definitions(cotail PRIVATE COTAIL_VERSION="${PROJECT_VERSION}")
# Parsing a command line takes no time, and optimizing CLI11 takes long.
set_source_files_properties(flags/flags.cc PROPERTIES COMPILE_OPTIONS -O0)
target_link_libraries(
  cotail
  PRIVATE cotail_client
          cotail_core
          cotail_report
          cotail_server
          cotail_table
          absl::cord
          absl::strings
          absl::time
          CLI11::CLI11
          fmt::fmt
          gRPC::gpr
          TBB::tbb
          utf8proc
          xxhash)
