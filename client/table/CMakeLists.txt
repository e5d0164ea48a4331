find_package(absl CONFIG REQUIRED)
find_package(EXPAT REQUIRED)
find_package(FastFloat CONFIG REQUIRED)
find_package(fmt CONFIG REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(TBB REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(table_formats REQUIRED IMPORTED_TARGET libutf8proc libzip uchardet)

# Only its header is used here. The library is loaded when a NetCDF file is read: with the forty
# others that it needs, it would slow every start of the command.
find_package(netCDF CONFIG REQUIRED)
get_target_property(netcdf_headers netCDF::netcdf INTERFACE_INCLUDE_DIRECTORIES)
get_target_property(netcdf_build netCDF::netcdf IMPORTED_CONFIGURATIONS)
get_target_property(netcdf_library netCDF::netcdf IMPORTED_SONAME_${netcdf_build})

add_library(cotail_table STATIC)
cotail_sources(cotail_table . bytes text binary roles held)
target_include_directories(cotail_table PUBLIC ${PROJECT_SOURCE_DIR})
target_include_directories(cotail_table SYSTEM PRIVATE ${netcdf_headers})
target_compile_definitions(cotail_table PRIVATE COTAIL_NETCDF_LIBRARY="${netcdf_library}")
target_link_libraries(
  cotail_table
  PUBLIC cotail_time absl::status absl::statusor absl::time
  PRIVATE absl::strings absl::str_format EXPAT::EXPAT FastFloat::fast_float fmt::fmt
          PkgConfig::table_formats TBB::tbb ZLIB::ZLIB ${CMAKE_DL_LIBS})
