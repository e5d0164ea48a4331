find_package(fmt CONFIG REQUIRED GLOBAL)
find_package(PkgConfig REQUIRED)
find_package(PostgreSQL REQUIRED)
find_package(SQLite3 REQUIRED)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)

add_library(cotail_store STATIC)
cotail_sources(cotail_store .)
target_link_libraries(cotail_store PUBLIC absl::status absl::statusor absl::strings absl::time fmt::fmt)

# Apart, so that the command line loads no database library.
add_library(cotail_durable_store STATIC)
cotail_sources(cotail_durable_store sql)
target_link_libraries(cotail_durable_store PUBLIC cotail_store
                      PRIVATE PkgConfig::xxhash PostgreSQL::PostgreSQL SQLite::SQLite3)
