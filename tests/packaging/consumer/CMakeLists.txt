# An outside project that takes bartbvm by the ROUTE given, from the folder, URL or prefix FROM.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)
enable_testing()

if(ROUTE STREQUAL "find_package")
  find_package(bartbvm 0.1 REQUIRED PATHS ${FROM} NO_DEFAULT_PATH)
elseif(ROUTE STREQUAL "add_subdirectory")
  add_subdirectory(${FROM} bartbvm)
else()
  include(FetchContent)
  FetchContent_Declare(bartbvm GIT_REPOSITORY ${FROM} GIT_TAG main)
  FetchContent_MakeAvailable(bartbvm)
endif()

if(CMAKE_BUILD_TYPE)
  message(FATAL_ERROR "bartbvm set the consumer's build type to ${CMAKE_BUILD_TYPE}")
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE bartbvm::bartbvm)
