# gRPC's own configuration needs Protobuf found first, in module mode.
find_package(Protobuf MODULE REQUIRED GLOBAL)
find_package(gRPC CONFIG REQUIRED GLOBAL)
find_package(absl CONFIG REQUIRED GLOBAL)

file(GLOB protos CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} cotail/v1/*.proto)
set(out ${CMAKE_CURRENT_BINARY_DIR})
set(generated ${out}/cotail/v1/cotail.grpc.pb.cc ${out}/cotail/v1/cotail.grpc.pb.h)
foreach(proto ${protos})
  cmake_path(REMOVE_EXTENSION proto)
  list(APPEND generated ${out}/${proto}.pb.cc ${out}/${proto}.pb.h)
endforeach()

add_custom_command(
  OUTPUT ${generated}
  COMMAND protobuf::protoc -I . --cpp_out=${out} ${protos}
  COMMAND protobuf::protoc -I . --grpc_out=${out}
          --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin> cotail/v1/cotail.proto
  DEPENDS ${protos}
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
add_custom_target(cotail_generated DEPENDS ${generated})

add_library(cotail_proto STATIC ${generated})
add_library(cotail::proto ALIAS cotail_proto)
add_dependencies(cotail_proto cotail_generated)
# Generated files repeat their static names, so they cannot be compiled as one.
set_target_properties(cotail_proto PROPERTIES UNITY_BUILD OFF)
target_include_directories(cotail_proto SYSTEM PUBLIC $<BUILD_INTERFACE:${out}>)
target_link_libraries(cotail_proto PUBLIC gRPC::grpc++ protobuf::libprotobuf)
