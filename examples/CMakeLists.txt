# Each source file is a program of the same name. They share one build of the library and one precompiled header.
add_library(example_settings INTERFACE)
target_link_libraries(example_settings INTERFACE bartbvm::compiled)
target_compile_options(example_settings INTERFACE ${for_this_host})
add_shared_header(example_header example_settings)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE example_settings)
  target_precompile_headers(${name} REUSE_FROM example_header)
endforeach()
