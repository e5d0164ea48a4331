cotail_test(server_test cotail_server absl::strings fmt::fmt prometheus-cpp::core spdlog::spdlog)
