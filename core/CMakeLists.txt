find_package(Eigen3 REQUIRED NO_MODULE)
find_package(hwy CONFIG REQUIRED)
find_package(TBB REQUIRED)

add_library(cotail_core STATIC)
add_library(cotail::core ALIAS cotail_core)
cotail_sources(cotail_core . prepare digest engine tails analysis groups regions probability checks scoring simulation)
target_include_directories(cotail_core PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_compile_features(cotail_core PUBLIC cxx_std_20)
# Contraction would let the same formula round differently in two places.
target_compile_options(cotail_core PRIVATE -ffp-contract=off -fno-math-errno)
target_link_libraries(cotail_core PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen> hwy::hwy hwy::hwy_contrib
                                          TBB::tbb)

# Highway compiles a file once for each SIMD target by including it again.
file(GLOB_RECURSE simd_sources CONFIGURE_DEPENDS simd_*.cc)
set_source_files_properties(${simd_sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
