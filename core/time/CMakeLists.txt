find_package(absl CONFIG REQUIRED)

# Apart from the rest of core, so that the table reader need not link the mathematics.
add_library(cotail_time STATIC)
cotail_sources(cotail_time .)
target_include_directories(cotail_time PUBLIC ${PROJECT_SOURCE_DIR}/core/include)
target_link_libraries(cotail_time PRIVATE absl::strings)
