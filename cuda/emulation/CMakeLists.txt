# The GPU back end compiled by the host compiler, and the program that runs on it. A folder of its
# own lets the .cu files be C++ here.
find_package(Boost REQUIRED COMPONENTS context)
find_path(THRUST_INCLUDE_DIR thrust/for_each.h REQUIRED)

add_gpu_library(xtalk_device_emulated emulated ${gpu_sources} runtime.cpp threads.cpp)
set_source_files_properties(${kernel_launchers} PROPERTIES LANGUAGE CXX)
target_include_directories(xtalk_device_emulated PRIVATE .)
target_include_directories(xtalk_device_emulated SYSTEM PRIVATE ${THRUST_INCLUDE_DIR})
target_compile_definitions(xtalk_device_emulated PRIVATE THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)
target_compile_options(xtalk_device_emulated PRIVATE -Wno-unknown-pragmas)
target_link_libraries(xtalk_device_emulated PRIVATE Boost::context)

add_executable(xtalk_emulated)
target_link_libraries(xtalk_emulated PRIVATE xtalk_cli)
set_target_properties(xtalk_emulated PROPERTIES
  XTALK_EMULATED ON OUTPUT_NAME xtalk-emulated RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
