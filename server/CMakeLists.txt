find_package(CLI11 CONFIG REQUIRED)
find_package(fmt CONFIG REQUIRED GLOBAL)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(prometheus-cpp CONFIG REQUIRED GLOBAL)
find_package(spdlog CONFIG REQUIRED GLOBAL)
find_package(TBB REQUIRED)
pkg_check_modules(microhttpd REQUIRED IMPORTED_TARGET libmicrohttpd)

# What locks. It needs no gRPC, so that ThreadSanitizer can see all of it.
add_library(cotail_resources STATIC)
cotail_sources(cotail_resources resources status)
target_include_directories(cotail_resources PUBLIC ${PROJECT_SOURCE_DIR}/proto/api/include
                                                   ${PROJECT_SOURCE_DIR}/core/include)
target_link_libraries(cotail_resources PUBLIC absl::cord absl::status absl::statusor absl::strings
                                              fmt::fmt TBB::tbb)

set(out ${CMAKE_CURRENT_BINARY_DIR}/generated)
set(private_proto ${out}/server/wire/private.pb.cc ${out}/server/wire/private.pb.h)
set(health_proto ${out}/server/program/health.pb.cc ${out}/server/program/health.pb.h)
file(MAKE_DIRECTORY ${out})
add_custom_command(
  OUTPUT ${private_proto} ${health_proto}
  COMMAND protobuf::protoc -I . --cpp_out=${out} server/wire/private.proto server/program/health.proto
  DEPENDS wire/private.proto program/health.proto
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
add_custom_target(cotail_server_generated DEPENDS ${private_proto} ${health_proto})
add_dependencies(cotail_generated cotail_server_generated)
set_source_files_properties(${private_proto} ${health_proto} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# A line for each call of the service, from which handlers/methods.cc makes its table.
set(service ${PROJECT_SOURCE_DIR}/proto/cotail/v1/cotail.proto)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${service})
file(READ ${service} calls)
string(REGEX MATCHALL "\n +rpc [^;]+" calls "${calls}")
list(TRANSFORM calls REPLACE ".*rpc ([A-Za-z]+)\\(stream .*" "COTAIL_METHOD(\\1, BothWays)")
list(TRANSFORM calls REPLACE ".*rpc ([A-Za-z]+).*\\(stream .*" "COTAIL_METHOD(\\1, ManyReplies)")
list(TRANSFORM calls REPLACE ".*rpc ([A-Za-z]+).*" "COTAIL_METHOD(\\1, OneReply)")
list(JOIN calls "\n" calls)
file(CONFIGURE OUTPUT ${out}/server/handlers/methods.inc CONTENT "${calls}\n")

add_library(cotail_server STATIC ${private_proto})
add_dependencies(cotail_server cotail_server_generated)
cotail_sources(cotail_server . analyses calls digests handlers jobs telemetry wire)
target_include_directories(cotail_server SYSTEM PRIVATE ${out})
target_compile_definitions(cotail_server PRIVATE COTAIL_SERVER_VERSION="${PROJECT_VERSION}")
target_link_libraries(
  cotail_server
  PUBLIC cotail_api cotail_core cotail_resources cotail_store cotail_time
  PRIVATE nlohmann_json::nlohmann_json OpenSSL::Crypto prometheus-cpp::core spdlog::spdlog)

add_executable(cotail-server ${health_proto})
cotail_sources(cotail-server program)
target_include_directories(cotail-server SYSTEM PRIVATE ${out})
target_compile_definitions(cotail-server PRIVATE COTAIL_SERVER_VERSION="${PROJECT_VERSION}")
# It only starts and stops the library, and optimizing CLI11 takes long.
target_compile_options(cotail-server PRIVATE -O0)
target_link_libraries(cotail-server PRIVATE cotail_durable_store cotail_server CLI11::CLI11 gRPC::gpr
                                            gRPC::grpc gRPC::grpc++_reflection OpenSSL::Crypto
                                            PkgConfig::microhttpd prometheus-cpp::core)
