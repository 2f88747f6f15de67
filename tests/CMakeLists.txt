# Most of a test's compile time goes on the headers that it shares with its neighbours, so a folder is one unit.
find_package(Catch2 CONFIG REQUIRED)  # no version, for the same reason as Eigen
if(Catch2_VERSION VERSION_LESS 2.13)
  message(FATAL_ERROR "The tests need Catch2 2.13 or later, and found ${Catch2_VERSION}")
endif()
set(BARTBVM_TEST_TAG "" CACHE STRING "Build and run only the quick tests with this tag, such as threads")

add_library(test_settings INTERFACE)
target_compile_definitions(test_settings INTERFACE BARTBVM_COMPILED)
target_link_libraries(test_settings INTERFACE bartbvm::bartbvm Catch2::Catch2)
target_include_directories(test_settings INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(test_settings INTERFACE BARTBVM_TEST_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
target_compile_options(test_settings INTERFACE -UNDEBUG)  # an Eigen or Boost assertion must fail a test

if(Catch2_VERSION VERSION_LESS 3)
  add_library(test_main OBJECT support/main.cpp)
  target_link_libraries(test_main PRIVATE test_settings)
  target_compile_options(test_main PRIVATE -O0)
else()
  add_library(test_main INTERFACE)
  target_link_libraries(test_main INTERFACE Catch2::Catch2WithMain)
endif()

function(add_test_program name files_per_unit)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE test_settings test_main)
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE ${files_per_unit})
endfunction()

# Quick tests: <folder>/*_test.cpp. -O1 compiles in half the time of -O2, and Eigen crawls at -O0.
set(quick $<$<NOT:$<CONFIG:Debug>>:-O1>)
file(CONFIGURE OUTPUT third_party.cpp CONTENT "")
add_library(third_party OBJECT ${CMAKE_CURRENT_BINARY_DIR}/third_party.cpp)
target_link_libraries(third_party PRIVATE test_settings)
target_compile_options(third_party PRIVATE ${quick})
target_precompile_headers(third_party PRIVATE support/catch.hpp <bartbvm/bartbvm.hpp>
                          <boost/math/distributions/beta.hpp> <boost/math/distributions/normal.hpp>)
add_library(quick_library OBJECT ${PROJECT_SOURCE_DIR}/include/bartbvm/bartbvm.cpp)
target_link_libraries(quick_library PRIVATE test_settings)
target_compile_options(quick_library PRIVATE ${quick})

file(GLOB folders CONFIGURE_DEPENDS LIST_DIRECTORIES true RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *)
list(REMOVE_ITEM folders benchmarks fuzz mpi)  # these have scripts of their own
foreach(folder IN LISTS folders)
  file(GLOB candidates CONFIGURE_DEPENDS ${folder}/*_test.cpp)
  set(sources "")
  foreach(source IN LISTS candidates)
    file(STRINGS ${source} tagged REGEX "\\[${BARTBVM_TEST_TAG}\\]")
    if(tagged OR NOT BARTBVM_TEST_TAG)
      list(APPEND sources ${source})
    endif()
  endforeach()
  if(sources)
    add_test_program(${folder}_tests 20 ${sources})
    target_compile_options(${folder}_tests PRIVATE ${quick})
    target_link_libraries(${folder}_tests PRIVATE quick_library)
    target_precompile_headers(${folder}_tests REUSE_FROM third_party)
    add_test(NAME ${folder} COMMAND ${folder}_tests $<$<BOOL:${BARTBVM_TEST_TAG}>:[${BARTBVM_TEST_TAG}]>
             COMMAND_EXPAND_LISTS)
    set_tests_properties(${folder} PROPERTIES LABELS quick)
  endif()
endforeach()

include(models/copies.cmake)

add_test(NAME layers COMMAND ${CMAKE_COMMAND} -DINCLUDE=${PROJECT_SOURCE_DIR}/include
                             -P ${CMAKE_CURRENT_SOURCE_DIR}/packaging/layers.cmake)

# Programs that must not compile: rejected/*.cpp.
file(GLOB sources CONFIGURE_DEPENDS rejected/*.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_test(NAME rejected/${name}
           COMMAND ${CMAKE_COMMAND} -DCOMPILER=${CMAKE_CXX_COMPILER} -DSOURCE=${source}
                   "-DINCLUDES=$<TARGET_PROPERTY:third_party,INCLUDE_DIRECTORIES>"
                   -P ${CMAKE_CURRENT_SOURCE_DIR}/packaging/must_not_compile.cmake)
endforeach()

# Full-size checks: the target `validation` runs them all, and <topic>_validation runs one file.
add_custom_target(validation)
file(GLOB sources CONFIGURE_DEPENDS validation/*_validation.cpp)
if(sources)
  list(LENGTH sources count)
  math(EXPR half "(${count} + 1) / 2")
  add_test_program(validation_checks ${half} EXCLUDE_FROM_ALL ${sources} ${PROJECT_SOURCE_DIR}/include/bartbvm/bartbvm.cpp)
  target_compile_options(validation_checks PRIVATE ${for_this_host})
endif()
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_custom_target(${name} COMMAND validation_checks --filenames-as-tags "[#${name}]" COMMENT "Running ${name}" VERBATIM)
  add_dependencies(validation ${name})
endforeach()
