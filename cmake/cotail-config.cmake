# find_package(cotail [COMPONENTS core client]) gives cotail::core and cotail::client.
# Only the client needs gRPC.

include(CMakeFindDependencyMacro)

if(NOT cotail_FIND_COMPONENTS)
  set(cotail_FIND_COMPONENTS core client)
endif()

foreach(cotail_component ${cotail_FIND_COMPONENTS})
  if(cotail_component STREQUAL core)
    find_dependency(hwy CONFIG)
    find_dependency(TBB)
  elseif(cotail_component STREQUAL client)
    find_dependency(Protobuf MODULE)
    find_dependency(gRPC CONFIG)
    find_dependency(absl CONFIG)
    include(${CMAKE_CURRENT_LIST_DIR}/cotail-proto.cmake)
    include(${CMAKE_CURRENT_LIST_DIR}/cotail-api.cmake)
  else()
    set(cotail_FOUND FALSE)
    set(cotail_NOT_FOUND_MESSAGE "Cotail has no component ${cotail_component}, only core and client")
    return()
  endif()
  include(${CMAKE_CURRENT_LIST_DIR}/cotail-${cotail_component}.cmake)
endforeach()
