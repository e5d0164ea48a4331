# Compiler settings, and the function that gives a target its sources.

include(GNUInstallDirs)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

if(COTAIL_SANITIZE)
  add_compile_options(-fsanitize=${COTAIL_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -g1 -O1)
  add_link_options(-fsanitize=${COTAIL_SANITIZE})
endif()

# cotail_sources(TARGET FOLDER...) adds the .cc files of each folder, with the
# project's warnings. Private headers are included by their path from the root.
# A target's files may be compiled as one (CMAKE_UNITY_BUILD), so the names in
# their unnamed namespaces must differ.
function(cotail_sources target)
  foreach(folder ${ARGN})
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cc)
    target_sources(${target} PRIVATE ${sources})
  endforeach()
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_options(
    ${target} PRIVATE -Wall -Wextra -Wshadow -Wnon-virtual-dtor -Wno-missing-field-initializers
                      $<$<BOOL:${COTAIL_WARNINGS_AS_ERRORS}>:-Werror>
                      # GCC 12 reports std::string concatenation as overlapping (bug 105651).
                      $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
endfunction()
