# The installed library, and the package. The library is shared and keeps its dependencies to itself,
# so that a program which links xtalk::xtalk needs none of their headers.
include(GNUInstallDirs)

add_library(xtalk_api SHARED host/api/xtalk.cpp)
add_library(xtalk::xtalk ALIAS xtalk_api)
target_include_directories(xtalk_api INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(xtalk_api INTERFACE cxx_std_17)
target_link_libraries(xtalk_api PRIVATE xtalk_present)
target_link_options(xtalk_api PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--exclude-libs,ALL>)
set_target_properties(xtalk_api PROPERTIES
  OUTPUT_NAME xtalk EXPORT_NAME xtalk
  VERSION ${PROJECT_VERSION} SOVERSION 0.1)  # programs linked to that release keep working

if(NOT PROJECT_IS_TOP_LEVEL)
  # Another project builds the program only if it asks for the target.
  set_target_properties(xtalk_cli xtalk_program PROPERTIES EXCLUDE_FROM_ALL ON)
  return()
endif()

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/xtalk)
install(TARGETS xtalk_program)
install(TARGETS xtalk_api EXPORT xtalk)
install(EXPORT xtalk NAMESPACE xtalk:: FILE xtalkConfig.cmake DESTINATION ${package_dir})
install(DIRECTORY include/ TYPE INCLUDE)
install(DIRECTORY configs/ DESTINATION ${CMAKE_INSTALL_DATADIR}/xtalk/configs
        FILES_MATCHING PATTERN *.toml PATTERN *.csv)
install(DIRECTORY docs results TYPE DOC OPTIONAL)
install(FILES README.md TYPE DOC OPTIONAL)

include(CMakePackageConfigHelpers)
write_basic_package_version_file(xtalkConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/xtalkConfigVersion.cmake DESTINATION ${package_dir})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The xtalk maintainers")
set(CPACK_PACKAGE_DESCRIPTION
    "Solves random realisations of a cable bundle as a multiconductor transmission line.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
include(CPack)
