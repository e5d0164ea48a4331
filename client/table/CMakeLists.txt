find_package(absl CONFIG REQUIRED)
find_package(EXPAT REQUIRED)
find_package(FastFloat CONFIG REQUIRED)
find_package(fmt CONFIG REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(TBB REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(table_formats REQUIRED IMPORTED_TARGET libutf8proc libzip uchardet)

add_library(cotail_table STATIC)
cotail_sources(cotail_table . bytes text binary)
target_include_directories(cotail_table PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(
  cotail_table
  PUBLIC absl::status absl::statusor
  PRIVATE absl::strings absl::str_format absl::time EXPAT::EXPAT FastFloat::fast_float fmt::fmt
          PkgConfig::table_formats TBB::tbb ZLIB::ZLIB)
