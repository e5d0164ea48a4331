# Programs as a user of 0.1.0 wrote them. Cotail's build includes them too, to lint them.
cmake_minimum_required(VERSION 3.25)
project(release_programs LANGUAGES C CXX)

if(PROJECT_IS_TOP_LEVEL)
  find_package(cotail 0.1 REQUIRED COMPONENTS core client)
else()
  set(excluded EXCLUDE_FROM_ALL)
endif()

add_executable(core_calls ${excluded} core_calls.cc core_structs.cc)
target_link_libraries(core_calls PRIVATE cotail::core)
add_executable(client_calls ${excluded} client_calls.cc)
target_link_libraries(client_calls PRIVATE cotail::client)
