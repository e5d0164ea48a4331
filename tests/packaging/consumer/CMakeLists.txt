# A project of its own that uses an installed Cotail. Cotail's build includes it too, to lint it.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES C CXX)

if(PROJECT_IS_TOP_LEVEL)
  find_package(cotail 0.1 REQUIRED)
endif()

add_executable(consumer EXCLUDE_FROM_ALL consumer.cc)
target_link_libraries(consumer PRIVATE cotail::core cotail::client)
