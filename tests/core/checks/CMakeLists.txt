find_package(TBB REQUIRED)

cotail_test(checks_test cotail::core TBB::tbb)
