# A directory that adds to its parent's flags. Its two programs share one library.
string(APPEND CMAKE_CXX_FLAGS " -O1")
add_compile_definitions(MARK=added)
program(added bartbvm::compiled)
program(added_twin bartbvm::compiled)
