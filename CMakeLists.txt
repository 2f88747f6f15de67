cmake_minimum_required(VERSION 3.21...3.31)

file(STRINGS include/bartbvm/core/version.hpp version_line REGEX "version = \"")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(bartbvm VERSION ${version} DESCRIPTION "Design of Bayesian trials with nuisance parameters" LANGUAGES CXX)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS include/bartbvm/core/version.hpp)

# No version is passed for Eigen: whatever the range, its package rejects either 3.4 or 5.
if(NOT TARGET Eigen3::Eigen)
  find_package(Eigen3 CONFIG REQUIRED)
  if(Eigen3_VERSION VERSION_LESS 3.4)
    message(FATAL_ERROR "bartbvm needs Eigen 3.4 or later, and found ${Eigen3_VERSION}")
  endif()
endif()
if(NOT TARGET Boost::headers AND NOT TARGET Boost::math)
  find_package(Boost 1.74 CONFIG REQUIRED)
endif()
find_package(Threads REQUIRED)

include(GNUInstallDirs)
add_library(bartbvm INTERFACE)
add_library(bartbvm::bartbvm ALIAS bartbvm)
target_compile_features(bartbvm INTERFACE cxx_std_20)
target_include_directories(bartbvm INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(bartbvm INTERFACE Eigen3::Eigen Threads::Threads)

# Boost from FetchContent has a target for each library, and its Boost::headers carries none of them. The installed
# package chooses again, since its user may have the other kind of Boost.
set(boost_targets Boost::headers Boost::core Boost::math Boost::random)
foreach(boost_target IN LISTS boost_targets)
  if(TARGET ${boost_target})
    target_link_libraries(bartbvm INTERFACE $<BUILD_INTERFACE:${boost_target}>)
  endif()
endforeach()

# No compiler is given a flag, but for those on Windows that need one to read UTF-8 or to write a large object file.
target_compile_options(bartbvm INTERFACE "$<$<COMPILE_LANG_AND_ID:CXX,MSVC>:/utf-8;/bigobj>"
                       "$<$<AND:$<PLATFORM_ID:Windows>,$<COMPILE_LANG_AND_ID:CXX,GNU>>:-Wa,-mbig-obj>")

include(include/bartbvm/impl/compiled.cmake)

option(BARTBVM_INSTALL "Install bartbvm's headers and CMake package" ${PROJECT_IS_TOP_LEVEL})
if(BARTBVM_INSTALL)
  include(CMakePackageConfigHelpers)
  set(package_dir ${CMAKE_INSTALL_DATADIR}/cmake/bartbvm)
  file(CONFIGURE OUTPUT bartbvmConfig.cmake @ONLY CONTENT [[
if(TARGET bartbvm::compiled)
  return()
endif()
include(CMakeFindDependencyMacro)
if(NOT TARGET Eigen3::Eigen)
  find_dependency(Eigen3 CONFIG)
  if(Eigen3_VERSION VERSION_LESS 3.4)
    set(bartbvm_FOUND FALSE)
    set(bartbvm_NOT_FOUND_MESSAGE "bartbvm needs Eigen 3.4 or later, and found ${Eigen3_VERSION}")
    return()
  endif()
endif()
if(NOT TARGET Boost::headers AND NOT TARGET Boost::math)
  find_dependency(Boost 1.74 CONFIG)
endif()
find_dependency(Threads)
include("${CMAKE_CURRENT_LIST_DIR}/bartbvmTargets.cmake")
foreach(_bartbvm_boost @boost_targets@)
  if(TARGET ${_bartbvm_boost})
    set_property(TARGET bartbvm::bartbvm APPEND PROPERTY INTERFACE_LINK_LIBRARIES ${_bartbvm_boost})
  endif()
endforeach()
get_target_property(_bartbvm_include bartbvm::bartbvm INTERFACE_INCLUDE_DIRECTORIES)
include("${_bartbvm_include}/bartbvm/impl/compiled.cmake")
]])
  write_basic_package_version_file(bartbvmConfigVersion.cmake COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
  install(TARGETS bartbvm EXPORT bartbvmTargets)
  install(EXPORT bartbvmTargets NAMESPACE bartbvm:: DESTINATION ${package_dir})
  install(FILES ${PROJECT_BINARY_DIR}/bartbvmConfig.cmake ${PROJECT_BINARY_DIR}/bartbvmConfigVersion.cmake
          DESTINATION ${package_dir})
  install(DIRECTORY include/bartbvm TYPE INCLUDE)
  install(FILES LICENSE TYPE DOC)
endif()

# The rest is for the project's own programs, and never reaches a consumer.
if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

find_package(Catch2 CONFIG QUIET)
option(BARTBVM_BUILD_TESTS "Build the tests, which need Catch2" ${Catch2_FOUND})
option(BARTBVM_BUILD_EXAMPLES "Build the examples" ON)
option(BARTBVM_WERROR "Treat warnings in the tests and examples as errors" OFF)

if(MSVC)
  # A local name may hide a member's, and the standard C functions are not deprecated.
  add_compile_options(/permissive- /W4 /wd4458 $<$<BOOL:${BARTBVM_WERROR}>:/WX>)
  add_compile_definitions(_CRT_SECURE_NO_WARNINGS)
  set(with_assertions /UNDEBUG)
else()
  add_compile_options(-Wall -Wextra -Wconversion $<$<BOOL:${BARTBVM_WERROR}>:-Werror>)
  set(with_assertions -UNDEBUG)
  set(unoptimised -O0)
  set(lightly_optimised $<$<NOT:$<CONFIG:Debug>>:-O1>)
  include(CheckCXXCompilerFlag)
  check_cxx_compiler_flag(-march=native BARTBVM_HAS_MARCH_NATIVE)
  # g++ 12 sees uninitialised values inside its own AVX-512 intrinsics.
  set(for_this_host -O2 $<$<BOOL:${BARTBVM_HAS_MARCH_NATIVE}>:-march=native>
                    $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
endif()

# A target that only holds a precompiled header, for programs with the same settings to reuse.
function(add_shared_header name settings)
  file(CONFIGURE OUTPUT ${name}.cpp CONTENT "")
  add_library(${name} OBJECT EXCLUDE_FROM_ALL ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
  target_link_libraries(${name} PRIVATE ${settings})
endfunction()

if(BARTBVM_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
else()
  message(STATUS "bartbvm: no tests; they need Catch2 and -DBARTBVM_BUILD_TESTS=ON")
endif()
if(BARTBVM_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
