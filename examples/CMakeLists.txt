# Each source file is a program of the same name.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE bartbvm::bartbvm)
  target_compile_options(${name} PRIVATE ${for_this_host})
endforeach()
