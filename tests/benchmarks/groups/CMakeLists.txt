find_package(Eigen3 REQUIRED NO_MODULE)
find_package(TBB REQUIRED)

add_executable(tuned_groups)
cotail_sources(tuned_groups .)
target_link_libraries(tuned_groups PRIVATE cotail::core Eigen3::Eigen TBB::tbb)
set_target_properties(tuned_groups PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
