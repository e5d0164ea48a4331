cmake_minimum_required(VERSION 3.25)

set(version_file client/python/src/cotail/_version.py)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${version_file})
file(STRINGS ${version_file} version REGEX "^VERSION = ")
string(REGEX MATCH "[0-9.]+" version "${version}")

project(
  cotail
  VERSION ${version}
  DESCRIPTION "Finds the groups of variables that become extreme together"
  LANGUAGES C CXX)

option(COTAIL_TESTS "Build the tests and benchmarks" OFF)
option(COTAIL_WARNINGS_AS_ERRORS "Fail on a compiler warning" OFF)
set(COTAIL_SANITIZE "" CACHE STRING "A value for -fsanitize, such as address,undefined")

include(cmake/Settings.cmake)

add_subdirectory(core)
add_subdirectory(core/time)
add_subdirectory(proto)
add_subdirectory(proto/api)
add_subdirectory(server/store)
add_subdirectory(server)
add_subdirectory(client)
add_subdirectory(client/table)
add_subdirectory(client/report)
add_subdirectory(client/cli)

include(cmake/Install.cmake)

if(COTAIL_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
