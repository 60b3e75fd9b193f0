# The GPU back end. A program links one of three: CUDA's, one that finds no GPU, or, if its target
# has the property XTALK_EMULATED, the same sources compiled for the host.
include(CheckLanguage)
if(NOT DEFINED XTALK_CUDA)
  check_language(CUDA)
  if(CMAKE_CUDA_COMPILER)
    find_package(CUDAToolkit 12 QUIET)
  endif()
endif()
option(XTALK_CUDA "Build the GPU back end, which needs the CUDA toolkit" ${CUDAToolkit_FOUND})
# `make run` does not wait for nvcc on a machine without a driver. That holds for one configuration.
if(XTALK_CUDA_ONLY_WITH_DRIVER)
  unset(XTALK_CUDA_ONLY_WITH_DRIVER CACHE)
  find_program(driver_tool nvidia-smi NO_CACHE)
  if(NOT driver_tool)
    set(XTALK_CUDA OFF)
  endif()
endif()
set(XTALK_GPU_ARCHITECTURES 75 80 90 CACHE STRING "Compute capabilities to compile for, oldest first")

file(GLOB kernel_launchers CONFIGURE_DEPENDS cuda/device/*.cu)
file(GLOB gpu_sources CONFIGURE_DEPENDS cuda/device/*.cu cuda/device/*.cpp)
list(FILTER gpu_sources EXCLUDE REGEX without_cuda)

function(add_gpu_library name architectures)
  add_library(${name} STATIC ${ARGN})
  target_link_libraries(${name} PRIVATE xtalk_kernels)
  target_compile_definitions(${name} PRIVATE
    XT_TARGET=on_device XTALK_GPU_ARCHITECTURES="${architectures}")
endfunction()

if(XTALK_CUDA)
  list(GET XTALK_GPU_ARCHITECTURES 0 oldest)
  set(CMAKE_CUDA_ARCHITECTURES ${oldest})
  enable_language(CUDA)
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)  # which CMake 3.25.1 does not know
  find_package(CUDAToolkit 12 REQUIRED)
  list(TRANSFORM XTALK_GPU_ARCHITECTURES PREPEND sm_ OUTPUT_VARIABLE machine_codes)
  list(JOIN machine_codes ", " names)
  add_gpu_library(xtalk_device "${names}, PTX for later ones" ${gpu_sources})
  set_target_properties(xtalk_device PROPERTIES
    CUDA_STANDARD 20 CUDA_EXTENSIONS OFF CUDA_ARCHITECTURES OFF CUDA_RUNTIME_LIBRARY None)
  target_link_libraries(xtalk_device PRIVATE CUDA::cudart_static)

  # The kernels use nothing newer than the oldest architecture, so one PTX serves them all.
  set(device_flags -arch=compute_${oldest} -code=compute_${oldest} -ftz=true)
  foreach(code ${machine_codes})
    list(APPEND device_flags -code=${code})
  endforeach()
  if(XTALK_WERROR)
    list(APPEND device_flags -Werror=all-warnings)
  endif()
  target_compile_options(xtalk_device PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:${device_flags}>")
  # Unfused, as on the host, a bundle's arrangement takes the same turns on both.
  set_source_files_properties(cuda/device/draw.cu PROPERTIES COMPILE_OPTIONS -fmad=false)
  set_source_files_properties(cuda/device/cascade.cu PROPERTIES COMPILE_OPTIONS -Xptxas=--warn-on-spills)
else()
  add_gpu_library(xtalk_device "" cuda/device/without_cuda.cpp)
endif()

target_link_libraries(xtalk_gpu INTERFACE
  $<IF:$<BOOL:$<TARGET_PROPERTY:XTALK_EMULATED>>,xtalk_device_emulated,xtalk_device>)

if(XTALK_TESTS)
  add_subdirectory(cuda/emulation)
endif()
