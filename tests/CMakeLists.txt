# Each folder with *_test.cpp files becomes one test program, named FOLDER_test.
find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC xtalk_present xsimd GTest::gmock GTest::gtest_main rapidcheck)
target_compile_options(test_support PUBLIC -O0)
target_precompile_headers(test_support PRIVATE ${common_headers} <gmock/gmock.h>)
set_source_files_properties(support/files.cpp PROPERTIES COMPILE_DEFINITIONS
  "XTALK_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\"")

file(GLOB folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *)
foreach(folder ${folders})
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*_test.cpp)
  if(sources)
    add_executable(${folder}_test ${sources})
    target_link_libraries(${folder}_test PRIVATE test_support)
    target_precompile_headers(${folder}_test REUSE_FROM test_support)
    add_test(NAME ${folder} COMMAND ${folder}_test)
    set_tests_properties(${folder} PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1")
  endif()
endforeach()

target_link_libraries(api_test PRIVATE xtalk_api)
target_sources(engine_test PRIVATE ${PROJECT_SOURCE_DIR}/host/engine/cluster/without_mpi.cpp)

include(gpu/devices.cmake)

# These belong to projects of their own. Naming them here gives clang-tidy their flags.
file(GLOB standalone_sources CONFIGURE_DEPENDS fuzz/*.cpp consumer/*.cpp)
add_library(standalone_sources OBJECT EXCLUDE_FROM_ALL ${standalone_sources})
target_link_libraries(standalone_sources PRIVATE test_support)

# Each file of tests/python drives the built program. Debian's modules belong to its own Python.
find_program(XTALK_PYTHON python3 HINTS /usr/bin REQUIRED DOC "A Python that has pytest and xarray")
set(python_environment XTALK=$<TARGET_FILE:xtalk_program>)
file(GLOB scripts CONFIGURE_DEPENDS python/test_*.py python/*_test.py)
foreach(script ${scripts})
  cmake_path(GET script STEM name)
  add_test(NAME python/${name} COMMAND ${XTALK_PYTHON} -m pytest ${script})
  set_tests_properties(python/${name} PROPERTIES ENVIRONMENT "${python_environment}")
endforeach()
