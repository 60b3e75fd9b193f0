# The same tests on the emulated GPU, and on a real one if there is any.
foreach(folder gpu physics)
  add_executable(${folder}_emulated_test $<TARGET_OBJECTS:${folder}_test>)
  target_link_libraries(${folder}_emulated_test PRIVATE test_support)
  set_target_properties(${folder}_emulated_test PROPERTIES XTALK_EMULATED ON LINKER_LANGUAGE CXX)
endforeach()

set(kernel_methods --gtest_filter=-*modal*)
add_test(NAME gpu/emulated COMMAND gpu_emulated_test)
add_test(NAME physics/emulated COMMAND physics_emulated_test ${kernel_methods}:*Fine*seven_pairs*:FullRandomBundle*/1:FullRandomBundle*/8)
add_test(NAME physics/gpu COMMAND physics_test ${kernel_methods} --gtest_fail_fast)
set(on_gpu RC_PARAMS=seed=1 XTALK_TEST_DEVICE=gpu)
set_tests_properties(physics/gpu PROPERTIES ENVIRONMENT "${on_gpu}")
set_tests_properties(physics/emulated PROPERTIES ENVIRONMENT "${on_gpu};XTALK_TEST_SEEDS=5")
set_tests_properties(gpu physics/gpu PROPERTIES SKIP_REGULAR_EXPRESSION "no GPU can be used")

if(TARGET xtalk_watched)
  add_executable(gpu_watched_test gpu/watched/watch_test.cpp)
  target_link_libraries(gpu_watched_test PRIVATE xtalk_watched xtalk_watch test_support)
  target_precompile_headers(gpu_watched_test REUSE_FROM test_support)
  set_target_properties(gpu_watched_test PROPERTIES XTALK_EMULATED ON)
  add_test(NAME gpu/watched COMMAND gpu_watched_test)
endif()

# For scripts/gpu_kernels.
add_executable(gpu_launches gpu/list_launches.cpp)
target_link_libraries(gpu_launches PRIVATE xtalk_engine)
set_target_properties(gpu_launches PROPERTIES XTALK_EMULATED ON)
