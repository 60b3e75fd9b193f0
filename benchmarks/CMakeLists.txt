# The stages and the baseline are compiled for the widest instruction set of the building machine,
# which is the one that the program chooses there.
find_package(benchmark REQUIRED)
set(widest_flags ${flags_${widest_set}})

# Its own namespaces keep this copy of Eigen apart from the library's.
add_library(benchmark_baseline OBJECT baseline.cpp ../host/backends/reference/cascade.cpp)
target_link_libraries(benchmark_baseline PRIVATE xtalk_host benchmark::benchmark)
target_compile_options(benchmark_baseline PRIVATE -O3 ${widest_flags}
  "$<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized;-Wno-uninitialized>")
target_compile_definitions(benchmark_baseline PRIVATE Eigen=WideEigen chain_matrix=wide_chain_matrix
  Section=WideSection)

add_executable(xtalk_benchmarks stages.cpp whole.cpp workloads.cpp)
target_link_libraries(xtalk_benchmarks PRIVATE xtalk_engine xsimd benchmark_baseline benchmark::benchmark_main)
target_compile_definitions(xtalk_benchmarks PRIVATE XTALK_STUDIES="${CMAKE_CURRENT_SOURCE_DIR}/studies")
set_source_files_properties(stages.cpp PROPERTIES
  COMPILE_OPTIONS "${kernel_flags};${widest_flags}" COMPILE_DEFINITIONS XT_TARGET=widest)
