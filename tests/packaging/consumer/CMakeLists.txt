# An outside project that builds the one file SOURCE against the target bartbvm::FORM.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)
enable_testing()
set(FORM bartbvm CACHE STRING "bartbvm or compiled")
set(SOURCE main.cpp CACHE STRING "The program")

if(MOCK_BOOST)
  # Boost as FetchContent gives it: a target for each library, and a Boost::headers that carries none of them.
  foreach(name headers core math random)
    add_library(boost_${name} INTERFACE)
    add_library(Boost::${name} ALIAS boost_${name})
    target_compile_definitions(boost_${name} INTERFACE MOCK_BOOST_${name})
  endforeach()
endif()

include(../route.cmake)
if(CMAKE_BUILD_TYPE)
  message(FATAL_ERROR "bartbvm set the consumer's build type to ${CMAKE_BUILD_TYPE}")
endif()

add_executable(consumer ${SOURCE})
target_link_libraries(consumer PRIVATE bartbvm::${FORM})
