find_package(TBB REQUIRED)

cotail_test(probability_test cotail::core TBB::tbb)
