find_package(Eigen3 REQUIRED NO_MODULE)
find_package(hwy CONFIG REQUIRED)
find_package(TBB REQUIRED)

cotail_test(groups_test cotail::core Eigen3::Eigen hwy::hwy TBB::tbb)
