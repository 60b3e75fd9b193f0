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

# The kernels once more, with a call of watch.cpp before each access. Linked into a program as
# objects, they take the place of the library's. A sanitizer's build has its own use for those calls.
if(NOT CMAKE_CXX_FLAGS MATCHES -fsanitize)
  list(FILTER kernel_launchers EXCLUDE REGEX reduce.cu)
  add_library(xtalk_watched OBJECT ${kernel_launchers} ${PROJECT_SOURCE_DIR}/tests/gpu/watched/faulty_kernels.cpp)
  target_link_libraries(xtalk_watched PRIVATE xtalk_kernels)
  target_include_directories(xtalk_watched PRIVATE . ${PROJECT_SOURCE_DIR}/tests)
  target_compile_definitions(xtalk_watched PRIVATE XT_TARGET=on_device XT_GPU)
  target_compile_options(xtalk_watched PRIVATE -O0 -fsanitize=thread -Wno-unknown-pragmas)
  add_library(xtalk_watch OBJECT watch.cpp)
  target_include_directories(xtalk_watch PRIVATE . ..)
  target_compile_options(xtalk_watch PRIVATE -O2)
  target_link_options(xtalk_watch INTERFACE LINKER:--wrap=memcpy)
endif()
