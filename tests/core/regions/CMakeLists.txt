find_package(TBB REQUIRED)

cotail_test(regions_test cotail::core TBB::tbb)
