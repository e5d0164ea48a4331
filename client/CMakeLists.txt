add_library(cotail_client STATIC)
add_library(cotail::client ALIAS cotail_client)
cotail_sources(cotail_client .)
target_include_directories(cotail_client
                           PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_compile_features(cotail_client PUBLIC cxx_std_20)
target_link_libraries(
  cotail_client
  PUBLIC cotail_api
  PRIVATE xxhash z)
