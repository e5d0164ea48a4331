cotail_test(server_test cotail_server absl::strings fmt::fmt prometheus-cpp::core spdlog::spdlog)
target_include_directories(server_test SYSTEM PRIVATE ${PROJECT_BINARY_DIR}/server/generated)
