# `cmake --install`, and the Debian packages cotail and cotail-dev that `cpack` makes.

include(CMakePackageConfigHelpers)

install(TARGETS cotail cotail-server COMPONENT programs)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/cotail)
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME libraries)
foreach(library core proto api client)
  set_target_properties(cotail_${library} PROPERTIES EXPORT_NAME ${library})
  if(COTAIL_SANITIZE)
    target_link_options(cotail_${library} INTERFACE -fsanitize=${COTAIL_SANITIZE})
  endif()
  install(TARGETS cotail_${library} EXPORT cotail-${library} INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(EXPORT cotail-${library} NAMESPACE cotail:: DESTINATION ${package_folder})
endforeach()
install(DIRECTORY proto/api/include/cotail core/include/cotail client/include/cotail
                  ${PROJECT_BINARY_DIR}/proto/cotail proto/cotail
        TYPE INCLUDE FILES_MATCHING PATTERN "*.h" PATTERN "*.proto")

write_basic_package_version_file(cotail-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/cotail-config.cmake ${PROJECT_BINARY_DIR}/cotail-config-version.cmake
        DESTINATION ${package_folder})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Cotail maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_NAME cotail)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_SHLIBDEPS ON)
# Loaded when it is needed, so the search for linked libraries misses it.
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_DEPENDS libnetcdf19)
set(CPACK_DEBIAN_LIBRARIES_PACKAGE_NAME cotail-dev)
set(CPACK_DEBIAN_LIBRARIES_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_LIBRARIES_PACKAGE_DEPENDS
    "libabsl-dev, libgrpc++-dev, libhwy-dev, libprotobuf-dev, libssl-dev, libtbb-dev, libxxhash-dev, pkg-config, protobuf-compiler-grpc, zlib1g-dev")
include(CPack)
