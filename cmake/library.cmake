# One static library for each layer of host/. Each links only those below it, and nothing is compiled
# until check_layers.cmake has found that no file includes a higher one.
file(GLOB_RECURSE layered_files CONFIGURE_DEPENDS host/*.[ch]pp cuda/*.[ch]pp cuda/*.cu)
add_custom_command(
  OUTPUT layers.checked
  COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DSTAMP=layers.checked
          -P ${CMAKE_CURRENT_LIST_DIR}/check_layers.cmake
  DEPENDS ${layered_files} ${CMAKE_CURRENT_LIST_DIR}/layer_order.cmake
  COMMENT "Checking the layers"
  VERBATIM)
add_custom_target(check_layers DEPENDS layers.checked)

add_library(xtalk_kernels INTERFACE)
add_dependencies(xtalk_kernels check_layers)
target_include_directories(xtalk_kernels INTERFACE cuda)
target_include_directories(xtalk_kernels SYSTEM INTERFACE ${RANDOM123_INCLUDE_DIR})
target_compile_definitions(xtalk_kernels INTERFACE $<$<BOOL:${XTALK_ASSERTIONS}>:XTALK_ASSERTIONS>)

# The headers and flags of all host code.
add_library(xtalk_host INTERFACE)
target_include_directories(xtalk_host INTERFACE host include)
target_include_directories(xtalk_host SYSTEM INTERFACE ${NLOPT_INCLUDE_DIR})
target_compile_definitions(xtalk_host INTERFACE XTALK_VERSION="${PROJECT_VERSION}")
target_link_libraries(xtalk_host INTERFACE
  xtalk_kernels Threads::Threads fmt::fmt tomlplusplus::tomlplusplus nlohmann_json::nlohmann_json
  Eigen3::Eigen Boost::headers hdf5::hdf5 hdf5::hdf5_hl)

# Most of the time to compile a small file goes into other libraries' headers. So each folder is
# compiled as one unit or, in a build that is to change often, with those headers precompiled.
option(XTALK_UNITY "Compile each folder as one unit" ON)
set(common_headers <fmt/core.h> <algorithm> <array> <chrono> <cmath> <complex> <filesystem> <functional> <future>
  <map> <memory> <numeric> <optional> <set> <span> <sstream> <string> <variant> <vector>)
if(NOT XTALK_UNITY)
  file(CONFIGURE OUTPUT generated/precompiled.cpp CONTENT "")
  add_library(xtalk_precompiled OBJECT ${PROJECT_BINARY_DIR}/generated/precompiled.cpp)
  target_link_libraries(xtalk_precompiled PRIVATE xtalk_host)
  target_precompile_headers(xtalk_precompiled PRIVATE ${common_headers})
endif()

function(share_headers target usual_flags)
  if(XTALK_UNITY)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP
      UNITY_BUILD_CODE_BEFORE_INCLUDE "// NOLINTNEXTLINE(bugprone-suspicious-include)")
    get_target_property(sources ${target} SOURCES)
    foreach(source ${sources})
      cmake_path(GET source PARENT_PATH folder)
      cmake_path(GET folder FILENAME group)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endforeach()
  elseif(usual_flags)
    target_precompile_headers(${target} REUSE_FROM xtalk_precompiled)
  endif()
endfunction()

# add_layer(FOLDER BELOW... [NUMERICAL]) makes xtalk_NAME, after the folder's last part. Only
# numerical layers gain from more optimisation.
function(add_layer folder)
  cmake_parse_arguments(PARSE_ARGV 1 layer NUMERICAL "" "")
  cmake_path(GET folder FILENAME name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS host/${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/(engine/cluster/|cpu/pipeline)")
  add_library(xtalk_${name} STATIC ${sources})
  target_link_libraries(xtalk_${name} PUBLIC xtalk_host ${layer_UNPARSED_ARGUMENTS})
  if(layer_NUMERICAL)
    target_compile_options(xtalk_${name} PRIVATE -O2 -DNDEBUG)
    share_headers(xtalk_${name} OFF)
  else()
    share_headers(xtalk_${name} ON)
  endif()
endfunction()

add_layer(base)
add_layer(study xtalk_base pugixml::pugixml)
add_layer(plan xtalk_study)
add_layer(solver xtalk_plan)
add_layer(backends/cpu xtalk_solver NUMERICAL)
add_layer(backends/gpu xtalk_solver)
add_layer(backends/reference xtalk_solver NUMERICAL)
add_layer(statistics xtalk_plan NUMERICAL)
add_layer(store xtalk_statistics xtalk_solver)
add_layer(engine xtalk_store xtalk_cpu xtalk_gpu xtalk_reference)
add_layer(tasks xtalk_engine ${NLOPT_LIBRARY})
add_layer(present xtalk_tasks)

set_source_files_properties(host/plan/drawn_sample.cpp host/plan/draft.cpp
  host/engine/file_sample.cpp host/engine/file_statistics.cpp
  host/engine/peaks/band_search.cpp host/engine/peaks/rational_fit.cpp host/engine/peaks/synthesis.cpp
  host/tasks/spice/passive_fit.cpp host/tasks/spice/bench.cpp
  PROPERTIES COMPILE_OPTIONS -O2 SKIP_PRECOMPILE_HEADERS ON)
