# Builds the pages' HTML, style and scripts, and the system's Chart.js, into the library.
find_file(XTALK_CHART_JS NAMES chart.umd.min.js chart.umd.js chart.min.js
          PATH_SUFFIXES share/javascript/chart.js share/nodejs/chart.js/dist
          DOC "Chart.js 3.9 or later, as one script")
if(NOT XTALK_CHART_JS)
  message(FATAL_ERROR "Chart.js was not found. Install libjs-chart.js, or give the path of "
                      "chart.min.js in -DXTALK_CHART_JS=FILE.")
endif()
file(READ ${XTALK_CHART_JS} chart_banner LIMIT 400)
if(chart_banner MATCHES "Chart.js v([0-9.]+)")
  if(CMAKE_MATCH_1 VERSION_LESS 3.9)
    message(FATAL_ERROR "${XTALK_CHART_JS} is Chart.js ${CMAKE_MATCH_1}. Give the path of "
                        "version 3.9 or later in -DXTALK_CHART_JS=FILE.")
  endif()
endif()

set(asset_dir ${PROJECT_SOURCE_DIR}/host/present/report/assets)
set(asset_source ${PROJECT_BINARY_DIR}/generated/assets.cpp)
file(GLOB assets CONFIGURE_DEPENDS ${asset_dir}/*)
add_custom_command(
  OUTPUT ${asset_source}
  COMMAND ${CMAKE_COMMAND} -DASSET_DIR=${asset_dir} -DCHART_JS=${XTALK_CHART_JS}
          -DOUTPUT=${asset_source} -P ${CMAKE_CURRENT_LIST_DIR}/embed_assets.cmake
  DEPENDS ${assets} ${XTALK_CHART_JS} ${CMAKE_CURRENT_LIST_DIR}/embed_assets.cmake
  COMMENT "Embedding the assets of the report"
  VERBATIM)
target_sources(xtalk_present PRIVATE ${asset_source})
