find_package(TBB REQUIRED)

cotail_test(analysis_test cotail::core TBB::tbb)
cotail_sources(analysis_test ../simulation)
