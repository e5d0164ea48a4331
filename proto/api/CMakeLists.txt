find_package(fmt CONFIG REQUIRED GLOBAL)

add_library(cotail_api STATIC)
cotail_sources(cotail_api .)
target_include_directories(cotail_api PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
# Header-only, so that a program which links the client needs no fmt.
target_link_libraries(cotail_api PUBLIC cotail_proto absl::cord absl::status absl::statusor absl::strings
                             absl::time
                      PRIVATE $<BUILD_INTERFACE:fmt::fmt-header-only>)
